// Package pumping bounds the loss to SMS pumping and toll fraud: many sends, of
// which hardly any are verified.
//
// A Budget says how many unverified sends each destination may have. A Country
// finds the ranges of numbers that take far more than their share of them, so
// that the rest of their destination is spared.
//
// The input is Counts, and the output is the blocks and paces that later sends must keep to.
// Budget.Add books the counts, in the destination's account (destination.go) and in the spans
// of its country (country.go), and judges the ranges (ranges.go). Budget.Judge then judges
// whole destinations (throttle.go).
package pumping

// A Count is some sends to a block of 1,000 numbers, or what became of them.
type Count struct {
	// Block is the digits after the calling code.
	Block string
	Kind  byte
	N     int64
}

// The kinds of a Count.
const (
	Sent = 's'
	// SentHome is Sent in a country that the tenant names as its own.
	SentHome = 'h'
	Verified = 'v'
	// Unsent takes sends back that no route carried. It is negative for those that left after all.
	Unsent = 'u'
)
