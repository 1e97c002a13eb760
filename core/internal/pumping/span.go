package pumping

import (
	"math"
	"strings"

	"verifyd/core/abi"
)

// The widths of a span. They are stored, and a span of any other width just fades.
const (
	thousand        = 0
	hundredThousand = 1
	callingCode     = 3
)

// A span holds the figures of the numbers that start with digits, after the calling code.
type span struct {
	digits string
	// young counts the sends of the last ticks, newest first.
	young [youngTicks]int64
	// sent and verified are recent. usual is verified too, but fades slowly:
	// unlike sends, an attacker cannot raise it by asking for codes.
	sent, verified, usual int64
	width                 int64
	// strikes counts the blocks in a row, and the last ends at until.
	strikes, until int64
}

func (s *span) Fields(c *abi.Codec) {
	c.String(1, &s.digits)
	for i := range s.young {
		c.Int(2+uint64(i), &s.young[i])
	}
	c.Int(6, &s.sent)
	c.Int(7, &s.verified)
	c.Int(8, &s.usual)
	c.Int(9, &s.width)
	c.Int(10, &s.strikes)
	c.Int(11, &s.until)
}

// total is the recent sends, young ones too.
func (s *span) total() int64 {
	total := s.sent
	for _, n := range s.young {
		total += n * one
	}
	return total
}

// age moves the figures on by some ticks, after which these shares are left of the recent and the usual ones.
func (s *span) age(ticks int64, recent, usual float64) {
	s.sent += shift(s.young[:], ticks) * one
	fade(&s.sent, recent)
	fade(&s.verified, recent)
	fade(&s.usual, usual)
}

// weight is how much would be lost with a span. What is usual for 1,000 numbers is too little to keep.
func (s *span) weight(now int64) int64 {
	switch {
	case s.until+24*hour > now:
		return math.MaxInt64
	case s.width == thousand:
		return max(s.total(), s.verified)
	}
	return max(s.total(), s.usual/2)
}

func (s *span) holds(other *span) bool { return strings.HasPrefix(other.digits, s.digits) }

// adjoins reports whether one counts straight from the numbers of a span into another's, up or down.
func (s *span) adjoins(other *span) bool {
	x, _ := abi.ParseDigits(s.digits) // They are digits.
	y, _ := abi.ParseDigits(other.digits)
	return len(s.digits) == len(other.digits) && (x-y == 1 || y-x == 1)
}
