// Package storage is a UE's non-volatile memory: the files of each USIM that
// change, and what the mobile equipment keeps beside them (annex C of
// TS 24.301 and of TS 24.501). A store lives in memory or in a directory.
package storage

import (
	"fmt"
	"slices"

	"github.com/uesim/uesim/device"
)

// Store is the non-volatile memory of one UE. It is not safe for concurrent use.
type Store struct {
	state state
	disk  *disk // nil in memory

	// first backs the first card and slot, so that a UE with one USIM needs
	// only one allocation.
	first struct {
		files     Files
		equipment Equipment
		cards     [1]*Files
		slots     [1]*Equipment
	}
}

// state is everything that a store holds.
type state struct {
	Cards []*Files     `key:"usims"`
	Slots []*Equipment `key:"slots"`
}

// NewMemory returns an empty store that lasts as long as the program.
func NewMemory() *Store { return &Store{} }

// Bind returns the working data for a card in a slot, counted from 0. The
// caller changes it in place and then calls [Store.Commit].
//
// A card that the store does not know gets its first files from card. If the
// slot last held another card, what the equipment kept for that one is erased.
func (s *Store) Bind(slot int, card *device.USIM) (*Files, *Equipment) {
	files, equipment := s.files(card), s.slot(slot)
	if equipment.IMSI != files.IMSI {
		*equipment = Equipment{IMSI: files.IMSI, CAGList: slices.Clone(card.Selection.CAGList)}
	}
	return files, equipment
}

func (s *Store) files(card *device.USIM) *Files {
	imsi := card.WithDefaults().IMSI
	for _, f := range s.state.Cards {
		if f.IMSI == imsi {
			return f
		}
	}
	f := grow(&s.state.Cards, &s.first.cards, &s.first.files)
	f.IMSI = imsi
	f.RPLMN = card.Selection.RPLMN
	f.ForbiddenPLMNs = slices.Clone(card.Selection.ForbiddenPLMNs)
	return f
}

func (s *Store) slot(slot int) *Equipment {
	for len(s.state.Slots) <= slot {
		grow(&s.state.Slots, &s.first.slots, &s.first.equipment)
	}
	return s.state.Slots[slot]
}

// grow adds an element to a list, using array and first while it is empty.
func grow[T any](list *[]*T, array *[1]*T, first *T) *T {
	if len(*list) == 0 {
		array[0], *list = first, array[:]
		return first
	}
	added := new(T)
	*list = append(*list, added)
	return added
}

// Commit makes the working data durable. On disk it writes only if something
// has changed; after an error the directory still holds a whole state, and
// the next call tries again.
func (s *Store) Commit() error {
	if s.disk == nil {
		return nil
	}
	data, err := s.Snapshot()
	if err != nil {
		return err
	}
	if err := s.disk.save(data); err != nil {
		return fmt.Errorf("%w: %w", ErrWrite, err)
	}
	return nil
}

// Close commits and releases the directory. Closing again does nothing, and
// later changes stay in memory.
func (s *Store) Close() error {
	if s.disk == nil {
		return nil
	}
	err := s.Commit()
	if unlockErr := s.disk.close(); err == nil {
		err = unlockErr
	}
	s.disk = nil
	return err
}

// Snapshot returns the whole state, keys included, as the JSON document that
// a directory would hold.
func (s *Store) Snapshot() ([]byte, error) { return s.state.encode() }

// FromSnapshot returns a store in memory that starts from a snapshot.
func FromSnapshot(snapshot []byte) (*Store, error) {
	st, err := decode(snapshot)
	if err != nil {
		return nil, err
	}
	return &Store{state: st}, nil
}

// String lists the contents for a reader, without the keys.
func (s *Store) String() string { return s.state.describe() }
