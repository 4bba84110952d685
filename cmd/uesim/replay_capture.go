package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/uesim/uesim/internal/capture"
	"github.com/uesim/uesim/internal/follow"
	"github.com/uesim/uesim/internal/keyfile"
	"github.com/uesim/uesim/internal/report"
	"github.com/uesim/uesim/internal/transcript"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// captureFlags are those of replay that only a capture takes. The keys are
// strings, because a flag's own error would quote them.
type captureFlags struct {
	k, opc, op, keys, imsi, pcap string
	json                         bool
}

func (c *captureFlags) define(f *pflag.FlagSet) {
	f.StringVar(&c.k, "k", "", "the subscriber key K of the UEs in a capture, in `HEX`")
	f.StringVar(&c.opc, "opc", "", "the OPc that goes with --k, in `HEX`")
	f.StringVar(&c.op, "op", "", "the OP that goes with --k, in `HEX`")
	f.StringVar(&c.keys, "keys", "", "read each UE's keys from a CSV `FILE` of IMSI, K and OPc or OP")
	f.StringVar(&c.imsi, "imsi", "", "report only the UE with this `IMSI`")
	f.StringVar(&c.pcap, "pcap", "", "write the deciphered messages for Wireshark to `FILE`")
	f.BoolVar(&c.json, "json", false, "print the result for a capture as JSON")
}

func (c *captureFlags) options() (o follow.Options, err error) {
	if o.Key, err = c.credentials(); err != nil {
		return o, err
	}
	if c.imsi != "" {
		if o.IMSI, err = nas.ParseIMSI(strings.TrimPrefix(c.imsi, "imsi-")); err != nil {
			return o, fmt.Errorf("--imsi: %w", err)
		}
	}
	if c.keys == "" {
		return o, nil
	}
	file, err := os.Open(c.keys)
	if err != nil {
		return o, fmt.Errorf("--keys: %w", err)
	}
	defer file.Close()
	o.Keys, err = keyfile.Read(c.keys, file)
	return o, err
}

func (c *captureFlags) credentials() (key security.Credentials, err error) {
	switch operator := c.opc != "" || c.op != ""; {
	case c.k == "" && !operator:
		return key, nil
	case c.k == "":
		return key, errors.New("--opc and --op need --k")
	case !operator:
		return key, errors.New("--k needs --opc or --op")
	case c.opc != "" && c.op != "":
		return key, errors.New("give --opc or --op, not both")
	}
	parse := func(flag, text string) (k security.Key) {
		if text != "" && err == nil {
			if k, err = security.ParseKey(strings.Join(strings.Fields(text), "")); err != nil {
				err = fmt.Errorf("--%s: %w", flag, err)
			}
		}
		return k
	}
	key = security.Credentials{K: parse("k", c.k), OPc: parse("opc", c.opc), OP: parse("op", c.op)}
	return key, cmp.Or(err, key.Validate())
}

// captureRun is one replay of a capture.
type captureRun struct {
	*replayFlags
	out *console
	// pages and lines are each UE's timeline, for the report and for JSON.
	pages map[*follow.UE]*report.Timeline
	lines map[*follow.UE][]jsonEntry
	// writeErr is the first error in writing the pcap file.
	writeErr error
}

// replayCapture calls ended once it has read the capture.
func (f *replayFlags) replayCapture(name string, content io.Reader, ended func(), out *console, files *outputFiles) error {
	options, err := f.options()
	if err != nil {
		return err
	}
	reader, err := capture.NewReader(content)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	r := captureRun{replayFlags: f, out: out, pages: map[*follow.UE]*report.Timeline{}, lines: map[*follow.UE][]jsonEntry{}}
	html, err := r.open(&options, files)
	if err != nil {
		return err
	}
	restore := tuneCollector()
	result, damage := follow.Replay(reader, options)
	restore()
	if ended(); damage != nil {
		damage = fmt.Errorf("%s: %w", name, damage)
	}
	if len(result.UEs) == 0 {
		return cmp.Or(damage, nothingToFollow(name, result, options.IMSI))
	}
	if html != nil {
		err = report.HTML(html, r.page(name, result))
	}
	if f.json {
		err = cmp.Or(err, r.printJSON(result))
	} else {
		r.print(result)
	}
	if err = cmp.Or(damage, r.writeErr, err); err == nil && hasFailed(result) {
		return errFailed
	}
	return err
}

// tuneCollector lets the heap grow by 30% between collections, where the default
// doubles the memory of many UEs. The ballast is never touched, and keeps the
// collector from running all the time for a few.
func tuneCollector() (restore func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	ballast, old := make([]byte, 16<<20), debug.SetGCPercent(30)
	return func() {
		runtime.KeepAlive(ballast)
		debug.FreeOSMemory() // so that the output does not add to the models' memory
		debug.SetGCPercent(old)
	}
}

// hasFailed counts a wrong key only if it is wrong for all: one --k need not be
// that of every UE.
func hasFailed(result *follow.Result) bool {
	has := func(fit follow.KeyFit) bool {
		return slices.ContainsFunc(result.UEs, func(u *follow.UE) bool { return u.Key == fit })
	}
	return result.Divergences > 0 || result.MACsFailed > 0 || has(follow.KeyWrong) && !has(follow.KeyFits)
}

// open creates the output files, and returns that of the report.
func (r *captureRun) open(options *follow.Options, files *outputFiles) (io.Writer, error) {
	if r.verbose || r.html != "" {
		options.Timeline = r.addEntry
	}
	pcap, err := files.create("pcap", r.pcap, false)
	if pcap != nil {
		var w *capture.Writer
		w, err = capture.NewWriter(pcap)
		options.Record = func(record capture.Record) { r.writeErr = cmp.Or(r.writeErr, w.Write(record)) }
	}
	if err != nil {
		return nil, err
	}
	return files.create("html", r.html, false)
}

func (r *captureRun) addEntry(u *follow.UE, e transcript.Entry) {
	if r.html != "" {
		if r.pages[u] == nil {
			r.pages[u] = new(report.Timeline)
		}
		r.pages[u].Add(e)
	}
	switch {
	case r.verbose && r.json:
		r.lines[u] = append(r.lines[u], jsonEntry{e.Frame, e.At.Seconds(), e.Kind, e.Text})
	case r.verbose:
		r.out.linef("UE %-3d %s", u.Number, e)
	}
}

func nothingToFollow(name string, result *follow.Result, imsi nas.IMSI) error {
	c := result.Contents
	text := fmt.Sprintf("%s: there is no NAS message within reach in its %s", name, count(c.Frames, "frame"))
	if result.Others > 0 {
		text = fmt.Sprintf("%s: no UE has IMSI %s; replay it without --imsi to see its %s", name, imsi, count(result.Others, "UE"))
	} else if other := c.Other(); other != "" {
		text += "; it holds " + other
	}
	return errors.New(strings.Join(append([]string{text}, c.Warnings()...), "\n"))
}
