package pumping

import "verifyd/core/abi"

// What a destination may have unverified, in sends, before any verification.
const (
	// A launch proves itself within half a minute, so young sends get the most room.
	youngAllowance = 300
	// A send has had its chance after silentTicks, is stale after staleTicks, and overdue after waitingTicks.
	silentTicks      = 4
	staleAllowance   = 40
	staleTicks       = 6
	overdueAllowance = 12
	waitingTicks     = 11
	// struckAllowance stands for youngAllowance for an hour after a flood or a throttle.
	struckAllowance = 10

	// A recent verification earns youngCredit young or stale sends, and any earns collapse
	// overdue ones, of which savings can be kept for later.
	youngCredit = 30
	savings     = 10
	// One overdue send is forgiven in each refill, which is also a throttle's trickle.
	refill = 15 * minute

	// paceSends in each paceEvery is faster than a launch that the allowance can carry.
	// A destination that is asked for more is flooded, and need not be waited for.
	paceSends = 30
	paceEvery = 2000

	dayTicks = 24 * hour / tick
	// Standing is earned by the verifications of about two weeks.
	standingTicks = 14 * dayTicks
)

// A destination is the account of one calling code. Figures that fade are in units of one.
type destination struct {
	code string
	// waiting counts the sends of the last ticks, newest first, verified or not.
	waiting [waitingTicks]int64
	// debt is the overdue sends that no verification has paid for. Below zero it is credit.
	// It stays near the allowance, so that one verification ends a throttle. lost does not, and fades over a day.
	debt, lost int64
	// overdue and verified are recent, and standing is verified too, but fades slowly.
	overdue, verified, standing int64
	// excess is how many sends the demand is ahead of the pace.
	excess int64
	// stopped and saved are what the pace has refused in the present burst.
	stopped, saved int64
	// These are times: the first and the latest demand, and since when an established destination has looked pumped.
	first, asked, suspect  int64
	homeUntil, struckUntil int64
	// founding marks a destination that the tenant had before it had any verifications.
	founding bool

	// These are not stored. established marks a home country or one long served, and
	// relieved that the decision brought verifications or took sends back.
	established, relieved bool
}

func (d *destination) Fields(c *abi.Codec) {
	c.String(1, &d.code)
	for i, n := range [...]*int64{&d.debt, &d.lost, &d.overdue, &d.verified, &d.standing, &d.excess, &d.first, &d.asked, &d.suspect, &d.homeUntil, &d.struckUntil} {
		c.Int(2+uint64(i), n)
	}
	c.Bool(13, &d.founding)
	c.Int(14, &d.stopped)
	c.Int(15, &d.saved)
	for i := range d.waiting {
		c.Int(20+uint64(i), &d.waiting[i])
	}
}

// unsettled sums the sends that are at least some ticks old, and not yet overdue.
func (d *destination) unsettled(ticks int) (sends int64) {
	for _, n := range d.waiting[ticks:] {
		sends += n * one
	}
	return sends
}

// age moves the figures on by some ticks.
func (d *destination) age(ticks int64) {
	due := shift(d.waiting[:], ticks) * one
	d.overdue += due
	d.lost += max(due+min(d.debt, 0), 0)
	if d.debt = min(d.debt+due, overdueAllowance*one+one*3/2); d.debt > 0 {
		d.debt = max(d.debt-min(ticks, dayTicks)*one/(refill/tick), 0)
	}
	recent := fading(ticks, recentTicks)
	fade(&d.overdue, recent)
	fade(&d.verified, recent)
	fade(&d.lost, fading(ticks, dayTicks))
	fade(&d.standing, fading(ticks, standingTicks))
	d.debt = max(d.debt, -savings*one-collapse*d.verified)
}

func (d *destination) add(count Count, now int64) {
	switch n := count.N * one; count.Kind {
	case Verified:
		d.verified, d.standing, d.relieved = d.verified+n, d.standing+n, true
		d.debt, d.lost = d.debt-collapse*n, max(d.lost-collapse*n, 0)
	case Unsent:
		late := takeBack(d.waiting[:], count.N) * one
		d.debt = max(d.debt-late, min(d.debt, 0))
		d.overdue, d.lost, d.relieved = max(d.overdue-late, 0), max(d.lost-late, 0), true
	case SentHome:
		d.homeUntil, d.established = now+hour, true
		fallthrough
	default:
		d.waiting[0] += count.N
		d.demand(count.N, now)
	}
}

// pace is how many sends may leave in each paceEvery.
func (d *destination) pace() int64 { return paceSends + 5*d.verified/one }

// demand notes sends that were asked for, whether or not the pace let them leave.
func (d *destination) demand(n, now int64) {
	if now > d.asked {
		// A tally stands for the last second or two, however long the quiet before it.
		gap := now - d.asked
		if gap > 2*paceEvery {
			gap, d.excess, d.stopped, d.saved = paceEvery, 0, 0, 0
		}
		d.excess, d.asked = max(d.excess, 0)-d.pace()*gap/paceEvery, now
	}
	d.excess += n
}

// excuse takes the sends of a range that is throttled off the account, so that the
// other ranges stay open. They are lost all the same, and that ends the excuses.
func (d *destination) excuse(n int64) {
	if !d.established && !d.founding && d.lost < 100*one {
		late := takeBack(d.waiting[:], n)
		d.lost, d.debt = d.lost+(n-late)*one, max(d.debt-late*one, min(d.debt, 0))
	}
}

// exposure is what the destination takes of the allowance that the unproven share.
func (d *destination) exposure() int64 {
	if d.established {
		return 0
	}
	return d.lost + max(d.unsettled(0)-youngCredit*d.verified, 0)
}

// silent reports whether a destination has had time to verify a send, and has never verified any.
func (d *destination) silent() bool {
	return !d.established && d.standing < one/2 && (d.debt > 0 || d.unsettled(silentTicks) > 0)
}

// overdrawn reports whether an unproven destination has more unverified sends than it has earned.
func (d *destination) overdrawn(now int64) bool {
	young, earned := int64(youngAllowance*one), youngCredit*d.verified
	if now < d.struckUntil {
		young = struckAllowance * one
	}
	return d.unsettled(0) > young+earned || d.unsettled(staleTicks) > staleAllowance*one+earned || d.debt > overdueAllowance*one
}

// forgive forgets the sends, and keeps what was earned.
func (d *destination) forgive() {
	*d = destination{
		code: d.code, debt: min(d.debt, 0), verified: d.verified, standing: d.standing,
		first: d.first, homeUntil: d.homeUntil, founding: d.founding, established: d.established,
	}
}
