package rules

import (
	"strings"
	"unicode"

	"verifyd/core/abi"
)

// maxCarrierText bounds each text that a carrier can put in a session, in bytes.
const maxCarrierText = 256

// settled reports whether a gateway is done trying.
func settled(result string) bool { return result != "" && result != abi.OutcomeRetrying }

func failed(result string) bool { return settled(result) && result != abi.OutcomeDelivered }

// rang reports whether a call that failed may have rung.
func rang(channel string, o *abi.Outcome) bool {
	return channel == abi.Voice && o.Verdict == abi.TryRecipient
}

// supersedes reports whether next tells more than last. Outcomes may come twice
// and in any order, and a job may run twice. So only a receipt about the very
// message undoes a delivery, and a failure gives way only to news that the
// code left after all. Any failure without a verdict may be a receipt.
func supersedes(next, last *abi.Outcome) bool {
	switch last.Result {
	case "":
		return true
	case abi.OutcomeRetrying:
		return settled(next.Result) || next.At > last.At
	case abi.OutcomeDelivered:
		return next.Result == abi.OutcomeFailed && (next.Receipt || next.Verdict == "") && next.Reference != "" && next.Reference == last.Reference
	}
	if last.Receipt || last.Verdict == "" || !settled(next.Result) {
		return false
	}
	return next.Result == abi.OutcomeDelivered || next.Receipt || last.Verdict == abi.TryExpired && next.Verdict != abi.TryExpired
}

// applyOutcome records a gateway's report. A final session keeps its status,
// but its history still learns what became of the message.
func (d *decision) applyOutcome(s *session) *abi.Refusal {
	o := *d.in.Event.Outcome
	if o.Delivery < 0 || o.Delivery >= int64(len(s.Deliveries)) {
		return invalid("delivery", "is not one of the session's")
	}
	switch o.Result {
	case abi.OutcomeDelivered, abi.OutcomeRetrying, abi.OutcomeBusy, abi.OutcomeNoAnswer, abi.OutcomeFailed:
	default:
		return invalid("result", "is not an outcome that this core knows")
	}
	n := int(o.Delivery)
	delivery := &s.Deliveries[n]
	o.Reason, o.Route, o.Reference, o.Verdict = carrierText(o.Reason), carrierText(o.Route), carrierText(o.Reference), carrierText(o.Verdict)
	o.At = max(o.At, delivery.At) // The gateway's clock may be behind the edge's.

	news := supersedes(&o, &delivery.Outcome) && !s.aboutBlamed(n, &o)
	// The code is opened before anything changes, since that may fail. It is set only if the route is to be blamed.
	var code string
	if news && d.mayBlame(s, n, &o) {
		var refusal *abi.Refusal
		if code, refusal = d.core.keys.code(s); refusal != nil {
			return refusal
		}
	}
	s.addTries(n, &o)
	wasExpired := delivery.Outcome.Verdict == abi.TryExpired
	if o.Doubt && !delivery.Outcome.Doubt {
		delivery.Outcome.Doubt, s.changed = true, true
	}
	if news {
		if route := acceptingRoute(delivery.Channel, &o); n == 0 && route != acceptingRoute(delivery.Channel, &delivery.Outcome) {
			d.convert(s, abi.UseSend, route)
			d.convert(s, abi.UseVerified, route)
		}
		if code != "" {
			d.blame(s, n, &o, code)
			o.Result = abi.OutcomeRetrying
		}
		d.setOutcome(s, n, &o)
	}
	if wasExpired || o.Verdict == abi.TryExpired {
		d.rebook(s)
	}
	if news && !s.Final() {
		d.followDeliveries(s)
	}
	if news && o.Result == abi.OutcomeDelivered {
		d.noteDelivered(s, o.At)
	}
	return nil
}

func (d *decision) setOutcome(s *session, n int, o *abi.Outcome) {
	delivery := &s.Deliveries[n]
	d.useOutcome(s, delivery, delivery.Outcome.Result, -1)
	d.useOutcome(s, delivery, o.Result, +1)
	d.tallyOutcome(s, delivery, o)
	o.Doubt, o.Tries = delivery.Outcome.Doubt, nil
	delivery.Outcome, s.changed = *o, true
	if s.neverLeft(n) {
		d.spare(s, n)
	}
}

// noteDelivered acts on a session's first delivery. The outcome may come after the check.
func (d *decision) noteDelivered(s *session, at int64) {
	if s.DeliveredAt != 0 {
		return
	}
	s.DeliveredAt = at
	if s.Status == abi.Verified {
		s.DeliveredAt = min(at, s.EndedAt)
	}
	d.notify(s, abi.Delivered, s.DeliveredAt)
}

// followDeliveries gives a live session the status that its deliveries add up
// to. When the newest has failed, the next fallback step is due at once. The
// session fails only when every delivery has, none is in doubt, and no step is left.
func (d *decision) followDeliveries(s *session) {
	s.Status = abi.Pending
	hope := false
	for n := range s.Deliveries {
		o := &s.Deliveries[n].Outcome
		hope = hope || !failed(o.Result) || o.Doubt
		if o.Result == abi.OutcomeDelivered {
			s.Status = abi.Delivered
		}
	}
	switch last := &s.Deliveries[len(s.Deliveries)-1].Outcome; {
	case s.hasStepLeft() && failed(last.Result):
		d.setStepTimer(s, d.in.Now)
	case !hope:
		d.fail(s, last.Result, failureMessage(last))
	}
}

// failureMessage starts with the outcome's name, since the status of a session
// has no other field for it.
func failureMessage(o *abi.Outcome) string {
	if o.Reason == "" {
		return o.Result
	}
	return o.Result + ": " + o.Reason
}

// carrierText makes a carrier's words one short line of valid UTF-8.
func carrierText(text string) string {
	if len(text) <= maxCarrierText && isPlain(text) {
		return text
	}
	if len(text) > maxCarrierText {
		text = text[:maxCarrierText]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r // Map writes a byte that is not UTF-8 as U+FFFD.
	}, text)
}
