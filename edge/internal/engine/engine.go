// Package engine carries events to the core, and its decisions to the store.
package engine

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"verifyd/core/abi"
	"verifyd/edge/internal/facts"
	"verifyd/edge/internal/geoip"
	"verifyd/edge/internal/quota"
	"verifyd/edge/internal/wasm"
	"verifyd/store"
)

// Config is what an Engine works with.
type Config struct {
	Core  *wasm.Pool
	Store store.Store
	IPs   *geoip.Databases
	Site  abi.Site
	// Secrets holds the server secret, then retired ones.
	Secrets []string
	// Started, if not nil, is told of each session that a start answers with. It must not block.
	Started func(*abi.Session)
	// MaxRequests is the most events that Do has under way, and MaxBacklog the most
	// due tasks in a queue, before more are refused. Zero is no limit.
	MaxRequests, MaxBacklog int
	// Metrics may be nil.
	Metrics prometheus.Registerer
	Log     *slog.Logger
}

// An Engine decides on a guess and lets the store check it. The guess is what
// this edge last saw of a session, and that anything else does not exist. When
// it is wrong, the store answers with the truth and the core is asked again.
type Engine struct {
	Config
	seen     recordCache
	totals   *totals
	ledger   *quota.Ledger
	erasures erasures
	guards   guards
	outcomes chan *outcome
	metrics  metrics
	// active counts the events under way in Do.
	active    atomic.Int64
	congested atomic.Pointer[[]string]
}

// New returns an Engine.
func New(c Config) *Engine {
	ledger := quota.NewLedger(c.Store, milliseconds(c.Site.Retention))
	return &Engine{Config: c, ledger: ledger, totals: newTotals(), outcomes: make(chan *outcome, 8*eventBatch), metrics: newMetrics(c.Metrics)}
}

// Run does the engine's background work until ctx ends.
func (e *Engine) Run(ctx context.Context, policyOf PolicyOf) {
	var running sync.WaitGroup
	running.Go(func() { e.runEvents(ctx, policyOf) })
	running.Go(func() { e.runGuards(ctx) })
	running.Go(func() { e.totals.share(ctx, e.Store) })
	running.Go(func() { e.watchBacklog(ctx) })
	running.Go(func() { e.runOutcomes(ctx) })
	running.Go(func() { e.ledger.Run(ctx) })
	running.Go(func() { e.watchErasures(ctx) })
	running.Wait()
}

// Policy is a tenant's settings, with their encoding for the core made once.
type Policy struct {
	abi.Policy
	encoded string
}

// NewPolicy prepares settings that the core has accepted.
func NewPolicy(p abi.Policy) *Policy { return &Policy{Policy: p, encoded: abi.Encode(&p)} }

// Do decides an event and commits the decision. A refusal comes back as the
// error *abi.Refusal.
func (e *Engine) Do(ctx context.Context, event abi.Event, policy *Policy) (abi.Reply, error) {
	defer e.active.Add(-1)
	if active := e.active.Add(1); e.MaxRequests > 0 && active > int64(e.MaxRequests) {
		overloaded := &abi.Refusal{Code: abi.Unavailable, Message: "this edge is overloaded; try again shortly", RetryAfter: 1000}
		e.observe(ctx, &call{Call: wasm.Call{In: abi.Input{Event: event}, Err: overloaded}})
		return abi.Reply{}, overloaded
	}
	// A caller that hangs up must not leave a commit in doubt.
	detached := context.WithoutCancel(ctx)
	c := e.newCall(detached, &event, policy)
	defer c.recycle()
	e.run(detached, c)
	if c.Err == nil && c.Out.Reply.Refusal != nil {
		c.Err = c.Out.Reply.Refusal
	}
	e.observe(ctx, c)
	if c.Err != nil {
		return abi.Reply{}, c.Err
	}
	if event.Start != nil && e.Started != nil {
		e.Started(c.Out.Reply.Session)
	}
	return c.Out.Reply, nil
}

// Configure has the core validate a tenant's settings, and returns their clean form.
func (e *Engine) Configure(ctx context.Context, tenant string, p abi.Policy) (abi.Policy, error) {
	reply, err := e.Do(ctx, abi.Event{Tenant: tenant, Configure: &p}, &Policy{})
	if err != nil {
		return abi.Policy{}, err
	}
	if name := p.DroppedFrom(reply.Policy); name != "" {
		return abi.Policy{}, &abi.Refusal{Code: abi.InvalidRequest, Field: name, Message: name + " needs a newer core than this server runs"}
	}
	return *reply.Policy, nil
}

func (e *Engine) newCall(ctx context.Context, event *abi.Event, policy *Policy) *call {
	c := spareCalls.Get().(*call)
	in := &c.In
	c.policy, in.Policy, in.Site.Retention, in.Secrets = policy, policy.encoded, e.Site.Retention, e.Secrets
	in.Event, in.Facts = *event, facts.Gather(event, &policy.Policy, e.IPs)
	in.Event.Erased = e.erasures.recent(event.Tenant)
	e.guess(c)
	if event.MaySend() {
		in.Site = e.Site
		e.giveBlocks(ctx, c)
		if congested := e.congested.Load(); congested != nil {
			in.Facts.Congested = *congested
		}
	}
	return c
}

// guess gives a call what this edge last saw of its event's records.
func (e *Engine) guess(c *call) {
	c.known = c.known[:0]
	if id := c.In.Event.Session; id != "" {
		c.known = e.seen.appendLinked(c.known, abi.SessionRecord(id))
	}
}
