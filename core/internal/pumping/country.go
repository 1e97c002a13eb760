package pumping

import (
	"slices"
	"strings"

	"verifyd/core/abi"
)

const (
	// maxRanges bounds a country's record, at about 60 KB.
	maxRanges = 1500
	// narrowAtOnce is about how many narrow spans one add starts for single sends.
	narrowAtOnce = 128
)

// A Country holds the figures of one destination's ranges. It is a stored record.
type Country struct {
	// Code is the destination. It is in the record's name, not in its value.
	Code string
	// The figures began at the tick since, and are as of the tick now.
	since, now int64
	// spans is sorted by digits.
	spans []span
}

// Fields implements abi.Message.
func (c *Country) Fields(codec *abi.Codec) {
	codec.Int(1, &c.since)
	codec.Int(2, &c.now)
	abi.Repeated(codec, 3, &c.spans)
}

// advance ages the figures to a time. A clock that is behind changes nothing.
func (c *Country) advance(now int64) {
	if c.since == 0 {
		c.since, c.now = now/tick, now/tick
	}
	ticks := now/tick - c.now
	if ticks <= 0 {
		return
	}
	c.now += ticks
	recent, usual := fading(ticks, recentTicks), fading(ticks, usualTicks)
	for i := range c.spans {
		c.spans[i].age(ticks, recent, usual)
	}
	c.spans = slices.DeleteFunc(c.spans, func(s span) bool { return s.weight(now) < one/2 })
}

// add takes in counts, fastest if they are sorted. Under heavy traffic most are
// of one send to a range that gets no other. Only a sample of those start a
// narrow span, another sample each time; a range under attack soon gets in.
func (c *Country) add(counts []Count, now int64) {
	every := len(counts)/narrowAtOnce + 1
	var near [callingCode + 1]int
	for n, count := range counts {
		block, sampled := count.Block, count.N > 1 || (n+int(now%int64(every)))%every == 0
		// In a short number some widths have the same digits. The narrowest stands for them.
		lengths := [...]int{thousand: len(block), hundredThousand: max(len(block)-2, min(len(block), 3)), callingCode: 0}
		for _, width := range [...]int{thousand, hundredThousand, callingCode} {
			length := lengths[width]
			if width != thousand && length == len(block) {
				continue
			}
			i, found := c.findNear(block[:length], near[width])
			near[width] = i
			if !found {
				if length > 3 && (count.Kind == Verified || count.Kind == Unsent || !sampled) {
					continue
				}
				c.spans = slices.Insert(c.spans, i, span{digits: block[:length], width: int64(width)})
			}
			switch s := &c.spans[i]; count.Kind {
			case Verified:
				s.verified, s.usual = s.verified+count.N*one, s.usual+count.N*one
			case Unsent:
				s.sent = max(s.sent-takeBack(s.young[:], count.N)*one, 0)
			default:
				s.young[0] += count.N
			}
		}
	}
}

// findNear is find for digits that probably belong at or just after a place.
func (c *Country) findNear(digits string, place int) (int, bool) {
	if place < len(c.spans) && c.spans[place].digits == digits {
		return place, true
	}
	if place == 0 || c.spans[place-1].digits < digits {
		for end := min(place+4, len(c.spans)); place < end; place++ {
			if order := strings.Compare(c.spans[place].digits, digits); order >= 0 {
				return place, order == 0
			}
		}
	}
	return c.find(digits)
}

func (c *Country) find(digits string) (int, bool) {
	return slices.BinarySearchFunc(c.spans, digits, func(s span, digits string) int { return strings.Compare(s.digits, digits) })
}

// trim forgets the lightest spans past maxRanges.
func (c *Country) trim(now int64) {
	if len(c.spans) <= maxRanges {
		return
	}
	// Doubling a floor finds them without sorting.
	for least := int64(one); len(c.spans) > maxRanges*3/4 && least > 0; least *= 2 {
		c.spans = slices.DeleteFunc(c.spans, func(s span) bool { return s.weight(now) <= least })
	}
}

// Forgive forgets the sends to a prefix, such as +4712345, in the wider spans too.
func (c *Country) Forgive(prefix string) {
	digits := strings.TrimPrefix(prefix, "+"+c.Code)
	i, found := c.find(digits)
	if !found {
		return
	}
	forgiven := c.spans[i]
	for i := range c.spans {
		switch s := &c.spans[i]; {
		case strings.HasPrefix(s.digits, digits):
			*s = span{digits: s.digits, verified: s.verified, usual: s.usual, width: s.width}
		case strings.HasPrefix(digits, s.digits):
			s.sent = max(s.sent-forgiven.sent, 0)
			for t, n := range forgiven.young {
				s.young[t] = max(s.young[t]-n, 0)
			}
		}
	}
}
