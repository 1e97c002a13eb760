package engine

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"verifyd/core/abi"
	"verifyd/edge/internal/wasm"
	"verifyd/store"
)

// patience is how long an event may go on to further round trips. The store bounds each.
const patience = 4 * time.Second

// maxRecounts is more than the bounds that one event has, each of which can fail once.
const maxRecounts = 16

// run takes calls to their end. Each round costs one round trip for them all.
func (e *Engine) run(ctx context.Context, calls ...*call) {
	began := time.Now()
	for now := began; len(calls) > 0; now = time.Now() {
		if now.Sub(began) > patience {
			for _, c := range calls {
				c.Err = context.DeadlineExceeded
			}
			return
		}
		e.decide(calls, now)
		var again, committing []*call
		for _, c := range calls {
			if !e.reserve(ctx, c) {
				if c.Err == nil {
					again = append(again, c)
				}
			} else if c.prepare() {
				e.meter(c)
				committing = append(committing, c)
			} else {
				e.totals.settle(c.Out.Counts, true)
			}
		}
		calls = append(again, e.commit(ctx, committing)...)
	}
}

func (e *Engine) decide(calls []*call, now time.Time) {
	asking := make([]*wasm.Call, len(calls))
	for i, c := range calls {
		c.In.Records = c.In.Records[:0]
		for _, r := range c.known {
			c.In.Records = append(c.In.Records, abi.Record{Name: r.Name, Value: r.Value})
		}
		if c.In.Event.MaySend() {
			var random [abi.RandomSize]byte
			rand.Read(random[:])
			c.In.Random = string(random[:])
		}
		c.In.Now, asking[i] = now.UnixMilli(), &c.Call
	}
	e.Core.Decide(asking...)
}

// reserve reports whether a decision stands, and then holds its counts. If not,
// the call has failed, or has the totals to be decided again with.
func (e *Engine) reserve(ctx context.Context, c *call) bool {
	if c.Err == nil {
		c.Err = c.checkReply()
	}
	if c.Err == nil {
		if c.Err = e.totals.recall(ctx, e.Store, c.Out.Counts); c.Err != nil {
			return false
		}
		estimates, ok := e.totals.reserve(c.Out.Counts)
		if ok {
			return true
		}
		c.In.Facts.Totals = estimates
		if c.recounts++; c.recounts <= maxRecounts {
			return false
		}
		c.Err = errors.New("the core failed: it ignores the totals that it is given")
	}
	e.metrics.coreFailures.Inc()
	return false
}

// commit stores decisions, and returns the calls that go on.
func (e *Engine) commit(ctx context.Context, calls []*call) (again []*call) {
	if len(calls) == 0 {
		return nil
	}
	txns := make([]store.Txn, len(calls))
	for i, c := range calls {
		txns[i] = c.txn
	}
	e.metrics.roundTrips.Inc()
	results, err := e.Store.Commit(ctx, txns...)
	for i, c := range calls {
		e.totals.settle(c.Out.Counts, err == nil && results[i].Committed)
		e.settleCharge(c, err == nil && results[i].Committed)
		if c.Err = err; err == nil && e.absorb(c, &results[i]) {
			again = append(again, c)
		}
	}
	return again
}

// absorb learns from the store's answer, and reports whether the call goes on.
func (e *Engine) absorb(c *call, result *store.Result) (again bool) {
	if !result.Committed {
		e.metrics.conflicts.Inc()
		c.known = append(c.known[:0], result.Current...)
		return true
	}
	if writes := c.txn.Writes[:len(c.Out.Writes)]; c.Out.Reply.Guard != nil { // The outbox may have added others.
		e.learnBlocks(c, writes)
	} else {
		e.seen.put(c.known, writes)
		e.guards.tally(c.In.Event.Tenant, c.policy, c.Out.Tallies)
	}
	if c.Out.Then == nil {
		return false
	}
	c.In.Event = *c.Out.Then
	e.guess(c)
	return true
}
