package ue

import "go.uber.org/zap"

// log writes the outputs at their simulated times: timers at debug level, the
// rest at info. No output holds a key.
func (u *UE) log(outputs []Output) {
	for i := range outputs {
		o := &outputs[i]
		level := zap.InfoLevel
		if name, _ := o.Timer(); name != "" {
			level = zap.DebugLevel
		}
		if !u.logger.Core().Enabled(level) {
			continue
		}
		if entry := u.logger.Check(level, o.String()); entry != nil {
			entry.Time = o.At
			entry.Write(zap.Stringer("kind", o.Kind), zap.Int("usim", o.USIM))
		}
	}
}
