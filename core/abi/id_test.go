package abi

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestASessionIDSpellsItsBytes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := rapid.SliceOfN(rapid.Byte(), 16, 16).Draw(t, "bytes")
		id := SessionID(string(b))
		if want := fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:]); id != want {
			t.Fatalf("got %s, want %s", id, want)
		}
		if packed, ok := PackSessionID(id); !ok || packed != [16]byte(b) || SessionPartition(id) != b[0] {
			t.Fatalf("%s packs to %x, %v, in partition %d", id, packed, ok, SessionPartition(id))
		}
		at := rapid.IntRange(0, SessionIDLength-1).Draw(t, "place")
		for _, bad := range []string{id[:at] + "G" + id[at+1:], id[:at], strings.ReplaceAll(id, "-", "0")} {
			if _, ok := PackSessionID(bad); ok {
				t.Fatalf("%q passes for an id", bad)
			}
		}
	})
}
