package sim

import (
	"errors"
	"fmt"
)

// The limits, for each UE.
const (
	maxStepsAtOnce = 1000
	maxQueued      = 100_000
)

// Errors that a bench returns, wrapped. It also returns a [network.Fault] for a
// message of the UE that fails the network's checks.
var (
	// ErrSilent says that no message came in time.
	ErrSilent = errors.New("the UE sent nothing")
	// ErrNotReached says that the network ran out of things to do before the
	// message that it was to stop at.
	ErrNotReached = errors.New("nothing is left to do")
	// ErrNoConnection says that something needs a connection, and there is none.
	ErrNoConnection = errors.New("the UE has no connection")
	// ErrLimit says that a limit of the bench, which it names, has been passed.
	ErrLimit = errors.New("limit reached")
	// ErrRunaway, an ErrLimit, says that UE and network keep each other busy while
	// no time passes.
	ErrRunaway = fmt.Errorf("%w: UE and network took %d steps at one instant and did not come to rest", ErrLimit, maxStepsAtOnce)

	errNoCellName = errors.New("a cell needs a name")
)

// UnexpectedError is a message of the UE where another, or none, was expected.
type UnexpectedError struct {
	Uplink Uplink
	// Expected names the message. It is empty for silence.
	Expected string
}

func (e *UnexpectedError) Error() string {
	expected := e.Expected
	if expected == "" {
		expected = "silence"
	}
	return fmt.Sprintf("expected %s, but the UE sent %s on cell %s at %v", expected, e.Uplink.Message.Name(), e.Uplink.Cell, e.Uplink.At)
}
