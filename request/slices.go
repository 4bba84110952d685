package request

// DeleteNSSAI erases the stored NSSAIs of all PLMNs, as a test system has the
// UE do between its steps. With neither field set, it erases both kinds. The
// default configured NSSAI is a setting.
type DeleteNSSAI struct {
	Configured bool `key:"configured"`
	Allowed    bool `key:"allowed"`
}

// Name implements [Request].
func (DeleteNSSAI) Name() string { return "delete-nssai" }

func (DeleteNSSAI) request() {}
