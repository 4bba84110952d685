package mm

import (
	"slices"
	"time"

	"github.com/uesim/uesim/storage"
)

// callBackTime is how long after an emergency a MUSIM UE does not ask to be let
// go. TS 24.301 5.6.1.1 and TS 24.501 5.6.1.1 leave it open.
const callBackTime = 5 * time.Minute

// emergency is what the context keeps for emergency services.
type emergency struct {
	// files and equipment are the store's, while those of the context are copies:
	// what an emergency registration brings is not stored (annex C).
	files     *storage.Files
	equipment *storage.Equipment
	// active says that an emergency session is up, and callBackEnd when the time
	// for a call back after the last one is over.
	active      bool
	callBackEnd time.Duration
}

// ReviewEmergency notes the start and the end of an emergency, after each event.
func (c *Context) ReviewEmergency() {
	e := &c.emergency
	active := slices.ContainsFunc(c.Sessions, func(s Session) bool { return s.Emergency })
	if e.active && !active {
		e.callBackEnd = c.Now + callBackTime
	}
	e.active = active

	switch {
	case e.files != nil:
		c.storeAllButAnnexC()
	case c.EmergencyOnly || c.Attempt.EmergencyOnly && c.Current().registering():
		files, equipment := *c.Files, *c.Equipment
		equipment.RACS, equipment.FiveGS.Slices = slices.Clone(equipment.RACS), slices.Clone(equipment.FiveGS.Slices)
		e.files, e.equipment, c.Files, c.Equipment = c.Files, c.Equipment, &files, &equipment
	}
}

// awaitsCallBack reports whether an emergency has only just ended.
func (c *Context) awaitsCallBack() bool { return c.Now < c.emergency.callBackEnd }

// storeAllButAnnexC passes on what is stored even now, such as the sequence numbers.
func (c *Context) storeAllButAnnexC() {
	f, e := c.emergency.files, c.emergency.equipment
	files, equipment := *c.Files, *c.Equipment
	files.RPLMN, files.RAT, files.EPS, files.FiveGS = f.RPLMN, f.RAT, f.EPS, f.FiveGS
	equipment.RACS, equipment.CAGList, equipment.EquivalentPLMNs = e.RACS, e.CAGList, e.EquivalentPLMNs
	equipment.EPS, equipment.FiveGS = e.EPS, e.FiveGS
	*f, *e = files, equipment
}

// returnToStore deletes what an emergency registration has brought. An attempt
// that failed has its usual effects.
func (c *Context) returnToStore() {
	e := &c.emergency
	switch {
	case e.files == nil:
		return
	case c.Registered:
		c.Decide(c.CiteServing("TS 24.301 C", "TS 24.501 C.1"), "delete the parameters of the emergency registration")
		c.storeAllButAnnexC()
		if e.equipment.CAGList.String() != c.Equipment.CAGList.String() {
			c.Search |= SelectPLMN // the stored list may rule out the cell
		}
		for i := range c.Systems {
			if s := &c.Systems[i]; s.Visited {
				s.DeleteKeys()
				s.TAIList = nil
			}
		}
	default:
		*e.files, *e.equipment = *c.Files, *c.Equipment
	}
	c.Files, c.Equipment, e.files, e.equipment = e.files, e.equipment, nil, nil
}
