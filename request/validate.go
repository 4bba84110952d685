package request

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/uesim/uesim/nas"
)

// Validate reports a request that no UE could make.
func Validate(r Request) error {
	if r == nil {
		return errors.New("the request is nil")
	}
	if reflect.TypeOf(r).Kind() == reflect.Pointer {
		return fmt.Errorf("pass %T as a value, not a pointer", r)
	}
	if v, ok := r.(interface{ validate() error }); ok {
		if err := v.validate(); err != nil {
			return fmt.Errorf("request %s: %w", r.Name(), err)
		}
	}
	return nil
}

func (r PDN) validate() error        { return validateSession(r.APN, r.Type) }
func (r PDUSession) validate() error { return validateSession(r.DNN, r.Type) }

func (r Session) validate() error {
	if r.ID > 15 {
		return fmt.Errorf("id %d is not from 1 to 15", r.ID)
	}
	return validateSession(r.APN, 0)
}

func validateSession(apn nas.APN, kind nas.PDNType) error {
	switch kind {
	case 0, nas.IPv4, nas.IPv6, nas.IPv4v6, nas.NonIP, nas.Ethernet:
	default:
		return fmt.Errorf("type %d is no PDN type", uint8(kind))
	}
	if apn == "" {
		return nil
	}
	return new(nas.APN).UnmarshalText([]byte(apn))
}

func (r Restriction) validate() error {
	if !r.RestrictPaging && (r.ExceptVoice || len(r.ExceptSessions) > 0) {
		return errors.New("an exception needs restrict-paging")
	}
	for _, id := range r.ExceptSessions {
		if id < 1 || id > 15 {
			return fmt.Errorf("session identity %d is not from 1 to 15", id)
		}
	}
	return nil
}

func (r PLMN) validate() error {
	if r.PLMN.IsZero() {
		return errors.New("plmn is missing")
	}
	return nil
}
