package rules

import "strings"

// A recipient has three names, from narrow to wide. Only abi.SameRecipient gives
// access to anything; the other two hold limits and lead to sessions.

func lowerASCII(text string) string {
	if isPlain(text) {
		return strings.ToLower(text)
	}
	lower := []byte(text)
	for i, c := range lower {
		if c >= 'A' && c <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	return string(lower)
}

// recipientRecord names what the tenant knows of a recipient, whatever the letter
// case. The name also picks the partition of the recipient's sessions.
func (d *decision) recipientRecord(recipient string) string {
	if isEmail(recipient) {
		recipient = strings.ToLower(recipient)
	}
	return d.join("r:", d.in.Event.Tenant, ":", recipient)
}

// sharedName returns the recipient whose limits and blocks an alias shares, or else the recipient itself.
func sharedName(recipient string) string {
	at := strings.LastIndexByte(recipient, '@')
	if at < 0 {
		return longSpelling(recipient)
	}
	local, domain := strings.ToLower(recipient[:at]), recipient[at:]
	if plus := strings.IndexByte(local, '+'); plus > 0 {
		local = local[:plus]
	}
	if domain == "@gmail.com" || domain == "@googlemail.com" {
		local, domain = strings.ReplaceAll(local, ".", ""), "@gmail.com"
	}
	return local + domain
}

// optionalDigits returns digits that people write or leave out in a number's country,
// where they stand, and how many characters the number has without them.
func optionalDigits(number string) (digits string, at, short int) {
	switch {
	case len(number) < 12:
	case number[:3] == "+54": // Argentina marks a mobile number with a 9.
		return "9", len("+54"), 13
	case number[:3] == "+55" && number[len(number)-8] >= '6': // Brazil gave mobile numbers a ninth digit.
		return "9", len("+5511"), 13
	case number[:4] == "+229": // Benin put 01 before every number.
		return "01", len("+229"), 12
	}
	return "", 0, 0
}

func longSpelling(number string) string {
	if digits, at, short := optionalDigits(number); len(number) == short {
		return number[:at] + digits + number[at:]
	}
	return number
}

func shortSpelling(number string) string {
	if digits, at, short := optionalDigits(number); len(number) == short+len(digits) && strings.HasPrefix(number[at:], digits) {
		return number[:at] + number[at+len(digits):]
	}
	return number
}
