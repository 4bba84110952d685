// Package mm is what EMM and 5GMM have in common: the context of one USIM, and
// the rules that TS 24.301 and TS 24.501 state alike.
//
// A Device has a Context for each USIM, and a Context has a System for EPS and
// one for 5GS. Each state machine embeds its System and adds the messages and
// procedures of its own specification.
//
// The machines are level-triggered. An event only records what happened: a
// Trigger, a Wish, a timer that ran out. After each event the UE calls
// Context.Evaluate, in which the machine of the serving cell starts whatever is
// due and allowed. So a procedure that had to wait needs no code of its own to
// start it later. What decides that, and how a procedure ends in an abnormal
// case, is the same in both specifications: see due.go and procedure.go.
package mm
