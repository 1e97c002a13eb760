package rules

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"verifyd/core/abi"
)

// Limits on what a request stores.
const (
	maxClientReference = 255
	maxMetadataSize    = 8 << 10
	maxMetadataDepth   = 32
)

// parseChannel reads a channel in any letter case. Empty gives fallback.
func parseChannel(field, text, fallback string) (string, *abi.Refusal) {
	switch channel := strings.ToLower(strings.TrimSpace(text)); channel {
	case "":
		return fallback, nil
	case abi.SMS, abi.Voice, abi.Email, abi.WhatsApp:
		return channel, nil
	}
	return "", invalid(field, notAChannel)
}

const notAChannel = "must be sms, voice, email or whatsapp"

// A span is the range and the default of a whole number.
type span struct{ least, most, usual int64 }

// parse reads 6, " 6 " and 6.0 alike. Empty gives the default.
func (s span) parse(field, text string) (int64, *abi.Refusal) {
	text = strings.TrimSpace(text)
	if text == "" {
		return s.usual, nil
	}
	if whole, fraction, ok := strings.Cut(text, "."); ok && strings.Trim(fraction, "0") == "" && len(fraction) != 3 {
		text = whole // But not 300.000, where the point may group thousands.
	}
	n, ok := abi.ParseDigits(text)
	if !ok {
		n = s.least - 1
	}
	return n, s.check(field, n)
}

func (s span) check(field string, n int64) *abi.Refusal {
	if n < s.least || n > s.most {
		return invalid(field, "must be a whole number from "+itoa(s.least)+" to "+itoa(s.most))
	}
	return nil
}

// item names an entry of a list in a refusal.
func item(field string, i int) string { return field + "[" + strconv.Itoa(i) + "]" }

// checkLine accepts one line of text of at most limit characters.
func checkLine(field, text string, limit int64) *abi.Refusal {
	if text == "" {
		return nil
	}
	if int64(utf8.RuneCountInString(text)) > limit {
		return invalid(field, "is longer than "+itoa(limit)+" characters")
	}
	if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
		return invalid(field, "must be one line of UTF-8 text, without control characters")
	}
	return nil
}

func checkMetadata(json string) *abi.Refusal {
	switch {
	case json == "":
		return nil
	case json[0] != '{':
		return invalid("metadata", "must be a JSON object")
	case len(json) > maxMetadataSize:
		return &abi.Refusal{Code: abi.TooLarge, Field: "metadata", Message: "metadata is " + itoa(int64(len(json))) + " bytes; the limit is 8 KiB"}
	case jsonDepth(json) > maxMetadataDepth:
		return &abi.Refusal{Code: abi.TooLarge, Field: "metadata", Message: "metadata is nested deeper than 32 levels"}
	}
	return nil
}

// jsonDepth returns how deep the objects and arrays of valid JSON nest.
func jsonDepth(json string) int {
	depth, deepest, quoted := 0, 0, false
	for i := 0; i < len(json); i++ {
		switch c := json[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{' || c == '[':
			depth++
			deepest = max(deepest, depth)
		case c == '}' || c == ']':
			depth--
		}
	}
	return deepest
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func isLetter(r rune) bool { return r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' }

// alphanumericOr reports whether text has nothing but ASCII letters, digits and the given characters.
func alphanumericOr(text, others string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return !isLetter(r) && !isDigit(r) && !strings.ContainsRune(others, r) })
}

func allDigits(s string) bool {
	for i := range len(s) {
		if !isDigit(rune(s[i])) {
			return false
		}
	}
	return s != ""
}

// isPlain reports whether text is printable ASCII, and so needs no closer look.
func isPlain(text string) bool {
	for i := range len(text) {
		if text[i]-' ' > '~'-' ' {
			return false
		}
	}
	return true
}
