package rules

import (
	"strings"

	"verifyd/core/abi"
)

// newSessionID makes a version 4 UUID (RFC 9562 §5.4) from 16 random bytes. Its
// first byte is the partition, which leaves 114 bits to chance.
func newSessionID(partition uint8, random string) string {
	var b [16]byte
	copy(b[:], random)
	b[0], b[6], b[8] = partition, b[6]&0x0f|0x40, b[8]&0x3f|0x80
	return abi.SessionID(string(b[:]))
}

// parseSessionID returns an id in its stored spelling.
func parseSessionID(text string) (string, bool) {
	if isSessionID(text) {
		return text, true
	}
	id := strings.ToLower(strings.TrimSpace(text))
	return id, isSessionID(id)
}

func isSessionID(id string) bool {
	_, ok := abi.PackSessionID(id)
	return ok
}

const hexDigits = "0123456789abcdef"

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
		data[i] = byte(strings.IndexByte(hexDigits, text[2*i])<<4 | strings.IndexByte(hexDigits, text[2*i+1]))
	}
	return string(data)
}
