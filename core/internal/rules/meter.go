package rules

import (
	"math"

	"verifyd/core/abi"
)

// A meter is one of a tenant's totals in a period of a fixed length.
type meter struct {
	name string
	// left is how long until the next period.
	left int64
	// recall is for a total that is worth a round trip after a restart.
	recall bool
}

// meter returns the total of the period that holds a time.
func (d *decision) meter(kind, subject string, period, at int64) meter {
	period = max(period, 1)
	return meter{name: kind + ":" + d.in.Event.Tenant + ":" + subject + ":" + itoa(at/period), left: at - at%period + period - d.in.Now}
}

func (d *decision) spendMeter(at int64) meter {
	m := d.meter("spend", "", day, at)
	m.recall = true
	return m
}

// count returns the decision's Count of a meter.
func (d *decision) count(m meter) *abi.Count {
	for i := range d.out.Counts {
		if d.out.Counts[i].Name == m.name {
			return &d.out.Counts[i]
		}
	}
	// The total outlives its period a little, for edges whose clocks are behind.
	d.out.Counts = append(d.out.Counts, abi.Count{Name: m.name, Bound: math.MaxInt64, TTL: m.left + 10*second, Recall: m.recall})
	return &d.out.Counts[len(d.out.Counts)-1]
}

// above reports whether a meter's total is above bound. If not, the decision
// holds only while that stays so.
func (d *decision) above(m meter, bound int64) bool {
	var total int64
	for _, t := range d.in.Facts.Totals {
		if t.Name == m.name {
			total = t.N
		}
	}
	if total > bound {
		return true
	}
	count := d.count(m)
	count.Bound = min(count.Bound, bound)
	return false
}
