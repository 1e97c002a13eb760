package rules

import (
	"cmp"
	"slices"

	"verifyd/core/abi"
)

// maxIndexed is how many of its latest sessions a recipient or a client reference leads to.
const maxIndexed = 20

// An index lists sessions, oldest first.
type index struct {
	entries []entry
	// until is when the last of them is erased.
	until int64
}

type entry struct {
	// id holds the 16 bytes of the session's id.
	id    string
	scope string
}

func (x *index) Fields(c *abi.Codec) {
	abi.Repeated(c, 1, &x.entries)
	c.Int(2, &x.until)
}

func (e *entry) Fields(c *abi.Codec) {
	c.String(1, &e.id)
	c.String(2, &e.scope)
}

func (x *index) add(id, scope string, until int64) {
	b, _ := abi.PackSessionID(id)
	if e := (entry{id: string(b[:]), scope: scope}); !slices.Contains(x.entries, e) {
		x.entries = append(x.entries[max(len(x.entries)+1-maxIndexed, 0):], e)
	}
	x.until = max(x.until, until)
}

// index makes a new session findable. Its client reference is in another
// partition, so a task does that part.
func (d *decision) index(s *session) {
	until := s.ExpiresAt + d.in.Site.Retention
	d.history.sessions.add(s.ID, s.Scope, until)
	d.history.changed = true
	if s.ClientReference != "" {
		d.queueEvent(s.ID+"/i", 0, abi.Event{Session: s.ID, Index: s.ClientReference, IndexUntil: until})
	}
}

func (d *decision) readReference(reference string) (string, *index, *abi.Refusal) {
	name, x := d.recordOfText("c:", reference), new(index)
	d.out.Partition = int64(abi.PartitionOf(name))
	_, refusal := d.read(name, x)
	return name, x, refusal
}

func (d *decision) indexReference(reference string) *abi.Refusal {
	e := &d.in.Event
	name, x, refusal := d.readReference(reference)
	if refusal != nil || !isSessionID(e.Session) {
		return refusal
	}
	x.add(e.Session, "", cmp.Or(e.IndexUntil, d.in.Now+maxTTLSeconds.most*second+d.in.Site.Retention))
	d.write(name, x, "", x.until)
	d.endTask()
	return nil
}

// latestSession returns a recipient's latest session in the event's scope, or nil.
func (d *decision) latestSession(recipient string) (*session, *abi.Refusal) {
	h, refusal := d.moveToHistory(recipient)
	if refusal != nil {
		return nil, refusal
	}
	for _, e := range slices.Backward(h.sessions.entries) {
		if e.scope != d.in.Event.Scope {
			continue
		}
		// Addresses that differ in the case of a letter beyond ASCII share the index, and nothing else.
		if s, refusal := d.readSession(abi.SessionID(e.id)); s == nil || abi.SameRecipient(s.Recipient, recipient) {
			return s, refusal
		}
	}
	return nil, nil
}

func (d *decision) find() *abi.Refusal {
	if p := d.in.Event.Person; p != nil {
		return d.person(p)
	}
	x, refusal := d.searchedIndex()
	if refusal != nil {
		return refusal
	}
	for _, e := range slices.Backward(x.entries) {
		d.out.Reply.Found = append(d.out.Reply.Found, abi.SessionID(e.id))
	}
	return nil
}

func (d *decision) searchedIndex() (*index, *abi.Refusal) {
	if d.in.Event.Recipient == "" {
		_, x, refusal := d.readReference(d.in.Event.ClientReference)
		return x, refusal
	}
	recipient, refusal := d.parseAnyRecipient("recipient", d.in.Event.Recipient)
	if refusal != nil {
		return nil, refusal
	}
	h, refusal := d.moveToHistory(recipient)
	if refusal != nil {
		return nil, refusal
	}
	return &h.sessions, nil
}
