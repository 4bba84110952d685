package nas

import (
	"strconv"
	"strings"
)

func nameOf[T ~uint8](names map[T]string, v T) string {
	if s, ok := names[v]; ok {
		return s
	}
	return strconv.Itoa(int(v))
}

func setNamed[T ~uint8](dst *T, names map[T]string, what, s string) error {
	for v, name := range names {
		if strings.EqualFold(name, s) {
			*dst = v
			return nil
		}
	}
	return setNumber(dst, what, s, 8)
}

// PDNType is a PDN type or PDU session type.
type PDNType uint8

// The values of PDNType.
const (
	IPv4     PDNType = 1
	IPv6     PDNType = 2
	IPv4v6   PDNType = 3
	NonIP    PDNType = 5
	Ethernet PDNType = 6
)

var namesPDNType = map[PDNType]string{
	IPv4:     "ipv4",
	IPv6:     "ipv6",
	IPv4v6:   "ipv4v6",
	NonIP:    "nonip",
	Ethernet: "ethernet",
}

// String returns the value's name.
func (t PDNType) String() string { return nameOf(namesPDNType, t) }

// MarshalText implements [encoding.TextMarshaler].
func (t PDNType) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *PDNType) UnmarshalText(text []byte) error {
	return setNamed(t, namesPDNType, "a PDN type", string(text))
}

// Cause is an EMM or 5GMM cause.
type Cause uint8

// The values of Cause.
const (
	IMSIUnknownInHSS                    Cause = 2
	IllegalUE                           Cause = 3
	IMEINotAccepted                     Cause = 5
	IllegalME                           Cause = 6
	ServicesNotAllowed                  Cause = 7
	EPSAndNonEPSServicesNotAllowed      Cause = 8
	UEIdentityCannotBeDerived           Cause = 9
	ImplicitlyDetached                  Cause = 10
	PLMNNotAllowed                      Cause = 11
	TrackingAreaNotAllowed              Cause = 12
	RoamingNotAllowedInTrackingArea     Cause = 13
	EPSServicesNotAllowedInPLMN         Cause = 14
	NoSuitableCellsInTrackingArea       Cause = 15
	MSCTemporarilyNotReachable          Cause = 16
	NetworkFailure                      Cause = 17
	CSDomainNotAvailable                Cause = 18
	ESMFailure                          Cause = 19
	MACFailure                          Cause = 20
	SynchFailure                        Cause = 21
	Congestion                          Cause = 22
	UESecurityCapabilitiesMismatch      Cause = 23
	SecurityModeRejected                Cause = 24
	NotAuthorizedForCSG                 Cause = 25
	AuthenticationUnacceptable          Cause = 26
	N1ModeNotAllowed                    Cause = 27
	RestrictedServiceArea               Cause = 28
	RedirectionRequired                 Cause = 31
	ServiceOptionNotAuthorizedInPLMN    Cause = 35
	IABNodeOperationNotAuthorized       Cause = 36
	CSServiceTemporarilyNotAvailable    Cause = 39
	NoEPSBearerContextActivated         Cause = 40
	SevereNetworkFailure                Cause = 42
	LADNNotAvailable                    Cause = 43
	NoNetworkSlicesAvailable            Cause = 62
	MaximumPDUSessionsReached           Cause = 65
	InsufficientResourcesForSliceAndDNN Cause = 67
	InsufficientResourcesForSlice       Cause = 69
	NgKSIAlreadyInUse                   Cause = 71
	Non3GPPAccessNotAllowed             Cause = 72
	ServingNetworkNotAuthorized         Cause = 73
	TemporarilyNotAuthorizedForSNPN     Cause = 74
	PermanentlyNotAuthorizedForSNPN     Cause = 75
	NotAuthorizedForCAG                 Cause = 76
	WirelineAccessAreaNotAllowed        Cause = 77
	PLMNNotAllowedAtUELocation          Cause = 78
	UASServicesNotAllowed               Cause = 79
	PayloadNotForwarded                 Cause = 90
	DNNNotSupportedInSlice              Cause = 91
	InsufficientUserPlaneResources      Cause = 92
	SemanticallyIncorrectMessage        Cause = 95
	InvalidMandatoryInformation         Cause = 96
	MessageTypeNonExistent              Cause = 97
	MessageTypeNotCompatible            Cause = 98
	ElementNonExistent                  Cause = 99
	ConditionalIEError                  Cause = 100
	MessageNotCompatible                Cause = 101
	ProtocolError                       Cause = 111
)

