package rules

import (
	"slices"
	"strings"

	"verifyd/core/abi"
	"verifyd/core/internal/pumping"
)

// The pumping guard stays off a request's round trip. Decisions leave tallies;
// the host sums them and hands them back once a second; and the blocks and paces
// that come of that reach later decisions as facts.

// A tally is named by its kind, the destination, a colon and a block of 1,000
// numbers: s47:12345. The kinds are those of a pumping.Count, and these two,
// which have the prefix that refused the send in place of the block.
const (
	tallyRefused = 'r'
	tallySaved   = 'w' // It sorts after tallyRefused, which may start a burst.
)

func (d *decision) guardStops() bool {
	return d.policy.Fraud.Guard == "" || d.policy.Fraud.Guard == abi.GuardBlock
}

func (d *decision) isHome(to abi.Address) bool {
	return to.Country != "" && (to.Country == d.policy.DefaultRegion || slices.Contains(d.policy.Fraud.HomeCountries, to.Country))
}

// tallyNumber leaves out a session whose caller checks the code itself, since its silence says nothing.
func (d *decision) tallyNumber(s *session, kind byte, to abi.Address, n int64) {
	destination := to.Destination()
	if destination == "" || s.CustomCode || s.Test || d.policy.Fraud.Guard == abi.GuardOff || listed(d.policy.Fraud.AllowedRecipients, to.Normal) {
		return
	}
	block := to.Normal[len(destination):max(len(to.Normal)-3, len(destination))]
	d.out.Tallies = append(d.out.Tallies, abi.Total{Name: d.join(string(rune(kind)), destination[1:], ":", block), N: n})
}

// tallyVerified credits every send of a session, so that resends do not look like
// fraud. A code that went to two addresses credits neither: an attacker could
// pump a number and read the code in a mailbox of their own.
func (d *decision) tallyVerified(s *session) {
	if d.in.Event.Approve {
		return // An approval is only the caller's word.
	}
	var sends int64
	for _, delivery := range s.Deliveries {
		if delivery.Recipient != "" {
			return
		}
		if !refusedStep(&delivery) {
			sends++
		}
	}
	d.tallyNumber(s, pumping.Verified, s.address(""), sends)
}

// uncarried reports whether an outcome says that no route has carried a send. A failure
// receipt and a route that asks for less do not, since an attacker can bring those about.
func uncarried(o *abi.Outcome) bool {
	return (o.Result == abi.OutcomeRetrying || o.Result == abi.OutcomeFailed) && !o.Receipt && o.Verdict != abi.TryRecipient && o.Verdict != abi.TrySlowDown
}

// tallyOutcome takes a send back while no route has carried it.
func (d *decision) tallyOutcome(s *session, delivery *abi.Delivery, next *abi.Outcome) {
	if was, is := uncarried(&delivery.Outcome), uncarried(next); is && !was {
		d.tallyNumber(s, pumping.Unsent, s.address(delivery.Recipient), 1)
	} else if was && !is {
		d.tallyNumber(s, pumping.Unsent, s.address(delivery.Recipient), -1)
	}
}

// throttles calls each for the blocks and the pace that bear on a send, until it returns false.
func (d *decision) throttles(s *session, to abi.Address, each func(*abi.Block, meter) bool) {
	blocks := d.in.Facts.Blocks
	if len(blocks) == 0 || !d.guardStops() || isEmail(to.Normal) || listed(d.policy.Fraud.AllowedRecipients, to.Normal) {
		return
	}
	home := d.isHome(to)
	for i := range blocks {
		b := &blocks[i]
		if b.Until <= d.in.Now || !strings.HasPrefix(to.Normal, b.Prefix) || home && b.Unproven {
			continue
		}
		if !each(b, d.throttleMeter(b)) {
			return
		}
	}
	if pace := abi.PaceOf(blocks, to.Destination()); pace != nil && !home && !s.CustomCode {
		each(pace, d.throttleMeter(pace))
	}
}

// throttleMeter counts what passes a block or a pace. Its periods start with the block.
func (d *decision) throttleMeter(b *abi.Block) meter {
	every := max(b.Every, 1)
	began := d.in.Now - (d.in.Now-b.Since)%every
	return meter{name: "pace:" + d.in.Event.Tenant + ":" + b.Prefix + ":" + itoa(began), left: began + every - d.in.Now, recall: every >= minute}
}

// screenPumping refuses a send that a block or a pace has no room for. A block has none in its first period.
func (d *decision) screenPumping(s *session, channel string, to abi.Address) (refusal *abi.Refusal) {
	d.throttles(s, to, func(b *abi.Block, m meter) bool {
		if b.Sends > 0 && d.in.Now >= b.Since+b.Every && !d.above(m, b.Sends-1) {
			return true
		}
		if b.Until == 0 {
			refusal = blocked(abi.ReasonPumpingGuard, "countries that have verified few codes get "+itoa(b.Sends)+" in "+itoa(b.Every/second)+
				" seconds; fraud.home_countries exempts a country")
			refusal.RetryAfter = m.left
		} else {
			refusal = blocked(abi.ReasonPumpingGuard, "numbers that start with "+b.Prefix+" are blocked for "+itoa((b.Until-d.in.Now)/minute+1)+" more minutes: "+b.Reason)
			refusal.RetryAfter = b.Until - d.in.Now
		}
		price, _ := d.price(len(s.Deliveries), channel, to.Country)
		name := strings.TrimPrefix(to.Destination(), "+") + ":" + b.Prefix
		d.out.Tallies = append(d.out.Tallies, abi.Total{Name: string(tallyRefused) + name, N: 1}, abi.Total{Name: string(tallySaved) + name, N: price})
		return false
	})
	return refusal
}

// countSend tells the guard of a send that was admitted.
func (d *decision) countSend(s *session, to abi.Address) {
	d.throttles(s, to, func(_ *abi.Block, m meter) bool {
		d.count(m).N++
		return true
	})
	if d.isHome(to) {
		d.tallyNumber(s, pumping.SentHome, to, 1)
	} else {
		d.tallyNumber(s, pumping.Sent, to, 1)
	}
}
