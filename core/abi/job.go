package abi

import "cmp"

// Channels. Each is also the name of the queue that holds its jobs.
const (
	SMS   = "sms"
	Voice = "voice"
	Email = "email"
	// WhatsApp jobs have no text: the wording is that of a template at Meta.
	WhatsApp = "whatsapp"
)

// Channels lists them.
var Channels = []string{SMS, Voice, Email, WhatsApp}

// EventQueue holds outcomes and timers: stored Events that any edge may hand to the core.
const EventQueue = "events"

// Queues lists every queue that the core adds to.
var Queues = []string{SMS, Voice, Email, WhatsApp, EventQueue, WebhookQueue}

// Wanted returns the session's locale, whether Language or Locale holds it.
func (j *Job) Wanted() string { return cmp.Or(j.Language, j.Locale) }

// The results of a delivery.
const (
	// OutcomeDelivered: the SMSC or mail server accepted the message, or the
	// code was played through once.
	OutcomeDelivered = "delivered"
	// OutcomeRetrying: this try failed, and the gateway will try again.
	OutcomeRetrying = "retrying"
	OutcomeBusy     = "voice_busy"
	OutcomeNoAnswer = "voice_no_answer"
	// OutcomeFailed: the delivery failed for good. It may follow
	// OutcomeDelivered, when a receipt says so.
	OutcomeFailed = "delivery_failed"
)

// AllTries returns the tries that the outcome tells of, whether Tries lists them or the other fields do.
func (o *Outcome) AllTries() []Try {
	switch {
	case o.Tries != nil:
		return o.Tries.List
	case o.Route == "", o.Verdict == "", o.Verdict == TryExpired, o.Receipt && o.Result == OutcomeDelivered:
		return nil
	case o.Result == OutcomeRetrying && !o.Receipt: // No try decides that; the job waits.
		return nil
	}
	return []Try{{Route: o.Route, Verdict: o.Verdict, Reason: o.Reason, At: o.At}}
}