var namesCause = map[Cause]string{
	IMSIUnknownInHSS:                    "imsiunknowninhss",
	IllegalUE:                           "illegalue",
	IMEINotAccepted:                     "imeinotaccepted",
	IllegalME:                           "illegalme",
	ServicesNotAllowed:                  "servicesnotallowed",
	EPSAndNonEPSServicesNotAllowed:      "epsandnonepsservicesnotallowed",
	UEIdentityCannotBeDerived:           "ueidentitycannotbederived",
	ImplicitlyDetached:                  "implicitlydetached",
	PLMNNotAllowed:                      "plmnnotallowed",
	TrackingAreaNotAllowed:              "trackingareanotallowed",
	RoamingNotAllowedInTrackingArea:     "roamingnotallowedintrackingarea",
	EPSServicesNotAllowedInPLMN:         "epsservicesnotallowedinplmn",
	NoSuitableCellsInTrackingArea:       "nosuitablecellsintrackingarea",
	MSCTemporarilyNotReachable:          "msctemporarilynotreachable",
	NetworkFailure:                      "networkfailure",
	CSDomainNotAvailable:                "csdomainnotavailable",
	ESMFailure:                          "esmfailure",
	MACFailure:                          "macfailure",
	SynchFailure:                        "synchfailure",
	Congestion:                          "congestion",
	UESecurityCapabilitiesMismatch:      "uesecuritycapabilitiesmismatch",
	SecurityModeRejected:                "securitymoderejected",
	NotAuthorizedForCSG:                 "notauthorizedforcsg",
	AuthenticationUnacceptable:          "authenticationunacceptable",
	N1ModeNotAllowed:                    "n1modenotallowed",
	RestrictedServiceArea:               "restrictedservicearea",
	RedirectionRequired:                 "redirectionrequired",
	ServiceOptionNotAuthorizedInPLMN:    "serviceoptionnotauthorizedinplmn",
	IABNodeOperationNotAuthorized:       "iabnodeoperationnotauthorized",
	CSServiceTemporarilyNotAvailable:    "csservicetemporarilynotavailable",
	NoEPSBearerContextActivated:         "noepsbearercontextactivated",
	SevereNetworkFailure:                "severenetworkfailure",
	LADNNotAvailable:                    "ladnnotavailable",
	NoNetworkSlicesAvailable:            "nonetworkslicesavailable",
	MaximumPDUSessionsReached:           "maximumpdusessionsreached",
	InsufficientResourcesForSliceAndDNN: "insufficientresourcesforsliceanddnn",
	InsufficientResourcesForSlice:       "insufficientresourcesforslice",
	NgKSIAlreadyInUse:                   "ngksialreadyinuse",
	Non3GPPAccessNotAllowed:             "non3gppaccessnotallowed",
	ServingNetworkNotAuthorized:         "servingnetworknotauthorized",
	TemporarilyNotAuthorizedForSNPN:     "temporarilynotauthorizedforsnpn",
	PermanentlyNotAuthorizedForSNPN:     "permanentlynotauthorizedforsnpn",
	NotAuthorizedForCAG:                 "notauthorizedforcag",
	WirelineAccessAreaNotAllowed:        "wirelineaccessareanotallowed",
	PLMNNotAllowedAtUELocation:          "plmnnotallowedatuelocation",
	UASServicesNotAllowed:               "uasservicesnotallowed",
	PayloadNotForwarded:                 "payloadnotforwarded",
	DNNNotSupportedInSlice:              "dnnnotsupportedinslice",
	InsufficientUserPlaneResources:      "insufficientuserplaneresources",
	SemanticallyIncorrectMessage:        "semanticallyincorrectmessage",
	InvalidMandatoryInformation:         "invalidmandatoryinformation",
	MessageTypeNonExistent:              "messagetypenonexistent",
	MessageTypeNotCompatible:            "messagetypenotcompatible",
	ElementNonExistent:                  "elementnonexistent",
	ConditionalIEError:                  "conditionalieerror",
	MessageNotCompatible:                "messagenotcompatible",
	ProtocolError:                       "protocolerror",
}

// String returns the value's name.
func (c Cause) String() string { return nameOf(namesCause, c) }

// MarshalText implements [encoding.TextMarshaler].
func (c Cause) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Cause) UnmarshalText(text []byte) error {
	return setNamed(c, namesCause, "a cause", string(text))
}

// SMCause is an ESM or 5GSM cause.
type SMCause uint8

// The values of SMCause.
const (
	SMInsufficientResources SMCause = 26
	SMUnknownAPN            SMCause = 27
	SMRegularDeactivation   SMCause = 36
)

var namesSMCause = map[SMCause]string{
	SMInsufficientResources: "sminsufficientresources",
	SMUnknownAPN:            "smunknownapn",
	SMRegularDeactivation:   "smregulardeactivation",
}

// String returns the value's name.
func (c SMCause) String() string { return nameOf(namesSMCause, c) }

// MarshalText implements [encoding.TextMarshaler].
func (c SMCause) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *SMCause) UnmarshalText(text []byte) error {
	return setNamed(c, namesSMCause, "a cause", string(text))
}
