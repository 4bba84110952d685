// Package codec is the machinery behind the NAS messages. A [Table] describes
// a message; the code that package gen generates from the same description
// reads and writes typed fields with a [Reader] and a [Writer], and a [Draft]
// gives any message its text form, element by element, from its octets.
package codec

import (
	"reflect"

	"github.com/uesim/uesim/internal/codec/lex"
	"github.com/uesim/uesim/nas"
)

// Format is the way an element is framed (TS 24.007 11.2.1.1).
type Format uint8

// The formats. Those from THalf on have an IEI.
const (
	Half Format = iota // half an octet; the first of a pair takes the low bits
	V
	Rest // all the remaining octets
	LV
	LVE
	THalf // half an octet of IEI and half an octet of value
	TV
	TLV
	TLVE
)

// String returns the format as the tables of clause 8 write it.
func (f Format) String() string {
	return [...]string{"V", "V", "V", "LV", "LV-E", "TV", "TV", "TLV", "TLV-E"}[f]
}

// Row is one element of a message.
type Row struct {
	IEI    byte // in the high bits for THalf
	Format Format
	Size   int      // octets of the value: exactly for V and TV, otherwise at least
	Names  []string // the printed name, then other spellings; none for a part of the header that never differs
	// Fixed is the value of a header field or of spare bits. Such a row is
	// printed only when it holds something else.
	Fixed   string
	Form    *Form
	Carries *Carries
}

// Name returns the printed name.
func (r *Row) Name() string {
	if len(r.Names) == 0 {
		return "header"
	}
	return r.Names[0]
}

// Optional reports whether the element is in the non-imperative part.
func (r *Row) Optional() bool { return r.Format >= THalf }

func (r *Row) half() bool { return r.Format == Half || r.Format == THalf }

// Carries says that an element is a container for another message.
type Carries struct {
	Protocols []Protocol
	Usual     []string // the messages that belong there; all if empty
}

// Protocol is one of the four NAS protocols.
type Protocol uint8

// The protocols.
const (
	EMM Protocol = iota
	ESM
	FiveGMM
	FiveGSM
)

// System returns the system that the protocol belongs to.
func (p Protocol) System() nas.System { return nas.System(p >> 1) }

func (p Protocol) session() bool { return p&1 != 0 }

// String returns "EMM", "ESM", "5GMM" or "5GSM".
func (p Protocol) String() string { return [...]string{"EMM", "ESM", "5GMM", "5GSM"}[p] }

// Table describes a message: its header and then its elements, in their order.
type Table struct {
	Name             string
	Clause           string
	Protocol         Protocol
	Type             uint8 // 0 for a message without a message type
	Uplink, Downlink bool
	Rows             []Row

	// Filled in when the table is registered.
	mandatory int        // the number of rows without IEI
	byIEI     [256]uint8 // the row of each IEI, or 0
	decode    func([]byte) (nas.Message, error)
	goType    reflect.Type
}

// New returns an empty message, or nil for the table of a security header.
func (t *Table) New() nas.Message {
	if t.goType == nil {
		return nil
	}
	return reflect.New(t.goType).Interface().(nas.Message)
}

// Goes reports whether the message exists in a direction.
func (t *Table) Goes(dir nas.Direction) bool {
	return dir == nas.Uplink && t.Uplink || dir == nas.Downlink && t.Downlink
}

// FullName returns the name with its system, as in "eps/attach-request".
func (t *Table) FullName() string { return t.Protocol.System().String() + "/" + t.Name }

// row returns the index of the element with a name, or -1.
func (t *Table) row(name string) int {
	key := lex.Key(name)
	for i := range t.Rows {
		if lex.Is(key, t.Rows[i].Names...) {
			return i
		}
	}
	return -1
}

func (t *Table) index() *Table {
	for i, row := range t.Rows {
		switch {
		case !row.Optional():
			t.mandatory++
		case row.Format == THalf:
			for value := range byte(16) {
				t.byIEI[row.IEI|value] = uint8(i)
			}
		default:
			t.byIEI[row.IEI] = uint8(i)
		}
	}
	return t
}

// The catalogue of all messages. It is complete, and no longer changes, once
// the packages eps and fivegs are initialised.
var (
	tables   []*Table
	byType   [4][2][256]*Table // by protocol, direction and message type
	byGoType = map[reflect.Type]*Table{}
)

// Register adds a message to the catalogue. zero is a nil pointer to its struct.
func Register(t *Table, zero nas.Message, decode func([]byte) (nas.Message, error)) {
	t.decode, t.goType = decode, reflect.TypeOf(zero).Elem()
	tables = append(tables, t.index())
	byGoType[reflect.TypeOf(zero)] = t
	for _, dir := range [...]nas.Direction{nas.Uplink, nas.Downlink} {
		if t.Goes(dir) {
			byType[t.Protocol][dir][t.Type] = t
		}
	}
}

// TableOf returns the table of a message, or nil if it is not one of ours.
func TableOf(m nas.Message) *Table {
	return byGoType[reflect.TypeOf(m)]
}
