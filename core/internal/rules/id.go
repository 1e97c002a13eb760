package rules

import "strings"

const (
	hexDigits = "0123456789abcdef"
	idLength  = 36
)

// newSessionID makes a version 4 UUID (RFC 9562 §5.4) from 16 random bytes. Its
// first byte is the partition, which leaves 114 bits to chance.
func newSessionID(partition uint8, random string) string {
	var b [16]byte
	copy(b[:], random)
	b[0], b[6], b[8] = partition, b[6]&0x0f|0x40, b[8]&0x3f|0x80
	return spellID(string(b[:]))
}

// spellID writes 16 bytes as a session id.
func spellID(b string) string {
	id := [idLength]byte{8: '-', 13: '-', 18: '-', 23: '-'}
	for i, at := range octetPlaces[:min(len(b), len(octetPlaces))] {
		id[at], id[at+1] = hexDigits[b[i]>>4], hexDigits[b[i]&0xf]
	}
	return string(id[:])
}

// parseSessionID returns an id in its stored spelling.
func parseSessionID(text string) (string, bool) {
	if isSessionID(text) {
		return text, true
	}
	id := strings.ToLower(strings.TrimSpace(text))
	return id, isSessionID(id)
}

// nibbles gives the value of a lower-case hex digit, and 0xff for any other byte.
// A table costs no branch, which is dear in WebAssembly.
var nibbles = func() (table [256]byte) {
	for c := range table {
		table[c] = byte(strings.IndexByte(hexDigits, byte(c)))
	}
	return table
}()

// octetPlaces are where an id spells each of its 16 bytes.
var octetPlaces = [16]uint8{0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34}

// idBytes returns the bytes that a session id spells, and whether it is one.
func idBytes(id string) (b [16]byte, ok bool) {
	if len(id) != idLength {
		return b, false
	}
	var all byte
	for i, at := range &octetPlaces {
		high, low := nibbles[id[at]], nibbles[id[at+1]]
		b[i], all = high<<4|low, all|high|low
	}
	return b, all < 16 && id[8] == '-' && id[13] == '-' && id[18] == '-' && id[23] == '-'
}

func isSessionID(id string) bool {
	_, ok := idBytes(id)
	return ok
}

// toHex and fromHex stand in for encoding/hex, which would bring package fmt into core.wasm.
func toHex(data string) string {
	text := make([]byte, 0, 2*len(data))
	for _, b := range []byte(data) {
		text = append(text, hexDigits[b>>4], hexDigits[b&0xf])
	}
	return string(text)
}

// fromHex turns what is not hex into bytes that no key will open.
func fromHex(text string) string {
	data := make([]byte, len(text)/2)
	for i := range data {
		data[i] = nibbles[text[2*i]]<<4 | nibbles[text[2*i+1]]
	}
	return string(data)
}
