package pumping

import (
	"slices"
	"strconv"

	"verifyd/core/abi"
)

const (
	// Destinations that are not established share an allowance, which comes back over a day.
	// It is larger for a tenant with no history, whose own people are among them.
	sharedAllowance   = 1000 * one
	foundingAllowance = 3000 * one
	sharedTrickle     = 5 * minute

	// leastCrowd is how many silent destinations at once make an attack spread over them.
	leastCrowd = 10

	// An established destination is throttled when its recent overdue sends have been
	// strongLeast, and strongRise times its usual verifications, for strongFor.
	strongLeast = 600 * one
	strongRise  = 50
	strongFor   = 3 * minute

	// A destination's throttle ends after this long without a refusal.
	quiet = 30 * minute
	// A destination with this many recent verifications has earned more than a pace could save.
	unpaced = 200 * one
)

// Judge returns a tenant's blocks, with those of whole destinations brought up to date, and its paces.
func (b *Budget) Judge(blocks []abi.Block) (_, paces []abi.Block) {
	var exposure, silent, served int64
	allowance := int64(sharedAllowance)
	for i := range b.destinations {
		d := &b.destinations[i]
		if d.excess > paceSends/2 {
			d.excess = 0
			if !d.established && b.paced(d) {
				d.struckUntil, d.founding = b.now+hour, false
			}
		}
		exposure += d.exposure()
		if d.founding && !d.established {
			allowance = foundingAllowance
		}
		if d.silent() {
			silent++
		} else if d.standing >= one/2 {
			served++
		}
	}
	// A tenant that serves many countries has many more that only someone tried.
	if silent < leastCrowd+served/4 || allowance == foundingAllowance {
		silent = 0
	}
	blocks = b.judgeShared(blocks, exposure, allowance)
	spent := indexOf(blocks, abi.NewDestinations) >= 0
	for i := range b.destinations {
		d := &b.destinations[i]
		block, over := b.verdict(d, silent, spent)
		switch at := indexOf(blocks, "+"+d.code); {
		case at < 0 && over:
			block.Prefix, block.Since, block.Until = "+"+d.code, b.now, b.now+quiet
			block.CallingCode, _ = abi.ParseDigits(d.code) // It came from a number.
			block.Stopped, block.Saved, d.stopped, d.saved = d.stopped, d.saved, 0, 0
			blocks, d.struckUntil = append(blocks, block), b.now+hour
		case at >= 0 && !over && d.recovered(blocks[at]):
			blocks = slices.Delete(blocks, at, at+1)
		}
	}
	return blocks, b.paces(spent)
}

// judgeShared keeps the block that says that the shared allowance is spent.
func (b *Budget) judgeShared(blocks []abi.Block, exposure, allowance int64) []abi.Block {
	switch at := indexOf(blocks, abi.NewDestinations); {
	case at < 0 && exposure >= allowance:
		return append(blocks, abi.Block{
			Prefix: abi.NewDestinations, Since: b.now, Until: b.now + quiet, Sends: 1, Every: sharedTrickle, Unproven: true,
			Reason: "countries that have not proven themselves had about " + whole(exposure) + " unverified sends, and share an allowance of " + whole(allowance),
		})
	case at >= 0 && exposure < allowance/10*9:
		return slices.Delete(blocks, at, at+1)
	case at >= 0:
		b.prolong(&blocks[at])
	}
	return blocks
}

// prolong moves a block's end in steps, since a host may log each change.
func (b *Budget) prolong(block *abi.Block) {
	if block.Until < b.now+quiet*2/3 {
		block.Until = b.now + quiet
	}
}

// verdict reports whether a destination is to be throttled, with the trickle and the reason.
// crowd is how many are silent, if that is an attack.
func (b *Budget) verdict(d *destination, crowd int64, spent bool) (block abi.Block, over bool) {
	if d.established {
		return b.strongVerdict(d)
	}
	block = abi.Block{Sends: 1, Every: refill, Unproven: true}
	switch {
	case crowd > 0 && d.silent():
		block.Every *= crowd / 4 // Together they get little more than one of them would.
		block.Reason = "no send was verified here, nor in " + strconv.FormatInt(crowd-1, 10) + " other new countries"
	case !d.founding && d.overdrawn(b.now), spent && d.unsettled(0) > struckAllowance*one+youngCredit*d.verified:
		block.Reason = d.figures() + ", in a country that has not earned more"
	}
	return block, block.Reason != ""
}

// strongVerdict waits until the first codes of a rush have expired, since until then it may just be late.
func (b *Budget) strongVerdict(d *destination) (block abi.Block, over bool) {
	age := (b.now-b.since)/tick + recentTicks
	usual := int64(float64(d.standing) * recentTicks / (standingTicks * (1 - fading(age, standingTicks))))
	if d.overdue < max(strongLeast, strongRise*usual) || d.verified*collapse >= d.overdue {
		d.suspect = 0
		return block, false
	}
	if d.suspect == 0 {
		d.suspect = b.now
	}
	// The trickle is about three times the usual traffic.
	return abi.Block{Sends: 5 + usual/one/3, Every: minute, Reason: d.figures() + ", and " + whole(usual) + " verifications are usual in that time"},
		b.now >= d.suspect+strongFor
}

func (d *destination) figures() string {
	return whole(d.verified) + " of about " + whole(max(d.overdue, d.debt)+d.unsettled(0)) + " recent sends were verified"
}

// recovered reports whether a block can end, given that its destination is within its allowance.
func (d *destination) recovered(block abi.Block) bool {
	if block.Unproven {
		return d.relieved || d.established
	}
	return d.relieved && d.verified*recovery >= d.overdue
}

// paced reports whether a flood can be told from a destination's own people. With
// no history and no home country, the first destinations must be taken for home.
func (b *Budget) paced(d *destination) bool {
	return (b.hasHome || !d.founding) && d.verified < unpaced
}

// paces returns that of new destinations, and one for each that is exempt from it.
func (b *Budget) paces(spent bool) []abi.Block {
	shared := abi.Block{Prefix: abi.NewDestinations, Sends: paceSends, Every: paceEvery}
	if spent {
		shared.Sends, shared.Every = 1, sharedTrickle
	} else if !b.hasHome && b.standing < leastProof {
		return nil
	}
	paces := []abi.Block{shared}
	for i := range b.destinations {
		d := &b.destinations[i]
		known := d.verified >= one/2 || d.standing >= one/2 && d.lost < overdueAllowance*one
		if d.established || !b.paced(d) && (known || !spent) {
			paces = append(paces, abi.Block{Prefix: "+" + d.code})
		} else if known {
			paces = append(paces, abi.Block{Prefix: "+" + d.code, Sends: d.pace(), Every: paceEvery})
		}
	}
	return paces
}
