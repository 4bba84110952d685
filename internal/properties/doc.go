// Package properties tests what must hold for the UE whatever happens to it,
// over random sequences of cell changes, time, power cycles, requests and
// downlink messages. It has only tests.
//
// A plain go test runs the same sequences every time. UESIM_SEQUENCES sets their
// number, and -rapid.seed picks others:
//
//	UESIM_SEQUENCES=1000000 go test -v -timeout 0 ./internal/properties
//
// A sequence that fails is shrunk, and printed as a scenario.
package properties
