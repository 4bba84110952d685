package fleet

import (
	"cmp"
	"slices"

	"github.com/uesim/uesim/scenario"
)

const (
	// maxFailures is the number of failing lines that a result describes.
	maxFailures = 10
	// maxNamed is the number of UEs that it names for each.
	maxNamed = 10
)

// Result is the outcome of a fleet's run.
type Result struct {
	Passed, Failed uint64
	// Purposes are the test purposes, by rising number.
	Purposes []Purpose
	// Failures are the first lines at which UEs failed, in the order of the file.
	Failures []Failure
	Load     Load
}

// Purpose counts the verdicts of a test purpose.
type Purpose struct {
	Number int
	// UEs has a count for each scenario.Verdict.
	UEs [scenario.Fail + 1]uint64
}

// Failure is a line at which UEs failed.
type Failure struct {
	// Count is how many did, and UEs are the lowest of them.
	Count uint64
	UEs   []uint64
	// First is the failure of UEs[0].
	First *scenario.Failure
	// NeedsOwnIMSI says that this UE passes the line with the scenario's own IMSI.
	NeedsOwnIMSI bool
}

func (f *Failure) line() int { return f.First.Line.Number }

// Unlisted counts the UEs that failed at other lines than those of Failures.
func (r *Result) Unlisted() uint64 {
	rest := r.Failed
	for _, f := range r.Failures {
		rest -= f.Count
	}
	return rest
}

// add counts the verdicts of one UE.
func (r *Result) add(index uint64, result *scenario.Result) {
	for i, p := range result.Purposes {
		r.purpose(i, p.Number).UEs[p.Verdict]++
	}
	if result.Failure == nil {
		r.Passed++
		return
	}
	r.Failed++
	r.addFailure(Failure{Count: 1, UEs: []uint64{index}, First: result.Failure})
}

func (r *Result) purpose(i, number int) *Purpose {
	if i == len(r.Purposes) {
		r.Purposes = append(r.Purposes, Purpose{Number: number})
	}
	return &r.Purposes[i]
}

// addFailure keeps the lowest lines and UEs. What is among the lowest of the
// fleet is so in every part of it, and thus never dropped.
func (r *Result) addFailure(f Failure) {
	i, found := slices.BinarySearchFunc(r.Failures, f.line(), func(known Failure, line int) int {
		return cmp.Compare(known.line(), line)
	})
	if !found {
		r.Failures = slices.Insert(r.Failures, i, f)
		r.Failures = r.Failures[:min(len(r.Failures), maxFailures)]
		return
	}
	known := &r.Failures[i]
	if f.UEs[0] < known.UEs[0] {
		known.First = f.First
	}
	known.Count += f.Count
	known.UEs = append(known.UEs, f.UEs...)
	slices.Sort(known.UEs)
	known.UEs = known.UEs[:min(len(known.UEs), maxNamed)]
}

// sum adds up the workers' results.
func sum(parts []*Result) *Result {
	var total Result
	for _, part := range parts {
		total.Passed += part.Passed
		total.Failed += part.Failed
		for i, p := range part.Purposes {
			for verdict, count := range p.UEs {
				total.purpose(i, p.Number).UEs[verdict] += count
			}
		}
		for _, f := range part.Failures {
			total.addFailure(f)
		}
		total.Load.merge(&part.Load)
	}
	total.Load.finish()
	return &total
}
