package network

import (
	"bytes"
	"fmt"

	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/security"
)

// Uplink is a message of the UE as the network has read it.
type Uplink struct {
	// Plain is the message without its security header, deciphered.
	Plain []byte
	// Message is Plain decoded. A container that was ciphered by itself is
	// deciphered in it, if the network has the keys.
	Message nas.Message
	// Protection is Unprotected, IntegrityOnly or Ciphered.
	Protection Protection
}

// Fault is something that the UE did against the specification.
type Fault struct {
	Reason string
	// Clause names the specification and its clause, as in "TS 24.301 4.4.5".
	Clause string
}

func (f *Fault) Error() string { return f.Reason + " (" + f.Clause + ")" }

// fault cites the clause of the serving system's NAS specification.
func (s *Subscriber) fault(reason, eps, fiveGS string) error {
	if s.system == nas.FiveGS {
		return &Fault{Reason: reason, Clause: "TS 24.501 " + fiveGS}
	}
	return &Fault{Reason: reason, Clause: "TS 24.301 " + eps}
}

// claim is what a request that can open a connection says about its protection.
type claim struct {
	ksi nas.KSI
	// unciphered marks a request that is never ciphered as a whole.
	unciphered bool
	// restarts marks a request with which a UE that has lost its keys starts anew.
	restarts bool
	// guti is the one in the request, if it has one; a 5G-GUTI is mapped.
	guti nas.GUTI
}

// Receive checks a message of the UE and acts on it. The answer waits for
// [Subscriber.Answer] or [Subscriber.Send]. A message that fails a check gives a
// [Fault], with as much of the Uplink as could be read.
func (s *Subscriber) Receive(pdu []byte) (Uplink, error) {
	if !s.connected() {
		return Uplink{}, errNoConnection
	}
	header, err := security.ParseHeader(pdu)
	if err != nil {
		return Uplink{}, s.fault(err.Error(), "9.3.1", "9.3.1")
	}
	up := Uplink{Protection: protectionOf(header.Type)}
	if header.Type.IsCiphered() {
		err = s.openCiphered(&up, header.Type, pdu)
	} else {
		err = s.openClear(&up, &header, pdu)
	}
	s.conn.heard = true
	if err != nil {
		return up, err
	}
	if err := s.core().receive(&up); err != nil {
		return up, err
	}
	if s.conn.next() == stepLearnCapability {
		return up, s.actBelowNAS(stepLearnCapability) // the accept's default contents depend on it
	}
	return up, nil
}

func (s *Subscriber) read(up *Uplink, plain []byte) (err error) {
	up.Plain = plain
	if up.Message, err = s.core().decode(nas.Uplink, plain); err != nil {
		up.Message = nil
		return s.malformed(err)
	}
	return nil
}

func (s *Subscriber) malformed(err error) error {
	return s.fault("the message is malformed: "+err.Error(), "8", "8")
}

func (s *Subscriber) openCiphered(up *Uplink, t security.HeaderType, pdu []byte) error {
	k := &s.node().keys
	plain, err := s.verify(k.forCiphered(t, pdu), pdu)
	if err != nil {
		return err
	}
	if err := s.read(up, plain); err != nil {
		return err
	}
	claim, isRequest := s.core().claim(up.Message)
	if isRequest {
		k.claimed = claim.ksi
	}
	if claim.unciphered || !s.conn.heard {
		return s.fault("the message must not be ciphered", "4.4.5", "4.4.6")
	}
	if completesSecurityMode(up.Message) != (t == security.NewContextCiphered) {
		return s.fault("security header type 4 is for SECURITY MODE COMPLETE, and only for that", "9.3.1", "9.3.1")
	}
	return nil
}

func (s *Subscriber) openClear(up *Uplink, header *security.Header, pdu []byte) error {
	if err := s.read(up, header.Body); err != nil {
		return err
	}
	claim, isRequest := s.core().claim(up.Message)
	switch {
	case isRequest:
		return s.checkRequest(claim, header.Type, pdu)
	case s.conn.secured:
		return s.notCiphered()
	case header.Type == security.Plain && s.conn.verified:
		return s.notProtected()
	case s.conn.verified:
		_, err := s.verify(&s.node().keys.current, pdu)
		return err
	case !s.core().mayBePlain(up.Message):
		return s.fault("the message needs a security context that the network shares", "4.4.4.3", "4.4.4.3")
	}
	return nil
}

// checkRequest checks the protection of a request that names its key set. One
// that the network does not have is no fault: the UE may have met another network.
func (s *Subscriber) checkRequest(claim claim, t security.HeaderType, pdu []byte) error {
	c, k := &s.conn, &s.node().keys
	k.claimed = claim.ksi
	switch {
	case t == security.Plain && (!claim.ksi.IsZero() || c.secured && !claim.restarts):
		return s.notProtected()
	case t == security.Plain:
		c.verified, c.secured, c.authenticated = false, false, false
		return nil
	case c.secured && !claim.unciphered:
		return s.notCiphered()
	}
	if claim.unciphered && s.mme.fromN1(claim.guti) {
		if mapped, err := s.mme.mapFromN1(claim.ksi, pdu); mapped || err != nil {
			return err
		}
	}
	if context := k.forRequest(claim.ksi, pdu); context != nil {
		if _, err := s.verify(context, pdu); err == nil || !s.mayNameOtherKeys(claim) {
			return err
		}
	}
	c.verified, c.secured = false, false
	return nil
}

// verify checks a message with a context, which becomes the current one.
func (s *Subscriber) verify(context *security.Context, pdu []byte) ([]byte, error) {
	plain, err := context.Unprotect(nil, nas.Uplink, pdu)
	if err != nil {
		return nil, s.fault(err.Error(), "4.4.4.3", "4.4.4.3")
	}
	if k := &s.node().keys; context != &k.current {
		k.use(*context)
	}
	s.conn.verified = true
	return plain, nil
}

// decipher opens a container of the message that was verified last.
func (s *Subscriber) decipher(container *[]byte) {
	current := &s.node().keys.current
	*container = bytes.Clone(*container)
	current.CipherContainer(nas.Uplink, current.Last(nas.Uplink), *container)
}

func (s *Subscriber) notProtected() error {
	return s.fault("the message is not integrity protected, though the UE has a security context", "4.4.4.1", "4.4.4.1")
}

func (s *Subscriber) notCiphered() error {
	return s.fault("the message is not ciphered, though the secure exchange of messages is established", "4.4.5", "4.4.5")
}

// checkIMSI compares a permanent identity in a message with the USIM's.
func (s *Subscriber) checkIMSI(imsi nas.IMSI) error {
	if imsi != s.home.imsi {
		return s.fault(fmt.Sprintf("the IMSI is %v, and the USIM's is %v", imsi, s.home.imsi), "5.3.1.1", "5.3.2")
	}
	return nil
}
