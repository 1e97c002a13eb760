package delivery

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"verifyd/store"
)

// Config sets up a Router.
type Config struct {
	// Channel is one of abi.Channels.
	Channel string
	// Conversions, if not nil, holds the figures by which to order routes that are otherwise equal.
	Conversions store.Store
	// Metrics, if not nil, gets the verifyd_route_* series.
	Metrics prometheus.Registerer
}

// A Router is the Sender of a channel: it takes each job to the best route that will have it.
type Router struct {
	channel string
	routes  []*Route
	// scores is nil unless routes are ordered by conversion.
	scores *scores
	waits  waits

	// open ends when Close is called.
	open  context.Context
	close func() error
}

// NewRouter takes the routes over, in the operator's order. It closes them if it fails.
func NewRouter(c Config, routes ...*Route) (*Router, error) {
	open, shut := context.WithCancel(context.Background())
	r := &Router{channel: c.Channel, routes: routes, open: open}
	var reading sync.WaitGroup
	r.close = sync.OnceValue(func() error {
		shut()
		reading.Wait()
		return closeAll(routes)
	})
	if err := r.admit(c); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	if c.Conversions != nil && len(routes) > 1 {
		r.scores = newScores()
		reading.Go(func() { r.scores.follow(open, c.Conversions, c.Channel) })
	}
	return r, nil
}

func (r *Router) admit(c Config) error {
	if len(r.routes) > maxRoutes {
		return fmt.Errorf("want at most %d routes for %s, got %d", maxRoutes, c.Channel, len(r.routes))
	}
	for i, route := range r.routes {
		if slices.ContainsFunc(r.routes[:i], func(other *Route) bool { return other.Name == route.Name }) {
			return errSameName("route", route.Name)
		}
	}
	if c.Metrics == nil {
		return nil
	}
	return c.Metrics.Register(newMetrics(c.Channel, r.routes))
}

func closeAll(routes []*Route) error {
	errs := make([]error, len(routes))
	var closing sync.WaitGroup
	for i, route := range routes {
		closing.Go(func() { errs[i] = route.Carrier.Close() })
	}
	closing.Wait()
	return errors.Join(errs...)
}

// Send implements Sender. It tries each route that takes the recipient once at most.
func (r *Router) Send(ctx context.Context, job *Job) Result {
	e := errand{router: r, job: job, routes: r.order(job, time.Now())}
	e.tries = e.firstTry[:0]
	result := e.run(ctx)
	r.waits.settle(job, result, time.Now())
	return result
}

// Room returns how many more jobs the routes have use for, and whether any of them carries jobs now.
func (r *Router) Room() (jobs int, flowing bool) {
	now := time.Now()
	var stalled int
	for _, route := range r.routes {
		if n, flows := route.room(now); flows {
			jobs, flowing = max(jobs, n), true
		} else {
			stalled = max(stalled, n)
		}
	}
	if !flowing {
		return stalled, false
	}
	return jobs, true
}

// Routes returns the live state of each route, in the order given.
func (r *Router) Routes() []RouteState {
	states := make([]RouteState, len(r.routes))
	for i, route := range r.routes {
		states[i] = route.State()
	}
	return states
}

// Check has each carrier look for a sign of life, and returns what they found.
func (r *Router) Check(ctx context.Context) []RouteState {
	states := make([]RouteState, len(r.routes))
	var checks sync.WaitGroup
	for i, route := range r.routes {
		checks.Go(func() {
			finding, err := route.Carrier.Check(ctx)
			if err != nil {
				finding = err.Error()
			}
			states[i] = RouteState{Name: route.Name, Up: err == nil, Detail: finding}
		})
	}
	checks.Wait()
	return states
}

// Close turns the waiting jobs away, and closes the carriers.
func (r *Router) Close() error { return r.close() }
