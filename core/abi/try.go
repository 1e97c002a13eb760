package abi

import (
	"strconv"
	"strings"
)

// The verdicts on a try.
const (
	// TryAccepted: the carrier took the message, or the code was read.
	TryAccepted = "accepted"
	// TryRecipient: no route would do better, or the person has been rung.
	TryRecipient = "recipient"
	// TryNotHere: this route will not carry this message, but another may.
	TryNotHere = "not_here"
	// TrySlowDown: the route wants fewer requests for a while.
	TrySlowDown = "slow_down"
	// TryBroken: the route carries nothing now, and this message did not leave.
	TryBroken = "broken"
	// TryInDoubt: the message was sent, but no answer came.
	TryInDoubt = "in_doubt"
	// TryExpired: the job left its queue unsent, as its code was about to expire or its tenant was revoked.
	TryExpired = "expired"
)

// ConversionHours is for how many hours a conversion counter is read.
const ConversionHours = 24

// ConversionCounter names the counter of the first sends that a channel's routes
// accepted in the hour of a time, and of those among them that were verified.
func ConversionCounter(channel string, at int64) string {
	return "routes1:" + channel + ":" + strconv.FormatInt(at/3_600_000, 10)
}

// A Conversion is what one field of a conversion counter counts.
type Conversion struct {
	// Kind is UseSend or UseVerified.
	Kind, Country, Route string
}

// String returns the name of the field.
func (c Conversion) String() string { return c.Kind + ":" + c.Country + ":" + c.Route }

// ParseConversion reads the name of a field.
func ParseConversion(field string) (Conversion, bool) {
	parts := strings.SplitN(field, ":", 3)
	if len(parts) != 3 {
		return Conversion{}, false
	}
	return Conversion{Kind: parts[0], Country: parts[1], Route: parts[2]}, true
}
