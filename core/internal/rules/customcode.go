package rules

import (
	"slices"
	"strings"

	"verifyd/core/abi"
)

// parseCustomCode reads a caller's own code. It is sent as it is written, since
// a caller that checks it may mind the case of its letters.
func (d *decision) parseCustomCode(text string) (string, *abi.Refusal) {
	code, least := strings.TrimSpace(text), d.codeLengths().least
	switch {
	case code == "":
		return "", nil
	case !d.policy.AllowCustomCode:
		return "", invalid("custom_code", "needs the tenant's setting allow_custom_code")
	case int64(len(code)) < least || len(code) > abi.MaxCodeLength || !alphanumericOr(code, ""):
		return "", invalid("custom_code", "must be "+itoa(least)+" to "+itoa(abi.MaxCodeLength)+" digits or letters from A to Z")
	}
	return code, nil
}

// checkSpeakable refuses a call that would have to read letters. An empty code is one that the core will draw.
func checkSpeakable(field, channel, code string) *abi.Refusal {
	if channel == abi.Voice && code != "" && !allDigits(code) {
		return invalid(field, "cannot be a call: the custom code has letters, and a call reads only digits")
	}
	return nil
}

// customCode returns a live session's code if its caller made it, or nothing.
func (d *decision) customCode(s *session) (string, *abi.Refusal) {
	if !s.CustomCode {
		return "", nil
	}
	return d.core.keys.code(s)
}

// replace makes a session, and cancels the recipient's live one, whose code the caller
// has given up. A start that is refused leaves that one as it was.
func (d *decision) replace(live *session, o *order) *abi.Refusal {
	id := d.in.Event.Session // It is set after an admission.
	if id == "" {
		id = d.newID(o)
	}
	old := *live // The new session takes its place in the scratch.
	old.Deliveries, old.notes = slices.Clone(old.Deliveries), slices.Clone(old.notes)
	if refusal := d.create(id, o); refusal != nil || d.out.Then != nil {
		return refusal
	}
	d.end(&old, abi.Cancelled)
	d.save(&old)
	return nil
}
