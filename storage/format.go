package storage

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// version counts the changes to the format that an older program would misread.
const version = 1

// document is the JSON text of a store.
type document struct {
	Version int   `key:"version"`
	State   state `key:",inline"`
}

func (s *state) encode() ([]byte, error) {
	tree, err := treeOf(reflect.ValueOf(&document{version, *s}).Elem())
	if err != nil {
		return nil, err
	}
	return append(tree.appendJSON(nil, "\n"), '\n'), nil
}

func decode(data []byte) (state, error) {
	if len(data) > maxFileSize {
		return state{}, errTooLarge
	}
	if err := checkVersion(data); err != nil {
		return state{}, err
	}
	var doc document
	r := reader{json.NewDecoder(bytes.NewReader(data))}
	r.UseNumber()
	err := r.read(reflect.ValueOf(&doc).Elem())
	if err == nil {
		err = doc.State.validate()
	} else {
		err = atLine(data, r.InputOffset(), err)
	}
	if err != nil {
		return state{}, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return doc.State, nil
}

// checkVersion also checks the syntax. It comes first, because a newer file
// may hold anything beside its version.
func checkVersion(data []byte) error {
	var head struct {
		Version json.RawMessage `json:"version"`
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, &head)); ok {
		return fmt.Errorf("%w: %w", ErrDamaged, atLine(data, syntax.Offset, syntax))
	}
	switch n, err := strconv.ParseUint(string(head.Version), 10, 64); {
	case err != nil || n == 0:
		return fmt.Errorf("%w: it has no version number", ErrDamaged)
	case n > version:
		return fmt.Errorf("%w: it has version %d, and this program reads version %d", ErrNewer, n, version)
	}
	return nil
}

func atLine(data []byte, offset int64, err error) error {
	return fmt.Errorf("line %d: %w", 1+bytes.Count(data[:offset], []byte("\n")), err)
}

// validate reports what is well-formed but cannot have been written by a UE.
func (s *state) validate() error {
	seen := make(map[nas.IMSI]bool, len(s.Cards))
	for i, card := range s.Cards {
		if err := card.validate(); err != nil {
			return fmt.Errorf("usims: entry %d: %w", i+1, err)
		}
		if seen[card.IMSI] {
			return fmt.Errorf("usims: %s is there twice", card.IMSI)
		}
		seen[card.IMSI] = true
	}
	for i, slot := range s.Slots {
		if err := slot.validate(); err != nil {
			return fmt.Errorf("slots: entry %d: %w", i+1, err)
		}
	}
	return nil
}

var errNoIMSI = errors.New("it has no imsi")

func (f *Files) validate() error {
	if f.IMSI.IsZero() {
		return errNoIMSI
	}
	return cmp.Or(f.EPS.validate(nas.EPS), f.FiveGS.validate(nas.FiveGS))
}

func (r *Registration) validate(system nas.System) error {
	switch c, present := r.Security.Get(); {
	case !present:
		return nil
	case c.KSI.IsZero() || len(c.Key.Bytes()) != 32:
		return fmt.Errorf("%s: the security context needs a ksi and a key of 256 bits", system)
	case c.System != system:
		return fmt.Errorf("%s: the security context is one of %s", system, c.System)
	case !c.Algorithms.Supported() || !c.EPS.Supported():
		return fmt.Errorf("%s: %w", system, security.ErrAlgorithm)
	case max(c.Uplink, c.Downlink) > security.MaxCount+1:
		return fmt.Errorf("%s: a COUNT of the security context has more than 24 bits", system)
	}
	return nil
}

func (e *Equipment) validate() error {
	if e.IMSI.IsZero() && !isEmpty(reflect.ValueOf(e).Elem()) {
		return errNoIMSI
	}
	return e.RACS.validate()
}

// describe writes the state as an indented list, leaving out the keys.
func (s *state) describe() string {
	tree, err := treeOf(reflect.ValueOf(s).Elem())
	if err != nil {
		return err.Error()
	}
	var b strings.Builder
	for _, list := range tree.children {
		for i, entry := range list.children {
			fmt.Fprintf(&b, "%s %d\n", strings.TrimSuffix(list.key, "s"), i+1)
			entry.describe(&b, "  ")
		}
	}
	return b.String()
}
