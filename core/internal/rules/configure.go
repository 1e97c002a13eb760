package rules

import (
	"cmp"
	"slices"
	"strings"

	"verifyd/core/abi"
)

// An SMS originator holds 11 characters or 15 digits (3GPP TS 23.040 §9.1.2.5, ITU-T E.164).
const (
	maxSenderName   = 11
	maxSenderDigits = 15
)

// configure validates a tenant's settings and answers with their clean form.
func (d *decision) configure(p *abi.Policy) (refusal *abi.Refusal) {
	if p.SMSSender, refusal = parseSender("sms_sender", p.SMSSender); refusal != nil {
		return refusal
	}
	if p.DefaultRegion, refusal = d.parseRegion("default_region", p.DefaultRegion); refusal != nil {
		return refusal
	}
	if p.CallerID, refusal = parseCallerID("caller_id", p.CallerID); refusal != nil {
		return refusal
	}
	if refusal = cmp.Or(
		cleanList("allowed_caller_ids", &p.AllowedCallerIDs, parseCallerID),
		cleanList("allowed_sms_senders", &p.AllowedSMSSenders, parseSender),
		cleanList("delegated", &p.Delegated, parseSettingName),
	); refusal != nil {
		return refusal
	}
	switch p.LandlineSMS = strings.ToLower(strings.TrimSpace(p.LandlineSMS)); p.LandlineSMS {
	case "", abi.LandlineSend, abi.LandlineRefuse, abi.LandlineCall:
	default:
		return invalid("landline_sms", "must be send, refuse or call")
	}
	if refusal = d.configureMessages(p); refusal != nil {
		return refusal
	}
	if refusal = configureLimits(&p.Limits); refusal != nil {
		return refusal
	}
	if refusal = d.configureFraud(&p.Fraud); refusal != nil {
		return refusal
	}
	if refusal = d.configureTestRecipients(p.TestRecipients, *p.Limits.MinCodeLength); refusal != nil {
		return refusal
	}
	d.out.Reply.Policy = p
	return d.preview(p)
}

// parseSettingName leaves it to the host to know the name.
func parseSettingName(_, text string) (string, *abi.Refusal) {
	return lowerASCII(strings.TrimSpace(text)), nil
}

// parseSender accepts a name, a number or a short code.
func parseSender(field, text string) (string, *abi.Refusal) {
	text = strings.TrimSpace(text)
	if text == "" {
		return "", nil
	}
	if !alphanumericOr(text, " .-_&'!+()") {
		return "", invalid(field, "can hold only the letters A to Z, digits, spaces and . - _ & ' ! + ( )")
	}
	if strings.ContainsFunc(text, isLetter) {
		if len(text) > maxSenderName {
			return "", invalid(field, "has "+itoa(int64(len(text)))+" characters; a name can have at most 11")
		}
		return text, nil
	}
	number := compactNumber(text)
	if digits := strings.TrimPrefix(number, "+"); !allDigits(digits) || len(digits) > maxSenderDigits {
		return "", invalid(field, "must be a name with a letter in it, or a number of at most 15 digits")
	}
	return number, nil
}

// parseCallerID asks only for the form of E.164: a carrier may give out numbers
// that libphonenumber does not know.
func parseCallerID(field, text string) (string, *abi.Refusal) {
	number := compactNumber(strings.TrimSpace(text))
	digits, international := strings.CutPrefix(number, "+")
	if number != "" && (!international || !allDigits(digits) || len(digits) < 4 || len(digits) > maxSenderDigits) {
		return "", invalid(field, "must be a phone number with its country code, such as +4721535030")
	}
	return number, nil
}

// leadingZeroCodes are the calling codes whose numbers can start with a 0 that is no trunk prefix.
var leadingZeroCodes = []string{"+39", "+225", "+229", "+241", "+242", "+378"}

// compactNumber drops the punctuation of a written number and the trunk prefix of "+46 (0)70", and reads 00 as +.
func compactNumber(text string) string {
	if before, after, ok := strings.Cut(text, "(0)"); ok {
		if code := compactNumber(before); strings.HasPrefix(code, "+") && len(code) <= 4 && !slices.Contains(leadingZeroCodes, code) {
			text = before + after
		}
	}
	number := strings.Map(func(r rune) rune {
		if strings.ContainsRune(" \u00a0.-()", r) {
			return -1
		}
		return r
	}, text)
	if rest, ok := strings.CutPrefix(number, "00"); ok {
		return "+" + rest
	}
	return number
}

func (d *decision) parseRegion(field, text string) (string, *abi.Refusal) {
	if slices.Contains(d.in.Facts.UnknownRegions, text) {
		return "", invalid(field, "must be a two-letter ISO 3166 country code, such as NO or GB")
	}
	return strings.ToUpper(strings.TrimSpace(text)), nil
}
