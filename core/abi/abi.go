// Package abi defines what crosses the boundary of core.wasm, and what the core
// and the gateways leave for each other in the store. The messages are Protocol
// Buffers. Change them in core.proto, which hosts in other languages read too,
// and run go generate to write their structs again.
//
// Times are Unix milliseconds and durations are milliseconds. An empty string
// and a zero number mean absent.
package abi

//go:generate go run ./generate

// Version is what the module's abi_version export returns. New fields and
// events do not change it.
const Version = 1

// MaxInput is the most bytes that the core accepts in one call.
const MaxInput = 1 << 20

// RandomSize is how many bytes Input.Random must hold.
const RandomSize = 96

// PartitionOf spreads names over 256 partitions with a folded FNV-1a hash.
// Stored data depends on it.
func PartitionOf(name string) uint8 {
	sum := uint32(2166136261)
	for i := range len(name) {
		sum = (sum ^ uint32(name[i])) * 16777619
	}
	return uint8(sum ^ sum>>8 ^ sum>>16 ^ sum>>24)
}
