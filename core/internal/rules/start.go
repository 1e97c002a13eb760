package rules

import "verifyd/core/abi"

const maxAttempts = 5

// start makes a session. With an idempotency key it takes two decisions, since
// the key and the recipient live in different partitions: the first ties the
// key to a session id, and the second makes that session unless it exists.
func (d *decision) start(req *abi.Start) *abi.Refusal {
	o, refusal := d.parseOrder(req)
	if refusal != nil {
		return refusal
	}
	if d.in.Event.Scope != "" {
		switch live, refusal := d.liveSession(o.recipient.Normal); {
		case refusal != nil:
			return refusal
		case live != nil:
			return d.startAgain(live, o)
		}
	}
	id := d.in.Event.Session
	if id == "" {
		if id = d.newID(o); req.IdempotencyKey == "" {
			return d.create(id, o)
		}
		return d.claimKey(o, id, "")
	}
	if a := d.in.Event.Admission; a != nil && a.Recipient == "" {
		return d.releaseKey(o, id, a.Refusal)
	}
	s, refusal := d.readSession(id)
	switch {
	case refusal != nil:
		return refusal
	case s != nil:
		// A repeat gets the answer that the first request got.
		s.Status = abi.Pending
		d.assess(s)
		d.answerWith(s)
		return nil
	case d.room.session.void:
		d.askAgain(&abi.Admission{Decided: true})
		return nil
	}
	if refusal = d.create(id, o); refusal == nil || req.IdempotencyKey == "" {
		return refusal
	}
	d.voidSession(id, refusal)
	return nil
}

func (d *decision) newID(o *order) string {
	return newSessionID(abi.PartitionOf(d.historyName(o.recipient.Normal)), d.random(16))
}

// liveSession returns the recipient's session in the event's scope, if it has time left for a send.
func (d *decision) liveSession(recipient string) (*session, *abi.Refusal) {
	s, refusal := d.latestSession(recipient)
	if s == nil || s.Final() || d.tooLateToSend(s) {
		return nil, refusal
	}
	return s, nil
}

// startAgain sends a live session's code again, unless the order brings another.
// The limit on sends stands in for a cool-down.
func (d *decision) startAgain(s *session, o *order) *abi.Refusal {
	if o.customCode != "" && !s.Test {
		switch code, refusal := d.customCode(s); {
		case refusal != nil:
			return refusal
		case code != o.customCode:
			return d.replace(s, o)
		}
	}
	if refusal := s.checkResendable(); refusal != nil {
		return refusal
	}
	channel, refusal := d.channelAgain(s, o.channel, o.recipient)
	if refusal != nil {
		return refusal
	}
	s.Locale, s.appHash, s.appName, s.template = o.locale, o.appHash, o.appName, o.template
	d.assess(s)
	if refusal := d.sendAgain(s, channel, s.address("")); refusal != nil || d.out.Then != nil {
		return refusal
	}
	d.save(s)
	d.answerWith(s)
	return nil
}

func (d *decision) create(id string, o *order) *abi.Refusal {
	code := o.customCode
	if code == "" {
		var ok bool
		if code, ok = newCode(o.codeLength, d.random(codeRandomSize)); !ok {
			return unavailable("the host's random bytes are not random")
		}
	}
	s := d.newSession()
	s.record, s.appHash, s.appName, s.template = d.sessionRecord(id), o.appHash, o.appName, o.template
	s.Session = abi.Session{
		ID:              id,
		Tenant:          d.in.Event.Tenant,
		Status:          abi.Pending,
		Channel:         o.channel,
		Recipient:       o.recipient.Normal,
		Locale:          o.locale,
		CreatedAt:       d.in.Now,
		ExpiresAt:       d.in.Now + o.ttlSeconds*second,
		MaxAttempts:     maxAttempts,
		ClientReference: o.clientReference,
		Metadata:        o.metadata,
		Country:         o.recipient.Country,
		Scope:           d.in.Event.Scope,
		Deliveries:      s.Deliveries,
		CustomCode:      o.customCode != "",
	}
	s.callingCode, s.premium, s.landline = o.recipient.CallingCode, o.recipient.Premium, o.recipient.Landline
	s.network, s.steps = o.network, o.steps
	if s.Test = o.testCode != ""; s.Test {
		code, s.steps = o.testCode, nil
	}
	d.out.Partition = int64(abi.SessionPartition(id))
	d.assess(s)
	if refusal := d.admit(s, o.channel, o.recipient); refusal != nil {
		return refusal
	}
	if d.out.Then != nil {
		d.out.Then.Session = id
		return nil
	}
	d.core.keys.protect(s, code, d.nonce())
	d.send(s, o.channel, o.recipient, code)
	d.setTimer(s, d.expiryTimer(s), abi.Timer{At: s.ExpiresAt})
	d.scheduleStep(s)
	d.index(s)
	d.save(s)
	s.Status = abi.Pending // A start answers so for a test recipient too.
	d.answerWith(s)
	return nil
}
