package scenario_test

import (
	"fmt"
	"log"
	"strings"
	"testing"

	"github.com/uesim/uesim/scenario"
)

func ExampleTest() {
	// In a _test.go file, as func TestScenarios:
	_ = func(t *testing.T) { scenario.Test(t, "testdata/passing") }

	// Any type with the methods of T will do.
	scenario.Test(printingT{}, "testdata/passing")
	// Output:
	// === RUN demo/reject
	// TP1 pass
}

type printingT struct{}

func (printingT) Helper()           {}
func (printingT) Log(args ...any)   { fmt.Println(args...) }
func (printingT) Fatal(args ...any) { fmt.Println(append([]any{"FAIL"}, args...)...) }
func (t printingT) Run(name string, test func(printingT)) bool {
	fmt.Println("=== RUN", name)
	test(t)
	return true
}

func ExampleScenario_Run() {
	s, err := scenario.Parse("periodic.scn", strings.NewReader(`
cell A eutra plmn=001-01 tac=1
power A=serving
switch on
proceed

step 1 tp=1
--> tracking-area-update-request after=54m
proceed

step 2 tp=2
silent 1h`))
	if err != nil {
		log.Fatal(err)
	}
	result, err := s.Run(scenario.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Purposes)
	fmt.Println(result.Failure.Differences[0].Actual)
	// Output:
	// [TP1 pass TP2 fail]
	// tracking-area-update-request on cell A at 01:48:00
}
