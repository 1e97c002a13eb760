package engine

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"verifyd/core/abi"
	"verifyd/internal/wait"
	"verifyd/store"
)

const (
	tallyEvery = time.Second
	// idleAfter is when an edge stops following the guard of a tenant that sends nothing through it.
	idleAfter = 2 * time.Minute
	// maxTallies bounds the names in one Tally event. More in one second are dropped.
	maxTallies = 10_000
)

// guards carries tallies to the core's pumping guard, and its blocks and paces
// back to later decisions. The zero value is ready.
type guards struct {
	mu       sync.Mutex
	byTenant map[string]*guard
}

type guard struct {
	policy  *Policy
	tallies map[string]int64
	// blocks has the paces too.
	blocks []abi.Block
	used   time.Time
	// records is the guess for the next Tally event: what the last one left.
	records []store.Record
}

// blocksFor returns the blocks that may bear on an event, and whether this edge knows the tenant's.
func (gs *guards) blocksFor(in *abi.Input, policy *Policy) ([]abi.Block, bool) {
	gs.mu.Lock()
	defer gs.mu.Unlock()
	g := gs.byTenant[in.Event.Tenant]
	if g == nil {
		return nil, false
	}
	g.policy, g.used = policy, time.Now()
	if in.Event.Start == nil {
		return g.blocks, true
	}
	var blocks []abi.Block
	to := &in.Facts.Addresses[0]
	for i := range g.blocks {
		if b := &g.blocks[i]; b.Until != 0 && strings.HasPrefix(to.Normal, b.Prefix) {
			blocks = append(blocks, *b)
		}
	}
	if pace := abi.PaceOf(g.blocks, to.Destination()); pace != nil {
		blocks = append(blocks, *pace)
	}
	return blocks, true
}

func (gs *guards) of(tenant string, policy *Policy) *guard {
	g := gs.byTenant[tenant]
	if g == nil {
		if gs.byTenant == nil {
			gs.byTenant = map[string]*guard{}
		}
		g = &guard{policy: policy, tallies: map[string]int64{}, used: time.Now()}
		gs.byTenant[strings.Clone(tenant)] = g
	}
	return g
}

func (gs *guards) tally(tenant string, policy *Policy, tallies []abi.Total) {
	if len(tallies) == 0 {
		return
	}
	gs.mu.Lock()
	defer gs.mu.Unlock()
	g := gs.of(tenant, policy)
	for _, t := range tallies {
		if _, ok := g.tallies[t.Name]; ok || len(g.tallies) < maxTallies {
			g.tallies[t.Name] += t.N
		}
	}
}

// learn keeps a tenant's blocks, and returns those that this edge had not seen.
func (gs *guards) learn(tenant string, policy *Policy, state *abi.Guard, records []store.Record) (fresh []abi.Block) {
	gs.mu.Lock()
	defer gs.mu.Unlock()
	g := gs.of(tenant, policy)
	fresh = slices.DeleteFunc(slices.Clone(state.Blocks), func(b abi.Block) bool { return slices.ContainsFunc(g.blocks, b.Is) })
	g.blocks, g.records = slices.Concat(state.Blocks, state.Paces), records
	return fresh
}

// takeTallies returns a Tally event for each tenant in use, and its guard.
func (gs *guards) takeTallies() (events []abi.Event, of []guard) {
	gs.mu.Lock()
	defer gs.mu.Unlock()
	maps.DeleteFunc(gs.byTenant, func(_ string, g *guard) bool { return len(g.tallies) == 0 && time.Since(g.used) > idleAfter })
	for tenant, g := range gs.byTenant {
		tally := &abi.Tally{}
		for _, name := range slices.Sorted(maps.Keys(g.tallies)) {
			tally.Totals = append(tally.Totals, abi.Total{Name: name, N: g.tallies[name]})
		}
		clear(g.tallies)
		events, of = append(events, abi.Event{Tenant: tenant, Tally: tally}), append(of, *g)
	}
	return events, of
}

// runGuards sends the tallies until ctx ends. Those of a second in which the
// store is down are lost, which only makes the guard slower.
func (e *Engine) runGuards(ctx context.Context) {
	for wait.Pause(ctx, tallyEvery) {
		events, of := e.guards.takeTallies()
		calls := make([]*call, len(events))
		for i := range events {
			calls[i] = e.newCall(ctx, &events[i], of[i].policy)
			calls[i].known = slices.Clone(of[i].records)
		}
		e.run(ctx, calls...)
	}
}

// giveBlocks adds the tenant's blocks to a call's facts. An edge that does not
// follow this tenant's guard yet asks for them first.
func (e *Engine) giveBlocks(ctx context.Context, c *call) {
	blocks, known := e.guards.blocksFor(&c.In, c.policy)
	if !known {
		// If this fails the store is down, and the call will find that out itself.
		e.run(ctx, e.newCall(ctx, &abi.Event{Tenant: c.In.Event.Tenant, Tally: &abi.Tally{}}, c.policy))
		blocks, _ = e.guards.blocksFor(&c.In, c.policy)
	}
	c.In.Facts.Blocks = blocks
}

// Guard returns the state of a tenant's pumping guard.
func (e *Engine) Guard(ctx context.Context, tenant string, policy *Policy) (*abi.Guard, error) {
	reply, err := e.Do(ctx, abi.Event{Tenant: tenant, Tally: &abi.Tally{}}, policy)
	return reply.Guard, err
}

func (e *Engine) learnBlocks(c *call, writes []store.Write) {
	records := slices.DeleteFunc(slices.Clone(c.known), func(r store.Record) bool { return !slices.Contains(c.Out.Reads, r.Name) || isWritten(r, writes) })
	for _, w := range writes {
		records = append(records, w.Record)
	}
	for _, b := range e.guards.learn(c.In.Event.Tenant, c.policy, c.Out.Reply.Guard, records) {
		e.metrics.blocks.Inc()
		e.Log.Warn("pumping guard: suspect prefix", "tenant", c.In.Event.Tenant, "prefix", b.Prefix,
			"mode", c.policy.Fraud.Guard, "until", time.UnixMilli(b.Until).UTC(), "reason", b.Reason)
	}
}
