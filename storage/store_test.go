package storage

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/nas"
)

var (
	home    = nas.MustPLMN("001-01")
	visited = nas.MustPLMN("002-11")
	cardA   = &device.USIM{IMSI: nas.MustIMSI("001010123456789")}
	cardB   = &device.USIM{IMSI: nas.MustIMSI("002110000000001")}
)

func TestFilesStartFromTheCardOnlyOnce(t *testing.T) {
	card := &device.USIM{Selection: device.SelectionFiles{RPLMN: home, ForbiddenPLMNs: []nas.PLMN{visited}}}
	s := NewMemory()
	files, _ := s.Bind(0, card)
	assert.Equal(t, &Files{IMSI: cardA.IMSI, RPLMN: home, ForbiddenPLMNs: nas.PLMNList{visited}}, files)

	files.ForbiddenPLMNs[0] = home
	assert.Equal(t, visited, card.Selection.ForbiddenPLMNs[0], "the card's description is not the store's to change")
	files, _ = s.Bind(0, card)
	assert.Equal(t, nas.PLMNList{home}, files.ForbiddenPLMNs)
}

func TestFilesTravelWithTheCardAndEquipmentDataDoesNot(t *testing.T) {
	s := NewMemory()
	files, equipment := s.Bind(0, cardA)
	files.RPLMN = visited
	equipment.RACS.Assign(Network{PLMN: visited}, 1, "10000000000001")

	_, equipment = s.Bind(0, cardA)
	assert.Len(t, equipment.RACS, 1, "the same card again")

	files, equipment = s.Bind(0, cardB)
	assert.Equal(t, &Files{IMSI: cardB.IMSI}, files)
	assert.Equal(t, &Equipment{IMSI: cardB.IMSI}, equipment)

	for _, slot := range []int{2, 0} {
		files, equipment = s.Bind(slot, cardA)
		assert.Equal(t, visited, files.RPLMN)
		assert.Equal(t, &Equipment{IMSI: cardA.IMSI}, equipment)
	}
}

func TestSnapshotIsAnIndependentCopy(t *testing.T) {
	s := NewMemory()
	files, _ := s.Bind(1, cardA)
	files.RPLMN = visited
	snapshot, err := s.Snapshot()
	require.NoError(t, err)
	files.RPLMN = home

	restored, err := FromSnapshot(snapshot)
	require.NoError(t, err)
	files, _ = restored.Bind(1, cardA)
	assert.Equal(t, visited, files.RPLMN)
}

var kept *Store

func TestStoreInMemoryTakesOneAllocation(t *testing.T) {
	assert.InDelta(t, 1, testing.AllocsPerRun(10, func() {
		kept = NewMemory()
		kept.Bind(0, cardA)
		_ = kept.Commit()
	}), 0)
}
