package twilio

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"

	"verifyd/core/abi"
)

// isSID reports whether text is a two-letter prefix and 32 hex digits.
func isSID(prefix, text string) bool {
	digits, ok := strings.CutPrefix(text, prefix)
	return ok && len(digits) == 32 && strings.Trim(digits, "0123456789abcdefABCDEF") == ""
}

func verificationSID(session string) string { return "VE" + strings.ReplaceAll(session, "-", "") }

// sessionID is the inverse of verificationSID.
func sessionID(sid string) (string, bool) {
	if !isSID("VE", sid) {
		return "", false
	}
	packed, _ := hex.DecodeString(sid[2:]) // They are hex digits.
	return abi.SessionID(string(packed)), true
}

// derivedSID gives a stable SID to something that has none.
func derivedSID(prefix, name string) string {
	sum := sha256.Sum256([]byte(name))
	return prefix + hex.EncodeToString(sum[:16])
}
