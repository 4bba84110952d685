package sm

import (
	"cmp"
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// This file checks and keeps the EPS bearers that a PDU session would become
// (TS 24.501 6.1.4.1, 6.3.2.3, 6.4.1.3).

const mappedBearerTFT = 3

// bearerOf returns the EPS bearer that a flow description names, or 0.
func bearerOf(f fivegs.QoSFlow) nas.EBI {
	if contents := parameter(f.Parameters, fivegs.FlowEPSBearer); contents != nil {
		return nas.EBI(contents[0] >> 4)
	}
	return 0
}

// flowless reports whether it is known that no flow is mapped to a bearer.
func (v *qosReview) flowless(id nas.EBI) bool {
	return v.QoS.Complete && !slices.ContainsFunc(v.QoS.Flows, func(f fivegs.QoSFlow) bool { return bearerOf(f) == id })
}

// takeBearers follows the rules and flows, by which the default bearer is that of
// the default rule. taken are the bearers of the other sessions.
func (v *qosReview) takeBearers(bearers fivegs.MappedBearers, taken nas.IDSet) {
	held := v.Bearers()
	if def, known := v.defaultRule(); known && v.QoS.Complete {
		flow, _ := v.flow(def.Flow.Value.QFI)
		v.EBI = uint8(bearerOf(flow))
	}
	drop := func(id nas.EBI) { held, v.Filters = held&^nas.IDSet(0).WithBearer(id), withoutBearer(v.Filters, id) }
	for _, b := range bearers {
		if v.EBI == 0 && !v.QoS.Complete && b.Operation == fivegs.Create {
			v.EBI = uint8(b.EBI)
		}
		if b.Operation == fivegs.Delete && !v.establishing {
			drop(b.EBI)
		} else if fault := v.takeBearer(b, held, taken); fault != 0 {
			drop(b.EBI)
			v.giveUpBearer(b.EBI, fault)
		} else {
			held = held.WithBearer(b.EBI)
		}
	}
	headless := !held.HasBearer(nas.EBI(v.EBI))
	for id := range nas.EBI(16) {
		if !held.HasBearer(id) || !headless && !v.flowless(id) {
			continue
		}
		if drop(id); v.establishing {
			v.giveUpBearer(id, nas.SMInvalidMappedBearerIdentity)
		}
	}
	if v.Dedicated = uint16(held) &^ (1 << v.EBI); headless {
		v.EBI = 0
	}
}

// takeBearer creates or modifies a bearer, or returns the cause for its error.
func (v *qosReview) takeBearer(b fivegs.MappedBearer, held, taken nas.IDSet) nas.SMCause {
	tft, create := parameter(b.Parameters, mappedBearerTFT), b.Operation == fivegs.Create
	incomplete := parameter(b.Parameters, fivegs.MappedBearerQoS) == nil || tft == nil && uint8(b.EBI) != v.EBI
	switch {
	case b.EBI < firstBearer,
		create && (taken.HasBearer(b.EBI) || incomplete || v.flowless(b.EBI)),
		!create && (v.establishing || b.Operation != fivegs.Modify || !held.HasBearer(b.EBI)):
		return nas.SMInvalidMappedBearerIdentity
	case v.establishing && tft != nil && tft[0]>>5 != createTFT:
		return nas.SMSemanticErrorInTFT
	case create:
		v.Filters = withoutBearer(v.Filters, b.EBI)
	}
	filters, displaced, fault := applyTFT(&v.Session, b.EBI, tft)
	if fault == 0 && len(filterIDs(displaced, nas.EBI(v.EBI))) > 0 {
		fault = nas.SMSyntacticalErrorInPacketFilter
	}
	if fault == 0 {
		v.Filters = filters
	}
	return fault
}

func (v *qosReview) giveUpBearer(id nas.EBI, cause nas.SMCause) {
	v.repair.Bearers, v.cause = append(v.repair.Bearers, fivegs.MappedBearer{EBI: id, Operation: fivegs.Delete}), cmp.Or(v.cause, cause)
}

// unmap forgets a bearer, and with the default one all.
func unmap(s *mm.Session, id nas.EBI) {
	if uint8(id) == s.EBI {
		s.EBI, s.Dedicated, s.Filters = 0, 0, nil
		return
	}
	s.Dedicated, s.Filters = s.Dedicated&^(1<<id), withoutBearer(s.Filters, id)
}
