package bench

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"text/tabwriter"
	"time"
)

const (
	warmUp    = 2 * time.Second
	unlimited = math.MaxInt64
)

// setting reads a whole number from the environment.
func setting(name string, usual int) int {
	n, _ := strconv.Atoi(os.Getenv(name)) // Zero gives the usual.
	return cmp.Or(n, usual)
}

// compare sets the first server beside the others. A shared machine's speed drifts
// within seconds, so the turns are short and many.
func compare(b *testing.B, servers ...*server) {
	for _, s := range servers {
		s.run(b, warmUp, unlimited)
	}
	turn := time.Duration(setting("BENCH_SECONDS", 1)) * time.Second
	report(b, takeTurns(setting("BENCH_ROUNDS", 31), servers, func(s *server) result { return s.run(b, turn, unlimited) }))
}

// A series is one server's result in each round.
type series struct {
	name    string
	results []result
}

// takeTurns runs every server once a round. Every other round goes backwards, so that a drift favours none.
func takeTurns(rounds int, servers []*server, run func(*server) result) []series {
	all := make([]series, len(servers))
	for round := range rounds {
		for i := range servers {
			if round%2 == 1 {
				i = len(servers) - 1 - i
			}
			all[i].name, all[i].results = servers[i].name, append(all[i].results, run(servers[i]))
		}
	}
	return all
}

// sorted returns a figure of each round, from least to most.
func (s series) sorted(figure func(round int, r result) float64) []float64 {
	values := make([]float64, len(s.results))
	for round, r := range s.results {
		values[round] = figure(round, r)
	}
	slices.Sort(values)
	return values
}

func (s series) median(figure func(result) float64) float64 {
	return median(s.sorted(func(_ int, r result) float64 { return figure(r) }))
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// report prints each server's medians, and the ratios of the first to the others, which are taken round by round.
func report(b *testing.B, all []series) {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	defer table.Flush()
	fmt.Fprintf(table, "\nserver\tverifications/s\tp50 ms\tp99 ms\tCPU µs: server + store\tpeak MB\t%s's rate as a ratio (quartiles)\n", all[0].name)
	b.ReportMetric(0, "ns/op")
	ours := all[0].results
	for i, s := range all {
		var cpu []string
		for process := range s.results[0].cpu {
			cpu = append(cpu, fmt.Sprintf("%.0f", s.median(func(r result) float64 { return r.cpu[process].Seconds() * 1e6 })))
		}
		fmt.Fprintf(table, "%s\t%.0f\t%.1f\t%.1f\t%s\t%.0f\t", s.name,
			s.median(func(r result) float64 { return r.rate }),
			s.median(func(r result) float64 { return r.p50.Seconds() * 1e3 }),
			s.median(func(r result) float64 { return r.p99.Seconds() * 1e3 }),
			strings.Join(cpu, " + "), s.results[len(s.results)-1].peak)
		if i > 0 {
			rates := s.sorted(func(round int, r result) float64 { return ours[round].rate / r.rate })
			p99s := s.sorted(func(round int, r result) float64 { return float64(ours[round].p99) / float64(r.p99) })
			fmt.Fprintf(table, "%.2f (%.2f to %.2f)", median(rates), rates[len(rates)/4], rates[len(rates)*3/4])
			b.ReportMetric(median(rates), "rate/"+s.name)
			b.ReportMetric(median(p99s), "p99/"+s.name)
		}
		fmt.Fprintln(table)
	}
}
