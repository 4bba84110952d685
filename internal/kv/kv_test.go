package kv

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/radio"
)

type timers struct {
	Wait nas.Opt[time.Duration] `key:"wait"`
}

type sample struct {
	On     bool       `key:"on"`
	Count  uint8      `key:"count"`
	PLMNs  []nas.PLMN `key:"plmns"`
	RAT    radio.RAT  `key:"rat"`
	Key    [2]byte    `key:"key"`
	PDU    []byte     `key:"pdu"`
	Timers timers     `key:",inline"`
	Other  int
}

func TestSetAndPairs(t *testing.T) {
	var s sample
	for key, text := range map[string]string{
		"ON": "Yes", "count": "010", "plmns": "00101, 002/11", "rat": "NR", "key": "ab:cd", "pdu": "0x07", "wait": "120s",
	} {
		require.NoError(t, set(&s, key, text))
	}
	assert.Equal(t, []Pair{
		{"on", "yes"}, {"count", "10"}, {"plmns", "001-01,002-11"}, {"rat", "nr"}, {"key", "0xabcd"}, {"pdu", "0x07"}, {"wait", "2m"},
	}, Pairs(s))

	for _, nothing := range []string{"absent", "none"} {
		s.Timers.Wait.Present = true
		require.NoError(t, set(&s, "wait", nothing))
		assert.False(t, s.Timers.Wait.Present)
	}
	require.NoError(t, set(&s, "plmns", "none"))
	assert.Empty(t, s.PLMNs)
}

func TestErrorsChangeNothing(t *testing.T) {
	for pair, want := range map[Pair]string{
		{"cuont", "1"}:       `unknown key "cuont"; did you mean "count"?`,
		{"other", "1"}:       `unknown key "other"`,
		{"count", "256"}:     `count: "256" is not a number from 0 to 255`,
		{"on", "maybe"}:      `on: "maybe" is not yes or no`,
		{"key", "ab"}:        "key: want 2 octets, not 1",
		{"plmns", "001-01,"}: `plmns: item 2 of the list "001-01," is empty`,
		{"wait", "5"}:        `wait: "5" has no unit`,
	} {
		var s sample
		assert.ErrorContains(t, set(&s, pair.Key, pair.Value), want)
		assert.Zero(t, s)
	}
}

func TestCompare(t *testing.T) {
	s := sample{Count: 16, PLMNs: []nas.PLMN{nas.MustPLMN("001-01")}}
	for pair, want := range map[Pair]bool{
		{"count", "0x10"}: true, {"count", "10"}: false,
		{"plmns", "00101"}: true, {"plmns", "present"}: true, {"plmns", "none"}: false,
		{"wait", "absent"}: true, {"wait", "0s"}: false, {"wait", "present"}: false,
	} {
		test, err := For[sample]().Find(pair.Key).Test(pair.Value)
		require.NoError(t, err)
		assert.Equal(t, want, test.Holds(&s), pair)
	}
}

func TestChoices(t *testing.T) {
	assert.Equal(t, []string{"eutra", "nr"}, For[sample]().Find("rat").Choices())
	assert.Empty(t, For[sample]().Find("count").Choices())
}

func TestNestedKeys(t *testing.T) {
	type nested struct {
		EPS      timers                  `key:"eps"`
		Occasion nas.Opt[radio.Occasion] `key:",inline"`
	}
	var n nested
	assert.Equal(t, []string{"eps.wait", "paging-frame", "paging-subframe"}, Of(n).Keys())
	assert.Equal(t, "absent", Of(n).Find("paging-frame").Get(n))

	require.NoError(t, set(&n, "paging-frame", "0"))
	assert.Equal(t, []Pair{{"paging-frame", "0"}, {"paging-subframe", "0"}}, Pairs(n))
}

func set(ptr any, key, text string) error {
	f, err := Of(ptr).Lookup(key)
	if err != nil {
		return err
	}
	return f.Set(ptr, text)
}
