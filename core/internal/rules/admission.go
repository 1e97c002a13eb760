package rules

import (
	"slices"

	"verifyd/core/abi"
)

// A send counts in the history of its recipient's shared name. For a fallback
// address or an alias that is not the session's history, and lies in another
// partition. The event then goes there for an Admission, and comes back with the
// answer; what becomes of the send follows later, as an Amendment. An edge that
// dies in between has counted a send too many.

// countsIn tells whether a send counts in the session's own history, and names
// the recipient of another that it counts in, if any. An alias counts in both.
func (d *decision) countsIn(s *session, recipient string) (own bool, other string) {
	shared := sharedName(recipient)
	if shared == s.Recipient {
		return true, ""
	}
	name := d.historyName(s.Recipient)
	if d.recipientRecord(shared) == name {
		return true, ""
	}
	return d.recipientRecord(recipient) == name, shared
}

// admitRecipient counts the session's next send against the recipient's limit. h is the session's history.
func (d *decision) admitRecipient(s *session, h *history, recipient string) *abi.Refusal {
	own, other := d.countsIn(s, recipient)
	if own {
		if refusal := d.checkRoom(h); refusal != nil {
			return refusal
		}
	}
	if other != "" {
		// A host that does not know the field Job loses it on the way.
		a, job := d.in.Event.Admission, jobID(s, len(s.Deliveries))
		if a == nil || a.Recipient != other || a.Job != job && a.Job != "" {
			d.askAgain(&abi.Admission{Recipient: other, Job: job})
			return nil
		}
		if a.Refusal != nil {
			return a.Refusal
		}
	}
	if own {
		d.noteSend(h, "")
	}
	return nil
}

// askAgain has the host decide the event once more, with an admission or without.
func (d *decision) askAgain(a *abi.Admission) {
	then := d.in.Event
	then.Admission = a
	d.out.Then = &then
}

func (d *decision) decideAdmission(a *abi.Admission) *abi.Refusal {
	h, refusal := d.moveToHistory(a.Recipient)
	if refusal == nil {
		refusal = d.checkLock(h)
	}
	if refusal == nil && h.indexOf(a.Job) < 0 {
		if refusal = d.checkRoom(h); refusal == nil {
			d.noteSend(h, a.Job)
		}
	}
	d.askAgain(&abi.Admission{Recipient: a.Recipient, Decided: true, Refusal: refusal, Job: a.Job})
	return nil
}

// returnAdmission gives back the event's admission, unless this decision or one that it raced with has made the send.
func (d *decision) returnAdmission() {
	a, s := d.in.Event.Admission, &d.room.session
	if a == nil || !a.Decided || a.Refusal != nil || len(a.Job) <= abi.SessionIDLength {
		return
	}
	for n := range s.Deliveries {
		if delivery := &s.Deliveries[n]; jobID(s, n) == a.Job && !refusedStep(delivery) && sharedName(s.address(delivery.Recipient).Normal) == a.Recipient {
			return
		}
	}
	d.out.Partition = int64(abi.SessionPartition(a.Job))
	id := a.Job + "/r" + itoa(int64(abi.PartitionOf(a.Recipient))) // Ids are logged, and recipients are not.
	d.queueAmendment(a.Job[:abi.SessionIDLength], id, abi.Amendment{Recipient: a.Recipient, Job: a.Job})
}

// spare stops the nth delivery from counting against its recipient's limit.
func (d *decision) spare(s *session, n int) {
	note, delivery := s.note(n), &s.Deliveries[n]
	right := n == 0 && s.Status == abi.Verified
	if s.Test || refusedStep(delivery) || note.spared && !right {
		return
	}
	own, other := d.countsIn(s, s.address(delivery.Recipient).Normal)
	if own && !note.spared {
		// A history that cannot be read refuses every send anyway.
		if h, refusal := d.readHistory(s.Recipient); refusal == nil {
			h.spare(slices.Index(h.sends, send{at: delivery.At}))
		}
	}
	if other != "" {
		job := jobID(s, n)
		d.queueAmendment(s.ID, job+"/"+s.Status, abi.Amendment{Recipient: other, Job: job, RightCode: right})
	}
	note.spared = true
}

// shareWrongCode counts an alias's wrong code against its shared name too.
func (d *decision) shareWrongCode(s *session) {
	if _, other := d.countsIn(s, s.Recipient); other != "" && !s.Test {
		d.queueAmendment(s.ID, s.ID+"/w"+itoa(s.Attempts), abi.Amendment{Recipient: other, WrongCode: true})
	}
}

func (d *decision) queueAmendment(session, id string, a abi.Amendment) {
	d.queueEvent(id, 0, abi.Event{Session: session, Timer: &abi.Timer{}, Amendment: &a})
}

func (d *decision) amend(a *abi.Amendment) *abi.Refusal {
	h, refusal := d.moveToHistory(a.Recipient)
	if refusal != nil {
		return refusal
	}
	h.spare(h.indexOf(a.Job))
	if a.WrongCode || a.RightCode {
		h.noteCode(a.RightCode, d.in.Now)
	}
	d.endTask()
	return nil
}
