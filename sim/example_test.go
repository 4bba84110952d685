package sim_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/radio"
	"github.com/uesim/uesim/sim"
	"github.com/uesim/uesim/ue"
)

// A UE attaches, moves to another tracking area, and is turned away there.
func Example() {
	home := []nas.PLMN{nas.MustPLMN("001-01")}
	bench, err := sim.New(sim.Config{Cells: []radio.Cell{
		{Name: "A", PLMNs: home, TACs: []nas.TAC{1}, Level: -85},
		{Name: "B", PLMNs: home, TACs: []nas.TAC{2}},
	}})
	if err != nil {
		log.Fatal(err)
	}
	phone, err := bench.AddUE(ue.Config{})
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(phone.SwitchOn(), bench.Proceed(), bench.Power(sim.Levels{"A": radio.Off, "B": -85})); err != nil {
		log.Fatal(err)
	}

	request, err := sim.Expect[*eps.TAURequest](phone)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("last visited", request.LastVisitedRegisteredTAI.Value)

	if err := sim.Send(phone, func(m *eps.TAUReject) { m.Cause = nas.PLMNNotAllowed }); err != nil {
		log.Fatal(err)
	}
	fmt.Println("update status", phone.Status().EPS.UpdateStatus)
	// Output:
	// last visited 001-01:1
	// update status EU3
}
