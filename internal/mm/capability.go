package mm

import (
	"bytes"
	"fmt"

	"github.com/uesim/uesim/device"
	"github.com/uesim/uesim/internal/codec/ie"
	"github.com/uesim/uesim/nas"
)

// S1Capability returns the UE network capability, which 5GMM sends too
// (TS 24.301 9.9.3.34). N1 mode and the non-IP PDN type both need ePCO (5.5.1.2.2).
func (c *Context) S1Capability() nas.UENetworkCapability {
	if octets := c.Settings.EPS.UENetworkCapability; len(octets) > 0 {
		posed, _ := ie.DecodeUENetworkCapability(octets) // the settings have checked the length
		return posed
	}
	musim, ciot := c.IsMUSIM(), c.Settings.EPS.ControlPlaneCIoT
	return nas.UENetworkCapability{
		EEA: nas.StandardAlgorithms, EIA: nas.StandardAlgorithms,
		N1Mode: c.Systems[nas.FiveGS].Enabled(), RACS: c.Settings.RACS,
		EPCO: true, CPCIoT: ciot, S1UData: ciot && !c.Settings.Selection.ControlPlaneOnly,
		NCR: musim, PIV: musim, RPR: musim, PR: musim, PTCC: musim,
	}
}

// Posed reads a capability that the settings give as octets, by way of a message
// that has the element.
func Posed[M nas.Message](c *Context, decode func(nas.Direction, []byte) (nas.Message, error), blank M, iei byte, value []byte) M {
	octets := append(append(bytes.Clone(c.Encode(blank)), iei, byte(len(value))), value...)
	msg, err := decode(nas.Uplink, octets)
	if posed, ok := msg.(M); ok && err == nil {
		return posed
	}
	c.Fail(fmt.Errorf("the capability %x in the settings: %w", value, err))
	return blank
}

func s1CapabilityDiffers(a, b *device.EPS) bool {
	return a.ControlPlaneCIoT != b.ControlPlaneCIoT || !bytes.Equal(a.UENetworkCapability, b.UENetworkCapability) ||
		!bytes.Equal(a.MSNetworkCapability, b.MSNetworkCapability) ||
		!bytes.Equal(a.AdditionalSecurityCapability, b.AdditionalSecurityCapability)
}
