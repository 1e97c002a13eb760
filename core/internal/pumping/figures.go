package pumping

import "strconv"

const (
	// Figures age in ticks, in milliseconds.
	tick = 10_000
	// A send is young, and not judged, for 30 to 40 seconds: a person needs that long to type the code.
	youngTicks = 4
	// Recent figures fade over about ten minutes, and usual ones over about a day.
	recentTicks = 64
	usualTicks  = 8192

	// Memory is how long figures and blocks matter, in milliseconds.
	Memory = 3 * 24 * hour
	minute = 60_000
	hour   = 60 * minute

	// one is a single send in the figures, which fade by fractions.
	one = 1 << 20
)

// fading is what is left of a figure after some ticks: (1 - 1/over) to that power.
func fading(ticks, over int64) float64 {
	left := 1.0
	for factor := 1 - 1/float64(over); ticks > 0; ticks, factor = ticks/2, factor*factor {
		if ticks%2 == 1 {
			left *= factor
		}
	}
	return left
}

func fade(n *int64, left float64) { *n = int64(float64(*n) * left) }

// shift ages counts by some ticks, each of which moves them one place on, and returns the sum of those that fall off the end.
func shift(counts []int64, ticks int64) (due int64) {
	for range min(ticks, int64(len(counts))) {
		due += counts[len(counts)-1]
		copy(counts[1:], counts)
		counts[0] = 0
	}
	return due
}

// takeBack takes n from counts, the first of them first, and returns what they lacked.
func takeBack(counts []int64, n int64) (lacked int64) {
	for i := range counts {
		taken := min(counts[i], n)
		counts[i], n = counts[i]-taken, n-taken
	}
	return n
}

// whole words a figure as a number of sends.
func whole(n int64) string { return strconv.FormatInt((n+one/2)/one, 10) }
