package pumping

import (
	"slices"
	"strconv"
	"strings"

	"verifyd/core/abi"
)

const (
	// Conversion has collapsed when fewer than one send in collapse is verified,
	// and has recovered at one in recovery.
	collapse = 7
	recovery = 5

	// leastNextDoor is enough, young or not, for the 1,000 numbers next to a throttled 1,000.
	leastNextDoor = 4 * one

	firstBlock   = hour
	rangeTrickle = 30 * minute
	// For this long after a block, a third of the sends is enough, young or not.
	probation      = hour / 4
	longestRun     = 4 // Each block in a row lasts twice as long, up to 16 hours.
	maxRangeBlocks = 200
)

// evidence returns the fewest sends that can get a span throttled, and whether young ones count.
func (s *span) evidence(d *destination) (least int64, young bool) {
	switch {
	case !d.founding && !d.established:
		return 12 * one, true
	case s.width == thousand && d.founding:
		return 30 * one, false
	case s.width == thousand:
		return 25 * one, true
	}
	return 40 * one, false
}

func (s *span) collapsed(sent int64) bool { return s.verified*collapse < sent }

// pending reports whether sends that are young now could get a span throttled.
func (c *Country) pending(d *destination) bool {
	return slices.ContainsFunc(c.spans, func(s span) bool {
		least, young := s.evidence(d)
		return s.width <= hundredThousand && !young && s.total() >= least && s.total() > s.sent && s.collapsed(s.total())
	})
}

// judge returns a tenant's blocks, with those of this country's ranges brought up to date.
func (c *Country) judge(blocks []abi.Block, d *destination, now int64) []abi.Block {
	c.trim(now)
	blocks = slices.DeleteFunc(blocks, c.recovered)
	blocked := c.blockedSpans(blocks)
	// Backwards, a span comes before those that hold it.
	for i := len(c.spans) - 1; i >= 0; i-- {
		s := &c.spans[i]
		if s.width > hundredThousand || s.digits == "" || s.total() < leastNextDoor || !s.collapsed(s.total()) ||
			slices.ContainsFunc(blocked, func(b *span) bool { return b.holds(s) }) {
			continue
		}
		least, young := s.evidence(d)
		if now < s.until+probation {
			least, young = least/3, true
		}
		if s.width == thousand && slices.ContainsFunc(blocked, s.adjoins) {
			least, young = leastNextDoor, true
		}
		aged, all := s.beyond(blocked)
		if young {
			aged = all
		}
		if aged >= least && s.collapsed(aged) && c.standsOut(s, blocked) {
			block := c.block(s, now)
			blocks = append(slices.DeleteFunc(blocks, func(b abi.Block) bool { return strings.HasPrefix(b.Prefix, block.Prefix) }), block)
			blocked = c.blockedSpans(blocks)
			d.excuse((all + one/2) / one)
		}
	}
	return trimBlocks(blocks)
}

// beyond returns a span's recent sends without the young ones, and with them.
// What narrower blocks have stopped already says nothing of the rest.
func (s *span) beyond(blocked []*span) (aged, all int64) {
	aged, all = s.sent, s.total()
	for _, b := range blocked {
		if s.holds(b) {
			aged, all = aged-b.sent, all-b.total()
		}
	}
	return aged, all
}

// standsOut reports whether a span has far more than its share of the unverified
// sends around it. A rush, an outage or a slow carrier raises all ranges alike.
func (c *Country) standsOut(s *span, blocked []*span) bool {
	var around *span
	for length := len(s.digits) - 1; length >= 0 && around == nil; length-- {
		if i, found := c.find(s.digits[:length]); found {
			around = &c.spans[i]
		}
	}
	if around == nil {
		return false
	}
	_, own := s.beyond(blocked)
	_, all := around.beyond(blocked)
	share := 1.0 / 5
	if s.width == hundredThousand {
		// Ten times the usual share, and a margin that is wide while little is known.
		usual, margin := float64(max(around.usual, one)), 1.0/4
		if !around.collapsed(all) {
			margin = min(max(10*one/usual, 1.0/50), margin)
		}
		share = 10*float64(s.usual)/usual + margin
	}
	return float64(own-s.verified) >= share*float64(all-around.verified)
}

func (c *Country) block(s *span, now int64) abi.Block {
	if s.until+24*hour <= now {
		s.strikes = 0
	}
	s.until = now + firstBlock<<uint64(min(max(s.strikes, 0), longestRun))
	s.strikes++
	code, _ := abi.ParseDigits(c.Code) // It came from a number.
	return abi.Block{
		Prefix: "+" + c.Code + s.digits, CallingCode: code, Since: now, Until: s.until, Sends: 1, Every: rangeTrickle,
		Reason: whole(s.verified) + " of about " + whole(s.total()) + " recent sends were verified, and the range had far more than its share",
	}
}

// isRange reports whether a block is narrower than a destination.
func isRange(b abi.Block) bool { return len(b.Prefix) > 1+len(strconv.FormatInt(b.CallingCode, 10)) }

// trimBlocks drops the oldest blocks of ranges past maxRangeBlocks.
func trimBlocks(blocks []abi.Block) []abi.Block {
	for i, ranges := len(blocks)-1, 0; i >= 0 && len(blocks) > maxRangeBlocks; i-- {
		if isRange(blocks[i]) {
			if ranges++; ranges > maxRangeBlocks {
				blocks = slices.Delete(blocks, i, i+1)
			}
		}
	}
	return blocks
}

// spanOf returns the figures behind a block, or nil if it is not of a range of this country.
func (c *Country) spanOf(b abi.Block) *span {
	if digits, ok := strings.CutPrefix(b.Prefix, "+"+c.Code); ok && digits != "" {
		if i, found := c.find(digits); found {
			return &c.spans[i]
		}
	}
	return nil
}

func (c *Country) blockedSpans(blocks []abi.Block) (spans []*span) {
	for _, b := range blocks {
		if s := c.spanOf(b); s != nil {
			spans = append(spans, s)
		}
	}
	return spans
}

// recovered lifts a block whose codes are verified after all, as when a carrier
// was slow or real people came by the trickle.
func (c *Country) recovered(b abi.Block) bool {
	s := c.spanOf(b)
	if s == nil || s.verified < one/2 || s.verified*recovery < s.total() {
		return false
	}
	s.strikes, s.until = 0, 0
	return true
}
