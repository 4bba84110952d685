package nas

// Fault is a reason, out of clause 7 of TS 24.301 and TS 24.501, why octets
// are not a message.
type Fault uint8

// The faults.
const (
	TooShort              Fault = iota + 1 // there is no complete message type (7.2)
	UnknownProtocol                        // the protocol discriminator is not the system's
	NotPlain                               // the message has a security header
	UnknownType                            // no such message exists in this direction (7.4)
	InvalidMandatory                       // a mandatory element is missing or syntactically wrong (7.5)
	ComprehensionRequired                  // an unknown element must be understood (7.5)
)

// DecodeError is the error of eps.Decode and fivegs.Decode. It holds what
// clause 7 needs in order to answer.
type DecodeError struct {
	Fault  Fault
	Detail string // the place and the cause, in words

	// The header, unless the fault is TooShort, UnknownProtocol or NotPlain.
	Session      bool // an ESM or 5GSM message
	Type         uint8
	EBI          EBI
	PDUSessionID PDUSessionID
	PTI          PTI

	// Partial has the elements in front of the fault, if that is
	// InvalidMandatory or ComprehensionRequired.
	Partial Message
}

// Error returns the detail.
func (e *DecodeError) Error() string { return e.Detail }

// Cause returns the cause of the status message that the fault calls for, or
// false if the octets are to be ignored. ESM and 5GSM use the same numbers.
func (e *DecodeError) Cause() (Cause, bool) {
	switch e.Fault {
	case UnknownType:
		return MessageTypeNonExistent, true
	case InvalidMandatory, ComprehensionRequired:
		return InvalidMandatoryInformation, true
	default:
		return 0, false
	}
}
