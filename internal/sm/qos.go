package sm

import (
	"cmp"
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// This file checks and keeps the QoS rules and QoS flow descriptions of a PDU
// session (TS 24.501 6.3.2.4, 6.4.1.3).

// qosReview works one message's QoS elements into a copy of a session, and notes
// what their errors call for. The first cause of each kind counts.
type qosReview struct {
	mm.Session
	// establishing tells an accept from a modification command.
	establishing bool
	// refusal rejects the command, and fatal ends the session with no answer to it.
	refusal, fatal nas.SMCause
	// late ends the session after the answer.
	late nas.SMCause
	// repair is what the network is to delete, and cause says why.
	repair mm.Repair
	cause  nas.SMCause
}

func newReview(s *mm.Session, establishing bool) *qosReview {
	v := &qosReview{Session: *s, establishing: establishing}
	v.QoS = &mm.QoS{Complete: establishing}
	if old := s.QoS; old != nil && !establishing {
		v.QoS = &mm.QoS{Complete: old.Complete, Rules: slices.Clone(old.Rules), Flows: slices.Clone(old.Flows)}
	}
	return v
}

func (v *qosReview) refuse(cause nas.SMCause) { v.refusal = cmp.Or(v.refusal, cause) }

func (v *qosReview) end(cause nas.SMCause) { v.fatal = cmp.Or(v.fatal, cause) }

func (v *qosReview) rule(match func(fivegs.QoSRule) bool) (fivegs.QoSRule, bool) {
	if i := slices.IndexFunc(v.QoS.Rules, match); i >= 0 {
		return v.QoS.Rules[i], true
	}
	return fivegs.QoSRule{}, false
}

func (v *qosReview) defaultRule() (fivegs.QoSRule, bool) {
	return v.rule(func(r fivegs.QoSRule) bool { return r.Default })
}

func (v *qosReview) flow(qfi uint8) (fivegs.QoSFlow, bool) {
	if i := slices.IndexFunc(v.QoS.Flows, func(f fivegs.QoSFlow) bool { return f.QFI == qfi }); i >= 0 {
		return v.QoS.Flows[i], true
	}
	return fivegs.QoSFlow{}, false
}

func (v *qosReview) dropRule(id uint8) {
	v.QoS.Rules = slices.DeleteFunc(v.QoS.Rules, func(r fivegs.QoSRule) bool { return r.ID == id })
}

func (v *qosReview) dropFlow(qfi uint8) {
	v.QoS.Flows = slices.DeleteFunc(v.QoS.Flows, func(f fivegs.QoSFlow) bool { return f.QFI == qfi })
}

// giveUpRule has a faulty rule deleted. Without its default rule the session ends.
func (v *qosReview) giveUpRule(r fivegs.QoSRule, cause nas.SMCause) {
	if r.Default {
		v.end(cause)
		return
	}
	v.dropRule(r.ID)
	v.repair.Rules, v.cause = append(v.repair.Rules, fivegs.QoSRule{ID: r.ID, Operation: fivegs.DeleteRule}), cmp.Or(v.cause, cause)
}

func (v *qosReview) giveUpFlow(qfi uint8, cause nas.SMCause) {
	v.dropFlow(qfi)
	v.repair.Flows, v.cause = append(v.repair.Flows, fivegs.QoSFlow{QFI: qfi, Operation: fivegs.Delete}), cmp.Or(v.cause, cause)
}

// takeNewRules is TS 24.501 6.4.1.3 a to d, for the rules.
func (v *qosReview) takeNewRules(rules fivegs.QoSRules) {
	for _, r := range rules {
		def, hasDefault := v.defaultRule()
		_, clashes := v.samePrecedence(r)
		switch fault := v.codingFault(r); {
		case r.Operation != fivegs.CreateRule:
			v.giveUpRule(r, nas.SMSemanticErrorInQoS)
		case hasDefault && (r.Default || r.ID == def.ID), r.Default && v.hasRule(r.ID), clashes:
			v.end(nas.SMSemanticErrorInQoS)
		case v.Type == nas.NonIP && !r.Default:
			v.giveUpRule(r, nas.SMSemanticErrorInQoS)
		case !r.Default && matchesAll(r.Filters):
			v.end(nas.SMSemanticErrorInQoS)
		case fault != 0:
			v.giveUpRule(r, fault)
		default:
			v.storeRule(r)
		}
	}
	if _, hasDefault := v.defaultRule(); !hasDefault {
		v.end(nas.SMSemanticErrorInQoS)
	}
}

// takeRules is TS 24.501 6.3.2.4 a to d, for the rules.
func (v *qosReview) takeRules(rules fivegs.QoSRules) {
	for _, r := range rules {
		old, exists := v.rule(func(o fivegs.QoSRule) bool { return o.ID == r.ID })
		switch fault := v.codingFault(r); {
		case r.Operation == fivegs.DeleteRule && old.Default:
			v.end(nas.SMSemanticErrorInQoS)
		case r.Operation != fivegs.DeleteRule && v.contradicts(r, old, exists):
			v.refuse(nas.SMSemanticErrorInQoS)
		case fault != 0:
			v.refuse(fault)
		case r.Operation == fivegs.DeleteRule:
			v.dropRule(r.ID)
		case r.Operation == fivegs.CreateRule && v.Type == nas.NonIP && !r.Default:
			v.giveUpRule(r, nas.SMSemanticErrorInQoS)
		case exists || r.Operation == fivegs.CreateRule:
			v.changeRule(r, old)
		}
	}
}

// contradicts reports whether an operation cannot be done on the rules as they are.
func (v *qosReview) contradicts(r, old fivegs.QoSRule, exists bool) bool {
	_, hasDefault := v.defaultRule()
	switch {
	case !r.Default && matchesAll(r.Filters):
		return true
	case r.Operation == fivegs.CreateRule:
		return old.Default || r.Default && (hasDefault || exists)
	case !exists:
		return v.QoS.Complete || r.Default && hasDefault
	}
	return r.Default != old.Default || r.Operation == fivegs.AddPacketFilters && matchesAll(r.Filters) && matchesAll(old.Filters)
}

// changeRule carries out an operation other than a deletion.
func (v *qosReview) changeRule(r, old fivegs.QoSRule) {
	given := r.Filters
	unnamed := slices.DeleteFunc(slices.Clone(old.Filters), func(o fivegs.PacketFilter) bool {
		return slices.ContainsFunc(given, func(f fivegs.PacketFilter) bool { return f.ID == o.ID })
	})
	switch r.Operation {
	case fivegs.AddPacketFilters:
		r.Filters = slices.Concat(unnamed, given)
	case fivegs.DeletePacketFilters, fivegs.ModifyRuleWithoutFilters:
		r.Filters = unnamed
	}
	if !r.Flow.Present {
		r.Flow = old.Flow
	}
	if displaced, clashes := v.samePrecedence(r); clashes {
		v.giveUpRule(displaced, nas.SMSemanticErrorInQoS)
	}
	if len(r.Filters) == 0 && v.Type != nas.NonIP && v.QoS.Complete {
		v.giveUpRule(r, nas.SMSemanticErrorInQoS)
		return
	}
	v.storeRule(r)
}

// storeRule keeps a rule. The network is to delete the packet filters of an
// unstructured session, which can have none.
func (v *qosReview) storeRule(r fivegs.QoSRule) {
	if v.Type == nas.NonIP && len(r.Filters) > 0 {
		deletion := fivegs.QoSRule{ID: r.ID, Operation: fivegs.DeletePacketFilters, Default: r.Default, Flow: r.Flow}
		for _, f := range r.Filters {
			deletion.Filters = append(deletion.Filters, fivegs.PacketFilter{ID: f.ID})
		}
		v.repair.Rules, v.cause, r.Filters = append(v.repair.Rules, deletion), cmp.Or(v.cause, nas.SMSyntacticalErrorInQoS), nil
	}
	r.Filters = slices.Clone(r.Filters)
	for i := range r.Filters {
		r.Filters[i].Components = slices.Clone(r.Filters[i].Components) // they are part of the message
	}
	v.dropRule(r.ID)
	v.QoS.Rules = append(v.QoS.Rules, r)
}

func (v *qosReview) hasRule(id uint8) bool {
	return slices.ContainsFunc(v.QoS.Rules, func(r fivegs.QoSRule) bool { return r.ID == id })
}

// samePrecedence returns another rule with the precedence of r.
func (v *qosReview) samePrecedence(r fivegs.QoSRule) (fivegs.QoSRule, bool) {
	return v.rule(func(o fivegs.QoSRule) bool {
		return o.ID != r.ID && r.Flow.Present && o.Flow.Value.Precedence == r.Flow.Value.Precedence
	})
}

// codingFault returns the cause for an error that a rule has by itself, or 0.
func (v *qosReview) codingFault(r fivegs.QoSRule) nas.SMCause {
	listless := r.Operation == fivegs.DeleteRule || r.Operation == fivegs.ModifyRuleWithoutFilters
	switch {
	case r.Operation < fivegs.CreateRule || r.Operation > fivegs.ModifyRuleWithoutFilters,
		listless && len(r.Filters) > 0, !listless && len(r.Filters) == 0 && v.Type != nas.NonIP,
		r.Operation != fivegs.DeleteRule && (r.ID == 0 || r.Flow.Present && r.Flow.Value.QFI == 0),
		r.Operation == fivegs.CreateRule && !r.Flow.Present:
		return nas.SMSyntacticalErrorInQoS
	case r.Operation == fivegs.DeletePacketFilters:
		return 0
	}
	var seen uint16
	for _, f := range r.Filters {
		if seen&(1<<f.ID) != 0 {
			return nas.SMSyntacticalErrorInPacketFilter
		}
		if fault := componentFault(f.Components); fault != 0 {
			return fault
		}
		seen |= 1 << f.ID
	}
	return 0
}

// The packet filter components that the checks name (TS 24.501 9.11.4.13).
const (
	componentMatchAll        = 0x01
	componentLocalPortRange  = 0x41
	componentRemotePortRange = 0x51
)

// ruleComponentSizes are the lengths of the components' values.
var ruleComponentSizes = map[byte]int{
	0x01: 0, 0x10: 8, 0x11: 8, 0x21: 17, 0x23: 17, 0x30: 1, 0x40: 2, 0x41: 4, 0x50: 2, 0x51: 4, 0x60: 4, 0x70: 2, 0x80: 3,
	0x81: 6, 0x82: 6, 0x83: 2, 0x84: 2, 0x85: 1, 0x86: 1, 0x87: 2, 0x88: 12, 0x89: 12,
}

func matchesAll(filters []fivegs.PacketFilter) bool {
	return slices.ContainsFunc(filters, func(f fivegs.PacketFilter) bool {
		return len(f.Components) > 0 && f.Components[0] == componentMatchAll
	})
}

// componentFault returns the cause for a filter that is wrongly coded, or that no
// packet can fit: it has addresses of both IP versions, or an empty range of ports.
func componentFault(v []byte) (fault nas.SMCause) {
	const ipv4Address, ipv6Address = 1, 2 // the high half of the identifier
	if len(v) == 0 {
		return nas.SMSyntacticalErrorInPacketFilter
	}
	var groups uint16
	for whole := len(v); len(v) > 0; {
		size, known := ruleComponentSizes[v[0]]
		if !known || len(v) <= size || v[0] == componentMatchAll && whole > 1 {
			return nas.SMSyntacticalErrorInPacketFilter
		}
		groups |= 1 << (v[0] >> 4)
		emptyRange := (v[0] == componentLocalPortRange || v[0] == componentRemotePortRange) && slices.Compare(v[1:3], v[3:5]) > 0
		if emptyRange || groups&(1<<ipv4Address) != 0 && groups&(1<<ipv6Address) != 0 {
			fault = nas.SMSemanticErrorInPacketFilter
		}
		v = v[1+size:]
	}
	return fault
}

// takeFlows is TS 24.501 6.3.2.4 and 6.4.1.3 a and b, for the flow descriptions.
func (v *qosReview) takeFlows(flows fivegs.QoSFlows) {
	def, hasDefault := v.defaultRule()
	for _, f := range flows {
		old, exists := v.flow(f.QFI)
		switch {
		case v.establishing && f.Operation != fivegs.Create:
			v.giveUpFlow(f.QFI, nas.SMSemanticErrorInQoS)
		case v.establishing && f.QFI == 0:
			v.giveUpFlow(f.QFI, nas.SMSyntacticalErrorInQoS)
		case f.Operation == fivegs.Delete:
			v.dropFlow(f.QFI)
		case f.QFI == 0, f.Operation != fivegs.Create && f.Operation != fivegs.Modify:
			v.refuse(nas.SMSyntacticalErrorInQoS)
		case f.Operation == fivegs.Modify && !exists:
			if v.QoS.Complete {
				v.refuse(nas.SMSemanticErrorInQoS)
			}
		case v.Type == nas.NonIP && hasDefault && f.QFI != def.Flow.Value.QFI:
			v.giveUpFlow(f.QFI, nas.SMSemanticErrorInQoS)
		case f.Operation == fivegs.Create:
			v.storeFlow(f, nil)
		default:
			v.storeFlow(f, old.Parameters)
		}
	}
}

// storeFlow keeps a description, with those old parameters that it does not name.
func (v *qosReview) storeFlow(f fivegs.QoSFlow, old []fivegs.Parameter) {
	stored := fivegs.QoSFlow{QFI: f.QFI}
	for _, p := range slices.Concat(f.Parameters, old) {
		if parameter(stored.Parameters, p.ID) == nil {
			stored.Parameters = append(stored.Parameters, fivegs.Parameter{ID: p.ID, Contents: slices.Clone(p.Contents)})
		}
	}
	v.dropFlow(f.QFI)
	v.QoS.Flows = append(v.QoS.Flows, stored)
}

// parameter returns the contents of a parameter, or nil if it is missing or empty.
func parameter(list []fivegs.Parameter, id uint8) []byte {
	if i := slices.IndexFunc(list, func(p fivegs.Parameter) bool { return p.ID == id && len(p.Contents) > 0 }); i >= 0 {
		return list[i].Contents
	}
	return nil
}

// lacksBitRates reports whether a flow has a guaranteed bit rate (TS 23.501 5.7.4)
// and not all of its four rates. Without a 5QI, the QFI stands for that.
func lacksBitRates(f fivegs.QoSFlow) bool {
	const firstRate, lastRate = 2, 5 // GFBR and MFBR, uplink and downlink
	qi := f.QFI
	if given := parameter(f.Parameters, fivegs.Flow5QI); given != nil {
		qi = given[0]
	}
	guaranteed := qi >= 1 && qi <= 4 || qi >= 65 && qi <= 67 || qi >= 71 && qi <= 76 || qi >= 82 && qi <= 90
	for id := uint8(firstRate); guaranteed && id <= lastRate; id++ {
		if parameter(f.Parameters, id) == nil {
			return true
		}
	}
	return false
}

// checkBitRates gives up the flows that lack their rates, and the rules that lead
// to them. A command in which nothing else is valid is refused (TS 24.501 6.3.2.4 b 7, 8).
func (v *qosReview) checkBitRates(rules fivegs.QoSRules, flows fivegs.QoSFlows) {
	const cause = nas.SMSyntacticalErrorInQoS
	var badRules, badFlows []uint8
	for _, r := range slices.Clone(v.QoS.Rules) {
		f, described := v.flow(r.Flow.Value.QFI)
		switch f.QFI = r.Flow.Value.QFI; {
		case !described && !v.QoS.Complete, !lacksBitRates(f):
			continue
		case r.Default && !described && !v.establishing:
			v.late = cause
		default:
			v.giveUpRule(r, cause)
		}
		badRules = append(badRules, r.ID)
	}
	for _, f := range slices.Clone(v.QoS.Flows) {
		if lacksBitRates(f) {
			v.giveUpFlow(f.QFI, cause)
			badFlows = append(badFlows, f.QFI)
		}
	}
	otherRule := slices.ContainsFunc(rules, func(r fivegs.QoSRule) bool { return !slices.Contains(badRules, r.ID) })
	otherFlow := len(badFlows) > 0 && slices.ContainsFunc(flows, func(f fivegs.QoSFlow) bool { return !slices.Contains(badFlows, f.QFI) })
	if len(badRules)+len(badFlows) > 0 && !v.establishing && !otherRule && !otherFlow {
		v.refuse(cause)
	}
}

// reviewQoS checks the three elements in the order of the clauses.
func (e FiveGSM) reviewQoS(s *mm.Session, establishing bool, rules fivegs.QoSRules, flows fivegs.QoSFlows, bearers fivegs.MappedBearers) *qosReview {
	v := newReview(s, establishing)
	if establishing {
		v.takeNewRules(rules)
	} else {
		v.takeRules(rules)
	}
	v.takeFlows(flows)
	v.checkBitRates(rules, flows)
	v.takeBearers(bearers, e.Bearers()&^s.Bearers())
	return v
}

// adopt takes the result of a review, and asks for what its errors call for.
func (e FiveGSM) adopt(clause mm.Clause, s *mm.Session, v *qosReview) {
	if fatal := cmp.Or(v.fatal, v.late); fatal != 0 {
		e.Decide(clause, "the QoS of the default rule cannot be used: release the session")
		e.disconnect(s, fatal)
		return
	}
	if *s = v.Session; v.cause != 0 {
		e.Decide(clause, "a QoS rule, a QoS flow or a mapped EPS bearer has an error: delete it")
		e.open(mm.Transaction{Kind: mm.Modification, Session: *s, Repair: &v.repair, Cause: v.cause})
	}
}

// DoubtQoS follows a stay in EPS, where the network may have changed the rules
// and flows unseen. Only the default rule is sure to be there still.
func (e FiveGSM) DoubtQoS() {
	for i := range e.Sessions {
		if s := &e.Sessions[i]; s.QoS != nil {
			s.QoS = &mm.QoS{Rules: slices.DeleteFunc(slices.Clone(s.QoS.Rules), func(r fivegs.QoSRule) bool { return !r.Default })}
		}
	}
}
