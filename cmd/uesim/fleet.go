package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/uesim/uesim/internal/fleet"
	"github.com/uesim/uesim/internal/report"
	"github.com/uesim/uesim/internal/words"
)

func init() { register(newFleetCommand) }

type fleetFlags struct {
	seed                   uint64
	ues, spread, csv, html string
}

func newFleetCommand() *cobra.Command {
	var flags fleetFlags
	cmd := &cobra.Command{
		Use:   "fleet FILE|CASE --ues N",
		Short: "Run one scenario for many UEs, and show their signalling load",
		Long: `Run one scenario for many UEs on all cores, and report their verdicts and the
signalling load by message type over simulated time.

The UEs are numbered from 0, and each adds its number to the IMSI and the seed.
Ctrl-C ends the run with the results so far.`,
		Example:           "  uesim fleet register.scn --ues 1000000\n  uesim fleet outage.scn --ues 100000 --spread 10s --html load.html --csv load.csv",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeCases,
		RunE: func(cmd *cobra.Command, args []string) error {
			r := fleetRun{fleetFlags: flags, name: args[0], console: newConsole(cmd.OutOrStdout())}
			if err := r.load(); err != nil {
				return err
			}
			ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			context.AfterFunc(ctx, stop) // a second Ctrl-C does not wait for the UEs under way
			err := r.open()
			if err == nil {
				err = r.run(ctx, cmd.ErrOrStderr())
			}
			return outcome(err, cmp.Or(r.files.close(), r.console.flush()))
		},
	}
	f := cmd.Flags()
	f.StringVar(&flags.ues, "ues", "", "play `N` UEs")
	f.StringVar(&flags.spread, "spread", "0s", "start the UEs evenly over a `DURATION` of simulated time")
	f.Var((*decimal)(&flags.seed), "seed", "the seed of UE 0")
	f.StringVar(&flags.csv, "csv", "", "write the load as a table to `FILE`")
	f.StringVar(&flags.html, "html", "", "write a report with a plot of the load to `FILE`")
	return cmd
}

// fleetRun is one call of the fleet command.
type fleetRun struct {
	fleetFlags
	// name is the scenario as the user named it.
	name    string
	fleet   fleet.Fleet
	console *console
	files   outputFiles

	csvFile, htmlFile io.Writer
}

func (r *fleetRun) load() (err error) {
	f := &r.fleet
	f.Seed = r.seed
	if r.ues == "" {
		return errors.New("--ues is missing: say how many UEs play the scenario")
	}
	if f.UEs, err = strconv.ParseUint(r.ues, 10, 64); err != nil || f.UEs == 0 || f.UEs > fleet.MaxUEs {
		return fmt.Errorf("--ues: %q is not a number from 1 to %d", r.ues, uint64(fleet.MaxUEs))
	}
	if f.Spread, err = words.Duration(r.spread); err != nil {
		return fmt.Errorf("--spread: %w", err)
	}
	if f.Spread > fleet.MaxSpread {
		return fmt.Errorf("--spread: %s is more than the limit of %dd", r.spread, fleet.MaxSpread/(24*time.Hour))
	}
	if f.Scenario, err = loadOne(r.name); err != nil {
		return err
	}
	if err := f.CheckRoom(); err != nil {
		return fmt.Errorf("--ues: %w", err)
	}
	return nil
}

func (r *fleetRun) open() (err error) {
	r.files.taken = []string{r.fleet.Scenario.File}
	if r.csvFile, err = r.files.create("csv", r.csv, false); err == nil {
		r.htmlFile, err = r.files.create("html", r.html, false)
	}
	return err
}

func (r *fleetRun) run(ctx context.Context, stderr io.Writer) error {
	// Hardly anything stays alive, so the collector would run every few hundred
	// UEs. The ballast is never touched.
	ballast := make([]byte, min(runtime.GOMAXPROCS(0), 16)*16<<20)
	hide := showProgress(stderr, &r.fleet)
	result, err := r.fleet.Run(ctx)
	hide()
	runtime.KeepAlive(ballast)
	if stopped, ok := errors.AsType[*fleet.Error](err); ok {
		return fmt.Errorf("%w\nPlay it alone: %s", err, r.command(stopped.UE))
	} else if err != nil {
		return err
	}

	page := r.describe(result)
	printFleet(r.console, &page)
	if r.csvFile != nil {
		err = result.Load.WriteCSV(r.csvFile)
	}
	if r.htmlFile != nil {
		err = cmp.Or(err, report.FleetHTML(r.htmlFile, page))
	}
	if err == nil && result.Passed < r.fleet.UEs {
		return errFailed
	}
	return err
}

// showProgress keeps a bar on a terminal until hide is called.
func showProgress(terminal io.Writer, f *fleet.Fleet) (hide func()) {
	if !isTerminal(terminal) || os.Getenv("TERM") == "dumb" {
		return func() {}
	}
	bar := progressbar.NewOptions64(int64(f.UEs), progressbar.OptionSetWriter(terminal),
		progressbar.OptionSetWidth(20), progressbar.OptionShowCount(), progressbar.OptionSetDescription("UEs"),
		progressbar.OptionClearOnFinish())
	ticker, stop := time.NewTicker(meterPeriod), make(chan struct{})
	go func() {
		for {
			select {
			case <-ticker.C:
				_ = bar.Set64(int64(f.Started()))
			case <-stop:
				return
			}
		}
	}()
	return func() {
		ticker.Stop()
		stop <- struct{}{}
		_ = bar.Clear()
	}
}

// command returns the one that plays a UE alone.
func (r *fleetRun) command(index uint64) string {
	options, name := r.fleet.Options(index), shellWord(r.name)
	if r.name != "-" && strings.HasPrefix(r.name, "-") {
		name = "-- " + name
	}
	return fmt.Sprintf("uesim run -v --seed %d --imsi-shift %d %s", options.Seed, options.IMSIShift, name)
}

// shellWord quotes a name if the system's shell needs that.
func shellWord(name string) string {
	switch plain, _ := regexp.MatchString(`^[\w./:+-]+$`, name); {
	case plain:
		return name
	case runtime.GOOS == "windows":
		return `"` + name + `"`
	}
	return "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
}
