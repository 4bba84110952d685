// Package uesim is a simulator of a phone's NAS layer: EMM (TS 24.301), 5GMM
// (TS 24.501) and network selection (TS 23.122) on a deterministic clock.
//
// This package has no API. Start with one of these:
//
//   - ue, a bare UE that takes octets from your own MME or AMF;
//   - sim, a test bench with UEs, cells and a network;
//   - scenario, which runs .scn files as subtests.
package uesim
