package abi

import "strings"

// SessionIDLength is that of a session id, which is a UUID in lower case (RFC 9562 §4).
const SessionIDLength = 36

const hexDigits = "0123456789abcdef"

// octetPlaces are where an id spells each of its 16 bytes.
var octetPlaces = [16]uint8{0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34}

// nibbles gives the value of a lower-case hex digit, and 0xff for any other byte.
// A table costs no branch, which is dear in WebAssembly.
var nibbles = func() (table [256]byte) {
	for c := range table {
		table[c] = byte(strings.IndexByte(hexDigits, byte(c)))
	}
	return table
}()

// SessionID spells 16 bytes as a session id. Missing ones count as zero.
func SessionID(packed string) string {
	var b [16]byte
	copy(b[:], packed)
	id := [SessionIDLength]byte{8: '-', 13: '-', 18: '-', 23: '-'}
	for i, at := range &octetPlaces {
		id[at], id[at+1] = hexDigits[b[i]>>4], hexDigits[b[i]&0xf]
	}
	return string(id[:])
}

// PackSessionID returns the bytes that a session id spells, and whether it is one.
func PackSessionID(id string) (b [16]byte, ok bool) {
	if len(id) != SessionIDLength {
		return b, false
	}
	var all byte
	for i, at := range &octetPlaces {
		high, low := nibbles[id[at]], nibbles[id[at+1]]
		b[i], all = high<<4|low, all|high|low
	}
	return b, all < 16 && id[8] == '-' && id[13] == '-' && id[18] == '-' && id[23] == '-'
}

// SessionPartition returns the partition that a session id carries in its first
// two digits. The id must be in lower case.
func SessionPartition(id string) uint8 {
	var p uint8
	for i := range min(2, len(id)) {
		p = p<<4 | nibbles[id[i]]&0xf
	}
	return p
}

// SessionRecord names the record of a session. A host that remembers it, and
// the record that it links to, can save a round trip by passing them in.
func SessionRecord(id string) string { return "s:" + id }
