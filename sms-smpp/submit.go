package smssmpp

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"verifyd/core/abi"
	"verifyd/delivery"
	"verifyd/internal/smpp"
)

// partRetries bounds the repeats of a throttled part in mid-message.
const partRetries = 4

// Try submits the parts of a job's text in order over one bind, and stops at
// the first that is not accepted. The reference is the id of the first part.
func (s *smsc) Try(ctx context.Context, try *delivery.Try) delivery.Answer {
	job := &try.Job.Job
	parts, err := compose(job, cmp.Or(try.RouteSender, try.Sender), s.account)
	switch {
	case errors.Is(err, errNoNumber):
		return delivery.Answer{Verdict: delivery.Recipient, Reason: err.Error(), Local: true}
	case err != nil:
		return delivery.Answer{Verdict: delivery.NotHere, Reason: err.Error(), Local: true}
	}
	link := s.links[0].status.Load()
	if link.conn == nil {
		return delivery.Answer{Verdict: delivery.Broken, Reason: link.err.Error()}
	}
	var room [maxSegments]string
	sender, ids := parts[0].Source.Value, room[:0]
	for retries := 0; ; {
		r := s.submit(ctx, link.conn, job, &parts[len(ids)])
		last := len(ids) == len(parts)-1
		if r.late != nil && !last {
			// The other parts cannot follow once the try has ended, so this one gets a second wait.
			r = r.awaitFor(ctx, s.timeout)
		}
		a := s.judge(r)
		switch {
		case a.Verdict == delivery.Accepted && last:
			return s.accepted(job, sender, append(ids, r.messageID))
		case a.Verdict == delivery.Accepted:
			ids, retries = append(ids, r.messageID), 0
		case r.late != nil && last:
			a.Late = s.listen(r, job, sender, slices.Clone(ids))
			return a
		case a.Verdict == delivery.SlowDown && len(ids) > 0 && retries < partRetries:
			// Were the message to start over, an SMSC with a low limit might spend its
			// allowance on the first part every time.
			retries++
		default:
			return a
		}
		if !try.Next(ctx, a) {
			return delivery.Answer{Verdict: delivery.SlowDown, Reason: cmp.Or(a.Reason, "the rest of the message got no turn")}
		}
	}
}

func (s *smsc) submit(ctx context.Context, c *conn, job *abi.Job, m *smpp.Message) reply {
	m.ValidityPeriod = s.validityPeriod(job, time.Now())
	var body [256]byte
	r := c.request(ctx, smpp.SubmitSM, m.Append(body[:0]))
	if !errors.Is(r.err, errWindowFull) {
		s.submits[resultOf(ctx, r)].Add(1)
	}
	if r.status == smpp.StatusInvalidBindState {
		c.fail(errors.New("the SMSC has forgotten the bind"))
	}
	return r
}

// accepted lets the receipts of a message find its session.
func (s *smsc) accepted(job *abi.Job, sender string, ids []string) delivery.Answer {
	if s.tracker != nil && s.receipts != 0 {
		s.tracker.Submitted(job, sender, s.Name, ids)
	}
	return delivery.Answer{Verdict: delivery.Accepted, Reference: ids[0]}
}

// listen passes on a late response to a message's last part. ids are those of the parts before it.
func (s *smsc) listen(r reply, job *abi.Job, sender string, ids []string) <-chan delivery.Answer {
	late := make(chan delivery.Answer, 1)
	go func() {
		defer close(late)
		for r.late != nil {
			r = <-r.late
		}
		switch a := s.judge(r); {
		case a.Verdict == delivery.Accepted:
			late <- s.accepted(job, sender, append(ids, r.messageID))
		case r.err == nil:
			late <- a
		}
	}()
	return late
}
