package network

import (
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/eps"
	"github.com/uesim/uesim/nas/fivegs"
)

// Holds reports whether a message has a name, or carries a session management
// message that has.
func Holds(msg nas.Message, name string) bool {
	if msg.Name() == name {
		return true
	}
	carried := sessionMessage(msg)
	return carried != nil && carried.Name() == name
}

// Carried returns the session management message within a message, or the whole
// request within the cleartext of a 5GS initial message. It is nil if there is
// neither, or it cannot be read.
func Carried(msg nas.Message) nas.Message {
	if container := initialContainer(msg); container != nil {
		return decoded(fivegs.Decode(nas.Uplink, *container))
	}
	return sessionMessage(msg)
}

func sessionMessage(msg nas.Message) nas.Message {
	switch msg := msg.(type) {
	case *eps.AttachRequest:
		return decoded(eps.Decode(nas.Uplink, msg.ESMMessageContainer))
	case *eps.AttachComplete:
		return decoded(eps.Decode(nas.Uplink, msg.ESMMessageContainer))
	case *eps.ControlPlaneServiceRequest:
		return decoded(eps.Decode(nas.Uplink, msg.ESMMessageContainer))
	case *eps.AttachAccept:
		return decoded(eps.Decode(nas.Downlink, msg.ESMMessageContainer))
	case *eps.AttachReject:
		return decoded(eps.Decode(nas.Downlink, msg.ESMMessageContainer))
	case *fivegs.ULNASTransport:
		if msg.PayloadContainerType == fivegs.PayloadN1SM {
			return decoded(fivegs.Decode(nas.Uplink, msg.PayloadContainer))
		}
	case *fivegs.DLNASTransport:
		if msg.PayloadContainerType == fivegs.PayloadN1SM {
			return decoded(fivegs.Decode(nas.Downlink, msg.PayloadContainer))
		}
	}
	return nil
}

func decoded(msg nas.Message, err error) nas.Message {
	if err != nil {
		return nil
	}
	return msg
}

// initialContainer returns the NAS message container of a 5GS initial message
// (TS 24.501 4.4.6), or nil for any other message.
func initialContainer(msg nas.Message) *[]byte {
	switch msg := msg.(type) {
	case *fivegs.RegistrationRequest:
		return &msg.NASMessageContainer
	case *fivegs.ServiceRequest:
		return &msg.NASMessageContainer
	case *fivegs.DeregistrationRequest:
		return &msg.NASMessageContainer
	}
	return nil
}

func challenges(msg nas.Message) bool {
	switch msg.(type) {
	case *eps.AuthenticationRequest, *fivegs.AuthenticationRequest:
		return true
	}
	return false
}

func completesSecurityMode(msg nas.Message) bool {
	switch msg.(type) {
	case *eps.SecurityModeComplete, *fivegs.SecurityModeComplete:
		return true
	}
	return false
}

func accepts(msg nas.Message) bool {
	switch msg.(type) {
	case *eps.AttachAccept, *eps.TAUAccept, *fivegs.RegistrationAccept, *fivegs.ServiceAccept:
		return true
	}
	return false
}
