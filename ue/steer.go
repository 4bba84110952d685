package ue

import "github.com/uesim/uesim/internal/mm"

// steering changes the first slot's NAS directly.
type steering func(*mm.Context)

func (steering) event() {}

// Steer serves this module's replay of captures, and is of no use outside it.
// From the first such event on, the UE answers the network and runs its timers,
// but starts a procedure only when change calls Evaluate: a recorded UE decides
// when.
func Steer(change func(*mm.Context)) Event { return steering(change) }
