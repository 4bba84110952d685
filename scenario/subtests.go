package scenario

// T is what [Test] needs of a *testing.T. Naming that type here would link
// package testing into every program that runs scenarios.
type T[Self any] interface {
	Helper()
	Run(name string, test func(Self)) bool
	Log(args ...any)
	Fatal(args ...any)
}

// Test runs each scenario that [Load] finds at path as a subtest, named by its ID:
//
//	func TestScenarios(t *testing.T) { scenario.Test(t, "testdata") }
func Test[TT T[TT]](t TT, path string) {
	t.Helper()
	scenarios, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range scenarios {
		t.Run(s.ID, func(t TT) {
			t.Helper()
			result, err := s.Run(Options{})
			if err != nil {
				t.Fatal(err)
				return
			}
			for _, purpose := range result.Purposes {
				t.Log(purpose)
			}
			if result.Failure != nil {
				t.Fatal(result.Failure)
			}
		})
	}
}
