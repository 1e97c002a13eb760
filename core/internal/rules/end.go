package rules

import "verifyd/core/abi"

// end makes a session final, erases its code and withdraws its jobs and timers.
func (d *decision) end(s *session, status string) {
	s.Status, s.changed = status, true
	s.EndedAt = min(max(d.in.Now, s.CreatedAt, s.DeliveredAt), s.ExpiresAt) // Clocks differ.
	s.digest, s.sealedCode = "", ""
	// Twilio's clients cancel a custom code right after its create, and count on it to arrive.
	stillWanted := s.CustomCode && d.in.Event.Scope != "" && d.in.Event.Cancel && status == abi.Cancelled
	for i, delivery := range s.Deliveries {
		// A call goes on after it has reported "delivered".
		if (!settled(delivery.Outcome.Result) || delivery.Channel == abi.Voice) && !stillWanted {
			d.drop(delivery.Channel, s.currentJob(i))
		}
	}
	if status == abi.Expired {
		d.expireWaiting(s)
	}
	d.notify(s, status, s.EndedAt)
	d.drop(abi.EventQueue, d.expiryTimer(s))
	if s.hasStepLeft() {
		d.drop(abi.EventQueue, stepTimer(s))
	}
}

func (d *decision) fail(s *session, code, message string) {
	s.Error, s.ErrorMessage = code, message
	d.end(s, abi.Failed)
}

func (d *decision) cancel(s *session) *abi.Refusal {
	if !s.Final() {
		d.end(s, abi.Cancelled)
	}
	if s.Status != abi.Cancelled {
		return &abi.Refusal{Code: abi.NotCancellable, Message: "the session is " + s.Status + "; only a pending or delivered session can be cancelled"}
	}
	return nil
}

func (d *decision) approve(s *session) *abi.Refusal {
	if s.CustomCode && s.Status == abi.Verified {
		return nil // Its caller may report twice.
	}
	if s.Final() {
		return &abi.Refusal{Code: abi.NotCancellable, Message: "the session is " + s.Status + "; only a pending or delivered session can be approved"}
	}
	d.verify(s)
	return nil
}

// expireWaiting fails the deliveries that still wait for a route when their session
// expires. A gateway that retries without verdicts may have sent the code.
func (d *decision) expireWaiting(s *session) {
	for n := range s.Deliveries {
		last := &s.Deliveries[n].Outcome
		if settled(last.Result) || last.Doubt || last.Result != "" && last.Verdict == "" {
			continue
		}
		o := abi.Outcome{
			Delivery: int64(n), Result: abi.OutcomeFailed, Verdict: abi.TryExpired,
			Reason: "the code expired before a route took it", At: s.ExpiresAt,
		}
		s.addTries(n, &o)
		d.setOutcome(s, n, &o)
	}
	d.rebook(s)
}
