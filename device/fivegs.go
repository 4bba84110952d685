package device

// FiveGS holds the settings that only 5GMM and 5GSM read.
type FiveGS struct {
	// MICO asks for mobile initiated connection only mode (TS 24.501 5.3.6).
	MICO bool `key:"mico"`
}

// FiveGSFiles are the USIM's files that only 5GMM reads (TS 31.102 4.4.11).
type FiveGSFiles struct {
	// RoutingIndicator is up to four digits. Empty is 0.
	RoutingIndicator string `key:"routing-indicator"`
}
