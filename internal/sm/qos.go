package sm

import (
	"slices"

	"github.com/uesim/uesim/internal/mm"
	"github.com/uesim/uesim/nas"
	"github.com/uesim/uesim/nas/fivegs"
)

// This file checks QoS rules and keeps the mapped EPS bearers (TS 24.501 6.3.2.3,
// 6.3.2.4, 6.4.1.3).

// filterFault returns the cause for an error in a rule's list of packet filters, or 0.
func filterFault(s *mm.Session, r *fivegs.QoSRule) nas.SMCause {
	listless := r.Operation == fivegs.DeleteRule || r.Operation == fivegs.ModifyRuleWithoutFilters
	if s.Type != nas.NonIP && listless != (len(r.Filters) == 0) {
		return nas.SMSyntacticalErrorInQoS
	}
	var seen uint16
	for _, f := range r.Filters {
		if seen&(1<<f.ID) != 0 && r.Operation != fivegs.DeletePacketFilters {
			return nas.SMSyntacticalErrorInPacketFilter
		}
		seen |= 1 << f.ID
	}
	return 0
}

// checkNewRules answers the errors in the rules of a new session: one in the
// default rule ends the session, and any other faulty rule is deleted.
func (e FiveGSM) checkNewRules(s *mm.Session, rules fivegs.QoSRules) {
	var fatal nas.SMCause
	deletion := mm.Transaction{Kind: mm.Modification}
	for i := range rules {
		r := &rules[i]
		fault := filterFault(s, r)
		if r.Operation != fivegs.CreateRule {
			fault = nas.SMSemanticErrorInQoS
		}
		samePrecedence := slices.ContainsFunc(rules[:i], func(o fivegs.QoSRule) bool {
			return o.ID != r.ID && o.Flow.Present && r.Flow.Present && o.Flow.Value.Precedence == r.Flow.Value.Precedence
		})
		switch {
		case samePrecedence, r.Default && s.DefaultRule != 0:
			fatal = nas.SMSemanticErrorInQoS
		case r.Default && fault != 0:
			fatal = fault
		case r.Default:
			s.DefaultRule = r.ID
		case fault != 0:
			deletion.Deletes, deletion.Cause = append(deletion.Deletes, r.ID), fault
		}
	}
	if fatal == 0 && s.DefaultRule == 0 {
		fatal = nas.SMSemanticErrorInQoS
	}
	if fatal != 0 {
		e.Decide("TS 24.501 6.4.1.3", "the QoS rules cannot be used: release the session")
		e.disconnect(s, fatal)
	} else if len(deletion.Deletes) > 0 {
		e.Decide("TS 24.501 6.4.1.3", "a QoS rule has an error: delete it")
		deletion.Session = *s
		e.open(deletion)
	}
}

// modificationFault returns the cause with which a command's rules are refused,
// or 0. The default rule of a session from EPS is not known, so any may be it.
func modificationFault(s *mm.Session, rules fivegs.QoSRules) nas.SMCause {
	for i := range rules {
		r := &rules[i]
		isDefault := r.ID == s.DefaultRule
		switch {
		case s.DefaultRule == 0:
		case r.Operation == fivegs.DeleteRule && isDefault,
			r.Operation == fivegs.CreateRule && (isDefault || r.Default),
			r.Operation != fivegs.DeleteRule && r.Default != isDefault:
			return nas.SMSemanticErrorInQoS
		}
		if fault := filterFault(s, r); fault != 0 {
			return fault
		}
	}
	return 0
}

// mapBearers keeps the EPS bearers that a session would become. The first is
// the default one (TS 24.501 6.1.4.1).
func mapBearers(s *mm.Session, bearers fivegs.MappedBearers) {
	const tftParameter = 3
	for _, b := range bearers {
		switch {
		case b.EBI < firstBearer:
			continue
		case b.Operation == fivegs.Delete && uint8(b.EBI) == s.EBI:
			s.EBI, s.Dedicated, s.Filters = 0, 0, nil
		case b.Operation == fivegs.Delete:
			s.Dedicated, s.Filters = s.Dedicated&^(1<<b.EBI), withoutBearer(s.Filters, b.EBI)
		case s.EBI == 0:
			s.EBI = uint8(b.EBI)
		case s.EBI != uint8(b.EBI):
			s.Dedicated |= 1 << b.EBI
		}
		for _, p := range b.Parameters {
			if p.ID == tftParameter {
				s.Filters, _, _ = applyTFT(s, b.EBI, p.Contents)
			}
		}
	}
}
