package abi

import (
	"strconv"
	"strings"
)

// UsageCounter names the counter of a tenant's usage on the UTC day of a time.
func UsageCounter(tenant string, at int64) string {
	return "usage1:" + tenant + ":" + strconv.FormatInt(at/86_400_000, 10)
}

// The kinds of Use.
const (
	// UseStart is a session and its first send, and UseSend any later one.
	UseStart     = "start"
	UseSend      = "send"
	UseDelivered = "delivered"
	UseFailed    = "failed"
	UseVerified  = "verified"
)

// VerifySeconds are the upper bounds by which times to verify are counted.
var VerifySeconds = []int64{5, 10, 15, 20, 30, 45, 60, 90, 120, 300, 900}

// A Use is what one field of a usage counter counts. The price is part of it,
// so one add keeps both the count and the cost, and a new price leaves the past alone.
type Use struct {
	Kind, Channel, Country string
	// Amount is the price of a start or a send, or one of VerifySeconds.
	Amount   int64
	Currency string
}

// String returns the name of the field.
func (u Use) String() string {
	return u.Kind + ":" + u.Channel + ":" + u.Country + ":" + strconv.FormatInt(u.Amount, 10) + ":" + u.Currency
}

// ParseUse reads the name of a field.
func ParseUse(field string) (Use, bool) {
	parts := strings.Split(field, ":")
	if len(parts) != 5 {
		return Use{}, false
	}
	amount, err := strconv.ParseInt(parts[3], 10, 64)
	return Use{Kind: parts[0], Channel: parts[1], Country: parts[2], Amount: amount, Currency: parts[4]}, err == nil
}
