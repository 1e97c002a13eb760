package rules

import (
	"slices"

	"verifyd/core/abi"
)

// A history is what a tenant remembers of a recipient across sessions. It is in
// the partition of the recipient's sessions, so its limits are exact.
type history struct {
	// sends holds those within the window, oldest first. The spared ones were
	// verified or never left, and count only against the ceiling.
	sends, spared []send
	// wrongCodes counts those since the last right one, and the last was at wrongAt.
	wrongCodes int64
	wrongAt    int64
	sessions   index

	// name and changed are not stored.
	name    string
	changed bool
}

func (h *history) Fields(c *abi.Codec) {
	abi.Repeated(c, 1, &h.sends)
	c.Int(2, &h.wrongCodes)
	c.Int(3, &h.wrongAt)
	c.Message(4, &h.sessions)
	abi.Repeated(c, 5, &h.spared)
}

type send struct {
	at int64
	// job is set if the session is in another partition.
	job string
}

func (s *send) Fields(c *abi.Codec) {
	c.Int(1, &s.at)
	c.String(2, &s.job)
}

// sendsAfter returns the sends that are later than a time.
func sendsAfter(sends []send, at int64) []send {
	for len(sends) > 0 && sends[0].at <= at {
		sends = sends[1:]
	}
	return sends
}

// historyName is recipientRecord for a recipient that the decision names again and again.
func (d *decision) historyName(recipient string) string {
	if d.named.recipient != recipient || d.named.record == "" {
		d.named.recipient, d.named.record = recipient, d.recipientRecord(recipient)
	}
	return d.named.record
}

// readHistory returns a recipient's history, less what no longer counts.
func (d *decision) readHistory(recipient string) (*history, *abi.Refusal) {
	name := d.historyName(recipient)
	if d.history != nil && d.history.name == name {
		return d.history, nil
	}
	h := d.newHistory(name)
	found, refusal := d.read(h.name, h)
	if !found && refusal == nil && d.in.Event.Erased {
		refusal = d.recallErased(h)
	}
	if refusal != nil {
		return nil, refusal
	}
	since := d.in.Now - d.window()
	h.sends, h.spared = sendsAfter(h.sends, since), sendsAfter(h.spared, since)
	if h.wrongAt+day <= d.in.Now {
		h.wrongCodes, h.wrongAt = 0, 0
	}
	d.history = h
	return h, nil
}

// moveToHistory is readHistory for a decision that has no session to give it its partition.
func (d *decision) moveToHistory(recipient string) (*history, *abi.Refusal) {
	d.out.Partition = int64(abi.PartitionOf(d.historyName(recipient)))
	return d.readHistory(recipient)
}

// saveHistory keeps the history for as long as any of it counts.
func (d *decision) saveHistory() {
	h := d.history
	if h == nil || !h.changed {
		return
	}
	until := max(h.wrongAt+day, h.sessions.until)
	for _, sends := range [][]send{h.sends, h.spared} {
		if len(sends) > 0 {
			until = max(until, sends[len(sends)-1].at+d.window())
		}
	}
	d.write(h.name, h, "", until)
}

// checkLock refuses a recipient whom too many wrong codes have locked (NIST SP 800-63B-4 §3.1.3.2).
func (d *decision) checkLock(h *history) *abi.Refusal {
	if limit := wrongCodes.of(d.policy.Limits.WrongCodes); limit > 0 && h.wrongCodes >= limit {
		return limited(abi.ReasonWrongCodes, itoa(h.wrongCodes)+" wrong codes in a row have locked this recipient for a day", h.wrongAt+day-d.in.Now)
	}
	return nil
}

// unlockedHistory returns the history of a recipient who is not locked.
func (d *decision) unlockedHistory(recipient string) (*history, *abi.Refusal) {
	h, refusal := d.readHistory(recipient)
	if refusal != nil {
		return nil, refusal
	}
	return h, d.checkLock(h)
}

func (h *history) noteCode(right bool, now int64) {
	switch {
	case !right:
		h.wrongCodes, h.wrongAt, h.changed = h.wrongCodes+1, now, true
	case h.wrongCodes > 0:
		h.wrongCodes, h.wrongAt, h.changed = 0, 0, true
	}
}

// ceilingFactor times sends_per_recipient bounds a recipient's sends, whatever becomes of them.
const ceilingFactor = 6

// checkRoom refuses a send that would be one too many.
func (d *decision) checkRoom(h *history) *abi.Refusal {
	limit, counted := int(sendsPerRecipient.of(d.policy.Limits.SendsPerRecipient)), h.sends
	if ceiling := ceilingFactor * limit; limit > 0 && len(h.sends) < limit && len(h.sends)+len(h.spared) >= ceiling {
		limit, counted = ceiling, slices.Clone(h.spared)
		for _, s := range h.sends {
			counted = insertSend(counted, s)
		}
	}
	if limit <= 0 || len(counted) < limit {
		return nil
	}
	message := "this recipient has been sent " + itoa(int64(limit)) + " codes within " + itoa(d.window()/second) + " seconds"
	return limited(abi.ReasonRecipientSends, message, counted[len(counted)-limit].at+d.window()-d.in.Now)
}

// noteSend counts a send that checkRoom has let through.
func (d *decision) noteSend(h *history, job string) {
	if sendsPerRecipient.of(d.policy.Limits.SendsPerRecipient) > 0 {
		h.sends, h.changed = insertSend(h.sends, send{at: d.in.Now, job: job}), true
	}
}

func insertSend(sends []send, s send) []send {
	sends = append(sends, s)
	for i := len(sends) - 1; i > 0 && sends[i-1].at > s.at; i-- {
		sends[i], sends[i-1] = sends[i-1], s
	}
	return sends
}

// spare stops the send at an index from counting against the limit. A negative index is none.
func (h *history) spare(i int) {
	if i >= 0 {
		h.spared, h.changed = insertSend(h.spared, send{at: h.sends[i].at}), true
		h.sends = append(h.sends[:i], h.sends[i+1:]...)
	}
}

// indexOf returns where a job is among the sends, or -1.
func (h *history) indexOf(job string) int {
	return slices.IndexFunc(h.sends, func(s send) bool { return job != "" && s.job == job })
}
