package rules

import (
	"slices"

	"verifyd/core/abi"
)

// erasedName names what still counts of an erased history. Without the secret it says nothing of whose that is.
func (d *decision) erasedName(history string) string {
	tenant := d.in.Event.Tenant
	return "e:" + tenant + ":" + toHex(d.core.keys.mark(tenant, "", history)[:16])
}

// recallErased fills a history that has no record with what erasing it has left.
func (d *decision) recallErased(h *history) *abi.Refusal {
	_, refusal := d.read(d.erasedName(h.name), h)
	return refusal
}

func (d *decision) person(p *abi.Person) *abi.Refusal {
	standing := new(abi.Standing)
	d.out.Reply.Standing = standing
	if p.Action == abi.PersonMatch {
		return d.matchPerson(p.Candidates, standing)
	}
	if len(p.Candidates) != 1 || !slices.Contains([]string{abi.PersonLook, abi.PersonUnlock, abi.PersonForget}, p.Action) {
		return unknownEvent()
	}
	h, refusal := d.moveToHistory(p.Candidates[0])
	if refusal != nil {
		return refusal
	}
	if d.checkLock(h) != nil {
		standing.LockedUntil = h.wrongAt + day
	}
	if h.wrongCodes > 0 {
		standing.CountsUntil = h.wrongAt + day
	}
	for _, s := range slices.Concat(h.sends, h.spared) {
		standing.CountsUntil = max(standing.CountsUntil, s.at+d.window())
	}
	switch p.Action {
	case abi.PersonUnlock:
		if erased := d.erasedName(h.name); slices.Contains(d.out.Reads, erased) {
			h.name = erased // Lifting a lock must not store the recipient again.
		}
		h.noteCode(true, d.in.Now)
	case abi.PersonForget:
		d.forget(h, standing.CountsUntil)
	}
	return nil
}

func (d *decision) matchPerson(candidates []string, standing *abi.Standing) *abi.Refusal {
	recipient, refusal := d.parseAnyRecipient("recipient", d.in.Event.Recipient)
	if refusal != nil {
		return refusal
	}
	shared := sharedName(recipient)
	standing.Names = slices.Compact([]string{recipient, shared})
	for _, candidate := range candidates {
		if sharedName(candidate) == shared {
			d.out.Reply.Found = append(d.out.Reply.Found, candidate)
		}
	}
	return nil
}

// forget deletes a history, and keeps the times that count under a name that hides whose they are.
func (d *decision) forget(h *history, until int64) {
	erased := d.erasedName(h.name)
	d.out.Writes = append(d.out.Writes, abi.Write{Name: h.name})
	if until == 0 {
		d.out.Writes = append(d.out.Writes, abi.Write{Name: erased})
		return
	}
	for i := range h.sends {
		h.sends[i].job = ""
	}
	// A history that grows out of this one inherits the time, and so outlasts it.
	h.sessions = index{until: until}
	d.write(erased, h, "", until)
}
