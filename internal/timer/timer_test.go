package timer

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestQueueOrder(t *testing.T) {
	a, b, c := Key{Timer: &Timer{Name: "a"}}, Key{Timer: &Timer{Name: "b"}}, Key{Timer: &Timer{Name: "c"}, Slot: 1}
	var q Queue
	q.Start(a, 10*time.Second)
	q.Start(b, 10*time.Second)
	q.Start(c, 5*time.Second)
	order := func() (keys []Key) {
		for _, e := range slices.Collect(q.All()) {
			keys = append(keys, e.Key)
		}
		return keys
	}
	assert.Equal(t, []Key{c, a, b}, order(), "earliest first, then in the order of starting")

	q.Start(a, 10*time.Second)
	assert.Equal(t, []Key{c, b, a}, order(), "a restart counts as a new start")

	assert.True(t, q.Stop(b))
	assert.False(t, q.Stop(b))
	q.StopSlot(1)
	next, running := q.Next()
	assert.True(t, running)
	assert.Equal(t, Entry{a, 10 * time.Second}, next)
}

func TestInstancesRunApart(t *testing.T) {
	var q Queue
	timer := &Timer{Name: "T3482"}
	for i := range uint8(9) {
		q.Start(Key{Timer: timer, Instance: i}, time.Duration(9-i))
	}
	due, running := q.Due(Key{Timer: timer, Instance: 2})
	assert.True(t, running)
	assert.Equal(t, time.Duration(7), due)
}
