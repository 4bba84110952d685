// Package radio holds what NAS sees of the layers below it: cells and what
// they broadcast, connection set-up and release, and paging. The UE and the
// network share these types; no radio protocol is encoded.
package radio
