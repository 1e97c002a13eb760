package pumping

import (
	"slices"
	"strings"

	"verifyd/core/abi"
)

const (
	// BudgetMemory is how long a tenant that sends nothing keeps its standing, in milliseconds.
	BudgetMemory = 90 * 24 * hour

	// A tenant has a history once it has had leastProof verifications, and a
	// destination can be established once it has been served for settling.
	leastProof = 2*one + one/2
	settling   = 20 * minute

	// maxDestinations is more than the world has.
	maxDestinations = 300
)

// A Budget holds the accounts of a tenant's destinations. It is a stored record.
type Budget struct {
	// The figures began at the time since, and are as of the time now.
	since, now int64
	// destinations is sorted by code.
	destinations []destination
	// Stopped counts all the sends that were refused, and Saved is their price.
	Stopped, Saved int64

	// These are not stored: the standing of all destinations, and whether the tenant names any as its own.
	standing int64
	hasHome  bool
}

// Fields implements abi.Message.
func (b *Budget) Fields(c *abi.Codec) {
	c.Int(1, &b.since)
	c.Int(2, &b.now)
	abi.Repeated(c, 3, &b.destinations)
	c.Int(4, &b.Stopped)
	c.Int(5, &b.Saved)
}

// Advance brings the accounts to a time, before any other use. A clock that is behind ages nothing.
func (b *Budget) Advance(now int64, hasHome bool) {
	b.hasHome = hasHome
	if b.since == 0 {
		b.since, b.now = now, now
	}
	ticks := now/tick - b.now/tick
	b.now = max(b.now, now)
	for i := range b.destinations {
		if ticks > 0 {
			b.destinations[i].age(ticks)
		}
		b.standing += b.destinations[i].standing
	}
	b.destinations = slices.DeleteFunc(b.destinations, func(d destination) bool {
		return max(d.standing, d.lost) < one/4 && b.now > max(d.asked+hour, d.struckUntil)
	})
	proven := false
	for i := range b.destinations {
		// The larger the tenant, the more verifications it takes, but the smaller a share of them.
		d := &b.destinations[i]
		standing := float64(d.standing)
		served := d.standing >= leastProof && standing*standing >= 2*one*float64(b.standing) && b.now >= d.first+settling
		d.established, proven = served || b.now < d.homeUntil, proven || served
	}
	for i := range b.destinations {
		d := &b.destinations[i]
		d.founding = d.founding && (!proven || b.now < d.first+settling)
	}
}

func (b *Budget) find(code string) (int, bool) {
	return slices.BinarySearchFunc(b.destinations, code, func(d destination, code string) int { return strings.Compare(d.code, code) })
}

// of returns a destination's account, which it opens if need be.
func (b *Budget) of(code string) *destination {
	i, found := b.find(code)
	if !found {
		d := destination{code: code, first: b.now, founding: b.standing < leastProof}
		if len(b.destinations) >= maxDestinations {
			return &d
		}
		b.destinations = slices.Insert(b.destinations, i, d)
	}
	return &b.destinations[i]
}

// Add takes in the counts of one country, and judges its ranges. It returns the
// tenant's blocks, and whether time alone may throttle one more of those ranges.
func (b *Budget) Add(c *Country, counts []Count, blocks []abi.Block) (_ []abi.Block, pending bool) {
	d := b.of(c.Code)
	for i := range counts {
		if count := &counts[i]; count.Kind == Unsent && count.N < 0 {
			count.Kind, count.N = Sent, -count.N
		}
		d.add(counts[i], b.now)
	}
	c.advance(b.now)
	c.add(counts, b.now)
	return c.judge(blocks, d, b.now), c.pending(d)
}

// Refused takes in sends to a destination that a prefix's block or pace refused, and their price.
// What a pace refused is put down to the destination's throttle, if one follows.
func (b *Budget) Refused(code, prefix string, sends, price int64, blocks []abi.Block) {
	b.Stopped, b.Saved = b.Stopped+sends, b.Saved+price
	i := indexOf(blocks, prefix)
	if i < 0 {
		i = indexOf(blocks, "+"+code)
	}
	if i < 0 {
		d := b.of(code)
		d.demand(sends, b.now)
		d.stopped, d.saved = d.stopped+sends, d.saved+price
		return
	}
	block := &blocks[i]
	block.Stopped, block.Saved = block.Stopped+sends, block.Saved+price
	if !isRange(*block) && block.Every > 0 {
		b.prolong(block)
	}
}

// Forgive forgets the sends that led to a block.
func (b *Budget) Forgive(block abi.Block) {
	for i := range b.destinations {
		if d := &b.destinations[i]; block.Prefix == "+"+d.code || block.Prefix == abi.NewDestinations && !d.established {
			d.forgive()
		}
	}
}

func indexOf(blocks []abi.Block, prefix string) int {
	return slices.IndexFunc(blocks, func(b abi.Block) bool { return b.Prefix == prefix })
}
