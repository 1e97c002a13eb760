package dashboard

import (
	"cmp"
	"fmt"
	"slices"

	"verifyd/core/abi"
)

// The tones of an answer or a moment, as the style sheet names them.
const (
	good    = "good"
	bad     = "bad"
	waiting = "waiting"
)

// An answer tells in plain words whether the person got the code, and if not, why.
type answer struct {
	Tone, Headline, Advice string
	// Reason is the carrier's own.
	Reason string
}

// The words for each channel.
var sendWords = map[string]struct{ sent, delivered, failed, advice string }{
	abi.SMS: {"SMS queued", "The carrier accepted the SMS", "The SMS could not be delivered",
		"No receipt has said that it failed. If it is not on the phone, check the number, the signal and the phone's filter for unknown senders, or give the carrier the reference below."},
	abi.Voice: {"Call queued", "The call was answered and the code was read out", "The call failed",
		"If the person heard nothing, voicemail may have answered. The key press setting prevents that."},
	abi.Email: {"Email queued", "The mail server accepted the email", "The email could not be delivered",
		"If it is not in the inbox, check the address and the spam folder, or look for the reference below in the mail server's log."},
	abi.WhatsApp: {"WhatsApp message queued", "WhatsApp accepted the message", "The WhatsApp message could not be delivered",
		"No report has said that it failed. If it is not on the phone, check that the phone is online and is the account's main device."},
}

// The words for a try that did not end its delivery.
var tryWords = map[string]string{
	abi.TryAccepted:  "The route accepted it",
	abi.TryRecipient: "The route could not reach the recipient",
	abi.TryNotHere:   "The route would not carry it",
	abi.TrySlowDown:  "The route asked for a pause",
	abi.TryBroken:    "The route was out of order",
	abi.TryInDoubt:   "It was sent, but the route gave no answer",
}

func describe(s *abi.Session, d abi.Delivery) (tone, text string) {
	if s.Test {
		return good, "Counted as delivered"
	}
	if d.InDoubt() {
		return waiting, "No carrier has confirmed the send, but it may have arrived"
	}
	if d.Outcome.Verdict == abi.TryExpired {
		return bad, "No route took the send"
	}
	switch d.Outcome.Result {
	case "":
		return waiting, "No gateway has reported on the send"
	case abi.OutcomeDelivered:
		return good, sendWords[d.Channel].delivered
	case abi.OutcomeRetrying:
		return waiting, "The gateway could not hand the code over"
	case abi.OutcomeBusy:
		return bad, "The line was busy, or the call was declined"
	case abi.OutcomeNoAnswer:
		return bad, "Nobody took the call"
	}
	return bad, sendWords[d.Channel].failed
}

// telling returns the latest send that was delivered, or else the latest.
func telling(s *abi.Session) (last abi.Delivery) {
	for _, d := range s.Deliveries {
		if d.Outcome.Result == abi.OutcomeDelivered || last.Outcome.Result != abi.OutcomeDelivered {
			last = d
		}
	}
	return last
}

func explain(s *abi.Session) answer {
	d := telling(s)
	tone, text := describe(s, d)
	switch {
	case s.Status == abi.Verified:
		return answer{Tone: good, Headline: "This person was verified after " + lapse(s.EndedAt-s.CreatedAt)}
	case s.Error == abi.MaxAttemptsExceeded:
		return answer{Tone: bad, Headline: "Too many wrong codes were entered",
			Advice: "The person may have typed the code of an earlier message. They need a new session."}
	case s.Status == abi.Cancelled:
		return answer{Headline: "The session was cancelled, so its code stopped working", Advice: text + "."}
	case s.Test:
		return answer{Headline: "Nothing was sent", Advice: "A test recipient has a fixed code, and gets no message."}
	case tone == good && s.Final():
		return answer{Tone: waiting, Headline: text + ", but the right code was not entered in time", Advice: sendWords[d.Channel].advice}
	case tone == good:
		return answer{Tone: good, Headline: text + ", and the code is still valid", Advice: sendWords[d.Channel].advice}
	case d.InDoubt():
		return answer{waiting, text, "A code that did arrive works until the session ends. If the person has none, send again.", d.Outcome.Reason}
	case tone == bad && !s.Final():
		return answer{waiting, "No code has arrived yet. " + text, "The session is still open, so another send can reach the person.", d.Outcome.Reason}
	case tone == bad && d.Outcome.Verdict != abi.TryExpired:
		return answer{bad, "No code arrived. " + text, "Check the recipient, then start again or try another channel.", d.Outcome.Reason}
	case s.Final():
		return answer{bad, "No code arrived. " + text + " in time", "The fault is not the recipient's. The operator can see the state of gateways and routes under Status.", d.Outcome.Reason}
	case d.Outcome.Result == abi.OutcomeRetrying:
		return answer{waiting, "No code has arrived yet. " + text, "It keeps trying until the code expires.", d.Outcome.Reason}
	}
	return answer{Tone: waiting, Headline: "The code is on its way", Advice: "If this lasts, the gateway may be down or its queue long. The operator can see both under Status."}
}

// A moment is one line of a timeline.
type moment struct {
	At                       int64
	After, Tone, Text        string
	Recipient                string
	Reason, Route, Reference string
}

var endings = map[string]moment{
	abi.Verified:  {Tone: good, Text: "Verified"},
	abi.Failed:    {Tone: bad, Text: "The session failed"},
	abi.Expired:   {Tone: waiting, Text: "The code expired"},
	abi.Cancelled: {Text: "Cancelled"},
}

// earlierTries leaves the last try out if the outcome says the same.
func earlierTries(d abi.Delivery) []abi.Try {
	tries, o := d.AllTries(), d.Outcome
	if last := len(tries) - 1; last >= 0 && tries[last].Route == o.Route && tries[last].Verdict == o.Verdict && tries[last].Reason == o.Reason {
		return tries[:last]
	}
	return tries
}

func timeline(s *abi.Session) []moment {
	moments := []moment{{At: s.CreatedAt, Text: "Session started"}}
	for _, d := range s.Deliveries {
		moments = append(moments, moment{At: d.At, Text: sendWords[d.Channel].sent, Recipient: d.Recipient})
		for _, try := range earlierTries(d) {
			moments = append(moments, moment{At: max(try.At, d.At), Tone: waiting, Text: tryWords[try.Verdict], Reason: try.Reason, Route: try.Route})
		}
		if o := d.Outcome; o.Result != "" {
			tone, text := describe(s, d)
			// A gateway's clock may be behind the edge's.
			moments = append(moments, moment{At: max(o.At, d.At), Tone: tone, Text: text, Reason: o.Reason, Route: o.Route, Reference: o.Reference})
		}
	}
	for i, wrong := range s.WrongCodes {
		moments = append(moments, moment{At: wrong.At, Tone: bad, Text: fmt.Sprintf("Wrong code entered, attempt %d of %d", i+1, s.MaxAttempts)})
	}
	if end, ok := endings[s.Status]; ok {
		end.At = cmp.Or(s.EndedAt, s.ExpiresAt)
		moments = append(moments, end)
	}
	slices.SortStableFunc(moments, func(a, b moment) int { return cmp.Compare(a.At, b.At) })
	for i := range moments {
		moments[i].After = lapse(moments[i].At - s.CreatedAt)
	}
	return moments
}
