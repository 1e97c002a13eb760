package rules

import (
	"strings"

	"verifyd/core/abi"
	"verifyd/core/seal"
)

// A session is the stored record of a verification.
//
//	pending ⇄ delivered
//	   └────────┴─→ verified | failed | expired | cancelled
type session struct {
	abi.Session
	// digest and sealedCode are erased when the session ends.
	digest     string
	sealedCode string
	// callingCode, premium and landline complete the facts about the recipient.
	callingCode int64
	premium     bool
	landline    bool
	// network is that of the start's client IP.
	network string
	// steps is the fallback chain, of which stepsTaken are behind.
	steps      []step
	stepsTaken int64
	// appHash, appName and template are the start's own choices, if it made any.
	appHash  string
	appName  string
	template string
	// notes go with Deliveries, though some may be missing.
	notes []note
	// void marks, for a moment, the id of a start that was refused. Nothing else is set.
	void bool

	// record is its name, and changed says that it must be written. They are not stored.
	record  string
	changed bool
}

func (s *session) Fields(c *abi.Codec) {
	c.Message(1, &s.Session)
	c.String(2, &s.digest)
	c.String(3, &s.sealedCode)
	c.Int(4, &s.callingCode)
	c.Bool(5, &s.premium)
	c.String(6, &s.network)
	abi.Repeated(c, 7, &s.steps)
	c.Int(8, &s.stepsTaken)
	c.String(9, &s.appHash)
	abi.Repeated(c, 10, &s.notes)
	c.Bool(11, &s.void)
	c.Bool(12, &s.landline)
	c.String(13, &s.appName)
	c.String(14, &s.template)
}

// address returns the facts about the session's recipient, or about a step's.
func (s *session) address(recipient string) abi.Address {
	for _, st := range s.steps {
		if st.to.Normal == recipient {
			return st.to
		}
	}
	return abi.Address{Normal: s.Recipient, Country: s.Country, CallingCode: s.callingCode, Premium: s.premium, Landline: s.landline}
}

// readSession returns the event's tenant's session, or nil.
func (d *decision) readSession(id string) (*session, *abi.Refusal) {
	id, ok := parseSessionID(id)
	if !ok {
		return nil, nil
	}
	d.out.Partition = int64(abi.SessionPartition(id))
	s := d.newSession()
	s.record = d.sessionRecord(id)
	found, refusal := d.read(s.record, s)
	if !found || s.void || s.Tenant != d.in.Event.Tenant || d.in.Event.Scope != "" && s.Scope != d.in.Event.Scope {
		return nil, refusal
	}
	return s, nil
}

// eventSession returns the session that the event names by id or by recipient, or nil.
func (d *decision) eventSession() (*session, *abi.Refusal) {
	e := &d.in.Event
	if e.Session != "" || e.Recipient == "" {
		return d.readSession(e.Session)
	}
	recipient, refusal := d.parseAnyRecipient("recipient", e.Recipient)
	if refusal != nil {
		return nil, refusal
	}
	return d.latestSession(recipient)
}

// requireSession refuses a request whose body names no session.
func (d *decision) requireSession() *abi.Refusal {
	if strings.TrimSpace(d.in.Event.Session) == "" && d.in.Event.Recipient == "" {
		return invalid("session_id", "is required")
	}
	return nil
}

// withSession brings the event's session up to the present, applies change if
// there is one, and answers with the session. An expiry is written by whichever
// event sees it first, so an edge with a slower clock cannot undo it.
func (d *decision) withSession(change func(*session) *abi.Refusal) *abi.Refusal {
	s, refusal := d.eventSession()
	if refusal != nil {
		return refusal
	}
	if s == nil {
		return noSuchSession()
	}
	// No caller waits for the answer to an outcome or a timer.
	awaited := d.in.Event.Outcome == nil && d.in.Event.Timer == nil
	if !s.Final() && d.in.Now >= s.ExpiresAt {
		d.end(s, abi.Expired)
		if awaited && d.in.Now >= s.ExpiresAt+d.in.Site.Retention {
			d.save(s)
			return noSuchSession()
		}
	}
	if change != nil {
		refusal = change(s)
	}
	if s.changed {
		d.save(s)
	}
	if awaited {
		d.answerWith(s)
	}
	return refusal
}

func noSuchSession() *abi.Refusal {
	return &abi.Refusal{Code: abi.SessionNotFound, Field: "session_id", Message: "there is no such session; use the session_id that start returned"}
}

func (d *decision) answerWith(s *session) { d.out.Reply.Session = &s.Session }

// abridge empties most of the reply's session if the event asks for that, so it comes last in a decision.
func (d *decision) abridge() {
	if s := d.out.Reply.Session; s != nil && d.in.Event.Brief {
		*s = abi.Session{
			ID: s.ID, Tenant: s.Tenant, Status: s.Status, Channel: s.Channel, Recipient: s.Recipient, Locale: s.Locale,
			CreatedAt: s.CreatedAt, ExpiresAt: s.ExpiresAt, EndedAt: s.EndedAt,
		}
	}
}

// save keeps a live session until its expiry timer has had time to end it, however short the retention.
func (d *decision) save(s *session) {
	retention := d.in.Site.Retention
	if !s.Final() {
		retention = max(retention, day)
	}
	d.write(s.record, s, d.historyName(s.Recipient), s.ExpiresAt+retention)
}

// sessionRecord is abi.SessionRecord without an allocation.
func (d *decision) sessionRecord(id string) string { return d.join(abi.SessionRecord(""), id) }

func (d *decision) expiryTimer(s *session) string { return d.join(s.ID, "/x") }

func (d *decision) nonce() string { return d.random(seal.NonceSize) }
