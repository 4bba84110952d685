package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/internal/observe"
	"github.com/uesim/uesim/internal/report"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/internal/words"
	"github.com/uesim/uesim/scenario"
	"github.com/uesim/uesim/storage"
)

func init() { register(newRunCommand) }

type runFlags struct {
	verbose                         bool
	seed, imsiShift                 uint64
	state, trace, pcap, html, junit string
}

func newRunCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run [FILE|DIR|CASE…]",
		Short: "Run scenarios; with no argument, the built-in suite",
		Long: `Run scenarios, and give a verdict for each test purpose.

An argument is a .scn file, a folder of them, - for standard input, a built-in
case, or a specification or clause that built-in cases stand under.`,
		Example:           "  uesim run\n  uesim run -v 38.523-1/6.5.2.2\n  uesim run 36.523-1/9.2.2 --html report.html\n  uesim run tests/ --junit results.xml",
		ValidArgsFunction: completeCases,
		RunE: func(cmd *cobra.Command, args []string) error {
			scenarios, err := loadScenarios(args)
			if err != nil {
				return err
			}
			r := suiteRun{runFlags: flags, console: newConsole(cmd.OutOrStdout())}
			if err = r.open(scenarios); err == nil {
				err = r.runAll(scenarios)
			}
			return outcome(err, r.close())
		},
	}
	f := cmd.Flags()
	f.BoolVarP(&flags.verbose, "verbose", "v", false, "print a transcript with simulated time")
	f.Var((*decimal)(&flags.seed), "seed", "the seed of every random choice")
	f.Var((*decimal)(&flags.imsiShift), "imsi-shift", "add `N` to each IMSI, to play one UE of a fleet")
	f.StringVar(&flags.state, "state", "", "keep the non-volatile memory in `DIR`")
	f.StringVar(&flags.trace, "trace", "", "write a trace, which holds the USIM's keys, to `FILE`")
	f.StringVar(&flags.pcap, "pcap", "", "write the deciphered messages for Wireshark to `FILE`")
	f.StringVar(&flags.html, "html", "", "write a report to `FILE`")
	f.StringVar(&flags.junit, "junit", "", "write JUnit XML to `FILE`")
	return cmd
}

// suiteRun is one call of the run command.
type suiteRun struct {
	runFlags
	console *console
	files   outputFiles
	store   *storage.Store
	capture *capture.Writer

	traceFile, htmlFile, junitFile io.Writer
	sections                       []report.Section
	// elapsed is the simulated time of the scenarios so far.
	elapsed time.Duration
}

func (r *suiteRun) open(scenarios []*scenario.Scenario) error {
	for _, s := range scenarios {
		r.files.taken = append(r.files.taken, s.File)
	}
	err := cmp.Or(r.files.check("trace", r.trace), r.files.check("html", r.html), r.files.check("junit", r.junit), r.files.check("pcap", r.pcap))
	if err != nil {
		return err
	}
	var errs [5]error
	var pcapFile io.Writer
	if r.state != "" {
		if r.store, errs[0] = storage.Open(r.state); errs[0] != nil {
			return errs[0]
		}
	}
	r.traceFile, errs[0] = r.files.create("trace", r.trace, true)
	r.htmlFile, errs[1] = r.files.create("html", r.html, false)
	r.junitFile, errs[2] = r.files.create("junit", r.junit, false)
	if pcapFile, errs[3] = r.files.create("pcap", r.pcap, false); pcapFile != nil {
		r.capture, errs[4] = capture.NewWriter(pcapFile)
	}
	return cmp.Or(errs[:]...)
}

func (r *suiteRun) close() error {
	err := cmp.Or(r.files.close(), r.console.flush())
	if r.store != nil {
		err = cmp.Or(r.store.Close(), err)
	}
	return err
}

func (r *suiteRun) runAll(scenarios []*scenario.Scenario) error {
	failed := 0
	for i, s := range scenarios {
		result, err := r.runOne(i, s)
		if err != nil {
			return err
		}
		if r.print(result); result.Failure != nil {
			failed++
		}
		if err := r.console.flush(); err != nil && (!isClosedPipe(err) || len(r.files.files) == 0) {
			return err
		}
	}
	summary := fmt.Sprintf("%d passed, %d failed", len(scenarios)-failed, failed)
	r.console.linef("%s of simulated time", words.FormatDuration(r.elapsed))
	r.console.linef("%s", summary)
	var err error
	if r.htmlFile != nil {
		err = report.HTML(r.htmlFile, report.Page{Title: "uesim run", Summary: summary, Sections: r.sections})
	}
	if r.junitFile != nil {
		err = cmp.Or(err, report.JUnit(r.junitFile, r.sections))
	}
	if err == nil && failed > 0 {
		return errFailed
	}
	return err
}

func (r *suiteRun) runOne(index int, s *scenario.Scenario) (*scenario.Result, error) {
	options := scenario.Options{Seed: r.seed, IMSIShift: r.imsiShift, Store: r.store}
	var timeline report.Timeline
	if r.verbose {
		options.Observers = append(options.Observers, observe.Timeline(func(e transcript.Entry) { r.console.linef("%s", e) }))
	}
	if r.htmlFile != nil {
		options.Observers = append(options.Observers, observe.Timeline(timeline.Add))
	}
	tracer := observe.Tracer{To: r.traceFile, Name: s.ID}
	if r.traceFile != nil {
		options.Observers = append(options.Observers, tracer.Observer())
	}
	recorder := observe.Recorder{To: r.capture, Start: transcript.Epoch.Add(r.elapsed), FirstUE: index}
	if r.capture != nil {
		options.Observers = append(options.Observers, recorder.Observer())
	}
	result, err := s.Run(options)
	if err != nil {
		return nil, err
	}
	r.elapsed += result.Elapsed
	if r.htmlFile != nil || r.junitFile != nil {
		r.sections = append(r.sections, observe.Section(result, timeline))
	}
	return result, cmp.Or(tracer.Close(result.Elapsed), recorder.Err)
}

func (r *suiteRun) print(result *scenario.Result) {
	s, word := result.Scenario, "PASS"
	if result.Failure != nil {
		word = "FAIL"
	}
	r.console.verdict(word, result.Failure == nil)
	r.console.linef("%s", strings.TrimRight("  "+s.ID+"  "+s.Title+partialMark(s), " "))
	var verdicts []string
	for _, purpose := range result.Purposes {
		verdicts = append(verdicts, purpose.String())
	}
	if len(verdicts) > 0 {
		r.console.linef("      %s", strings.Join(verdicts, ", "))
	}
	if result.Failure != nil {
		r.console.linef("%s", result.Failure)
	}
}
