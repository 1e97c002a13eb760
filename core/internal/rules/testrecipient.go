package rules

import (
	"slices"
	"strings"

	"verifyd/core/abi"
)

const (
	maxTestRecipients = 100
	// sealedMark starts a fixed code in the form that is stored.
	sealedMark = "sealed:"
)

// testCode returns the fixed code of a test recipient, or nothing.
func (d *decision) testCode(recipient string) (string, *abi.Refusal) {
	for _, t := range d.policy.TestRecipients {
		if abi.SameRecipient(t.Recipient, recipient) {
			if code, ok := d.openTestCode(t); ok {
				return code, nil
			}
			return "", unavailable("this test recipient's code was sealed with a secret that this edge does not have; set the code again")
		}
	}
	return "", nil
}

func (d *decision) openTestCode(t abi.TestRecipient) (string, bool) {
	sealed := fromHex(strings.TrimPrefix(t.Code, sealedMark))
	code, err := d.core.keys.sessions.Open(sealed, d.recipientRecord(t.Recipient))
	return code, err == nil
}

// configureTestRecipients normalises the recipients, and seals each code with the current secret.
func (d *decision) configureTestRecipients(list []abi.TestRecipient, leastDigits int64) (refusal *abi.Refusal) {
	if len(list) > maxTestRecipients {
		return invalid("test_recipients", "has more than "+itoa(maxTestRecipients)+" entries")
	}
	for i := range list {
		t, field := &list[i], item("test_recipients", i)
		code, opened := d.openTestCode(*t) // It was sealed for the spelling that was stored.
		if t.Recipient, refusal = d.parseAnyRecipient(field+".recipient", t.Recipient); refusal != nil {
			return refusal
		}
		if slices.ContainsFunc(list[:i], func(other abi.TestRecipient) bool { return other.Recipient == t.Recipient }) {
			return invalid(field+".recipient", "is on the list twice")
		}
		if !opened {
			code, opened = d.openTestCode(*t)
		}
		if !opened {
			if strings.HasPrefix(t.Code, sealedMark) {
				return invalid(field+".code", "was sealed for another recipient or with another secret; give its digits again")
			}
			code = strings.Map(codeRune, t.Code)
		}
		if !allDigits(code) || int64(len(code)) < leastDigits || len(code) > 8 {
			return invalid(field+".code", "must be "+itoa(leastDigits)+" to 8 digits")
		}
		// The nonce follows from what is sealed, so saving twice changes nothing.
		context := d.recipientRecord(t.Recipient)
		nonce := d.core.keys.nonceOf("verifyd test code nonce " + context + " " + code)
		t.Code = sealedMark + toHex(d.core.keys.sessions[0].Seal(nonce, []byte(code), context))
	}
	return nil
}
