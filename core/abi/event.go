package abi

// MaySend reports whether the event can lead to a send. Only such an event needs
// random bytes, the site's channels and prices, and the facts about blocks and queues.
func (e *Event) MaySend() bool {
	return e.Start != nil || e.Resend != nil || e.Timer != nil && e.Timer.Step > 0
}

// What a Person event does.
const (
	// PersonMatch answers with the Candidates that are the event's Recipient or an alias of it, in Found.
	PersonMatch = "match"
	// PersonLook, PersonUnlock and PersonForget are about the record of the one Candidate, which is spelled as it is stored.
	PersonLook   = "look"
	PersonUnlock = "unlock"
	PersonForget = "forget"
)

// AutoLocale asks for the language of the number's country.
const AutoLocale = "auto"

// AnyLanguage stands in Locale.Asked for the * of an Accept-Language list.
const AnyLanguage = "mul"

// PreviewEmail, before the locale in Event.Preview, asks for the mail: its subject on one line, and then its text.
const PreviewEmail = "email:"
