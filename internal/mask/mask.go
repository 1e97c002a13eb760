// Package mask makes text fit for logs, lists and headers: without a code or most of a recipient, and on one line.
package mask

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Recipient keeps enough of a number or an address to recognise it, and too
// little to reach it: +47******78, k***@example.com.
func Recipient(recipient string) string {
	if at := strings.LastIndexByte(recipient, '@'); at >= 0 {
		_, first := utf8.DecodeRuneInString(recipient[:at])
		if first == at {
			first = 0
		}
		return recipient[:first] + "***" + recipient[at:]
	}
	if len(recipient) < 8 {
		return strings.Repeat("*", len(recipient))
	}
	return recipient[:3] + strings.Repeat("*", len(recipient)-5) + recipient[len(recipient)-2:]
}

// subscriber is how many digits every format of a number ends with.
const subscriber = 6

// In masks a recipient wherever a server's answer quotes it: an address in any
// case, and a number with or without its country code.
func In(text, recipient string) string {
	bare, masked := strings.TrimPrefix(recipient, "+"), strings.TrimPrefix(Recipient(recipient), "+")
	if text == "" || bare == "" {
		return text
	}
	if bare == recipient {
		if quoted, err := regexp.Compile("(?i)" + regexp.QuoteMeta(bare)); err == nil {
			return quoted.ReplaceAllLiteralString(text, masked)
		}
	}
	text = strings.ReplaceAll(text, bare, masked)
	if n := len(bare); n > subscriber {
		text = strings.ReplaceAll(text, bare[n-subscriber:], "****"+bare[n-2:])
	}
	return text
}

// Code hides a code, for servers that quote the message when they refuse it.
func Code(text, code string) string {
	if code == "" {
		return text
	}
	return strings.ReplaceAll(text, code, "[code]")
}

// Reason makes a carrier's words on a message fit for a log, and for other tenants' eyes.
func Reason(text, recipient, code string) string { return Code(In(text, recipient), code) }

// OneLine puts one space for each run of spaces and control characters, and none at the ends.
func OneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || BreaksLine(r) }), " ")
}

// BreaksLine reports whether r is a control character, or the end of a line or paragraph.
func BreaksLine(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp) }
