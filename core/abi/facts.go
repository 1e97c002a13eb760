package abi

import "strings"

// Why an address could not be read.
const (
	ProblemNotANumber     = "not_a_number"
	ProblemNoCountryCode  = "no_country_code"
	ProblemBadCountryCode = "bad_country_code"
	ProblemTooShort       = "too_short"
	ProblemTooLong        = "too_long"
	ProblemBadLength      = "bad_length"
	ProblemBadDomain      = "bad_domain"
)

// SplitMailbox takes `Name <address>` apart, so that the address can be looked
// up. Text without angle brackets is an address alone.
func SplitMailbox(text string) (name, address string) {
	text = strings.TrimSpace(text)
	open := strings.LastIndexByte(text, '<')
	if open < 0 || !strings.HasSuffix(text, ">") {
		return "", text
	}
	return strings.Trim(text[:open], ` "`), text[open+1 : len(text)-1]
}

// SameRecipient reports whether two are certainly one. Mail servers ignore the
// case of ASCII letters, but İ, ı and i, or å and Å, can be different mailboxes.
func SameRecipient(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range len(a) {
		if lower := a[i] | 0x20; a[i] != b[i] && (lower != b[i]|0x20 || lower < 'a' || lower > 'z') {
			return false
		}
	}
	return true
}
