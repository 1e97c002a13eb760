package delivery

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"verifyd/core/abi"
)

// A candidate is a route that takes a job. Health changes while a job waits, so it is no part of this order.
type candidate struct {
	*Route
	// used is 1 if the session has had a message by this route.
	used, prefix int
}

func (a candidate) compare(b candidate) int {
	return cmp.Or(a.used-b.used, b.prefix-a.prefix, a.priority-b.priority)
}

// order returns the routes that may carry a job, best first.
func (r *Router) order(job *Job, now time.Time) []*Route {
	var room [4]candidate
	found := room[:0]
	for _, route := range r.routes {
		c := candidate{Route: route, prefix: route.match(job.Recipient)}
		if c.prefix < 0 || job.ruledOut(route.Name) {
			continue
		}
		if job.Used != "" && slices.Contains(strings.Fields(job.Used), route.Name) {
			c.used = 1
		}
		found = append(found, c)
	}
	slices.SortStableFunc(found, candidate.compare)
	routes := make([]*Route, 0, len(found))
	for first, i := 0, 0; i < len(found); i++ {
		if routes = append(routes, found[i].Route); i+1 == len(found) || found[i].compare(found[i+1]) != 0 {
			r.shuffle(routes[first:], job.Country, now)
			first = i + 1
		}
	}
	return routes
}

func (j *Job) ruledOut(route string) bool {
	return j.Blamed != nil && j.Blamed.Route == route || slices.ContainsFunc(j.Note.Refusals, func(t abi.Try) bool { return t.Route == route })
}

// shuffle orders equal routes by conversion or by weight, or leaves them in the order given.
func (r *Router) shuffle(equals []*Route, country string, now time.Time) {
	switch {
	case len(equals) == 1:
	case r.scores != nil:
		r.scores.order(equals, country, now)
	case slices.ContainsFunc(equals, func(route *Route) bool { return route.weight > 0 }):
		byWeight(equals, rand.ExpFloat64)
	}
}

// byWeight puts each route first with a chance in proportion to its weight, and
// so on for the rest: of exponential times, the least wins in proportion to its rate.
func byWeight(routes []*Route, exponential func() float64) {
	sortBy(routes, func(route *Route) float64 { return exponential() / float64(max(route.weight, 1)) })
}

// sortBy asks for each route's key once, and puts the lowest first.
func sortBy(routes []*Route, key func(*Route) float64) {
	keys := make(map[*Route]float64, len(routes))
	for _, route := range routes {
		keys[route] = key(route)
	}
	slices.SortStableFunc(routes, func(a, b *Route) int { return cmp.Compare(keys[a], keys[b]) })
}
