package engine

import (
	"context"
	"maps"
	"strings"
	"sync"
	"time"

	"verifyd/core/abi"
	"verifyd/store"
)

const (
	// maxTotals bounds the estimates. One that is forgotten is learned again from the store.
	maxTotals = 100_000
	// shareBatch is the most totals in one round trip.
	shareBatch = 512
	totalField = "n"
	// recallEvery is how often a total that refuses requests is read again, since another edge may have taken some of it back.
	recallEvery = time.Second
)

// totals are this edge's estimates of the core's Counts. An edge is exact about
// its own requests. It learns of the others' when it adds to the stored total,
// just after each of its own, so no request waits for that.
type totals struct {
	mu     sync.Mutex
	byName map[string]*total
	// unshared holds the totals that have something to add to the store.
	unshared map[string]*total
	wake     chan struct{}
}

type total struct {
	// stored is the store's total, as last seen.
	stored int64
	// own is what this edge has counted beyond that. Of it, committed is waiting to be shared.
	own, committed int64
	until          time.Time
	// seen is when stored was last learned, if ever.
	seen time.Time
}

func newTotals() *totals {
	return &totals{byName: map[string]*total{}, unshared: map[string]*total{}, wake: make(chan struct{}, 1)}
}

// recall reads from the store the totals that the core does not want guessed.
func (ts *totals) recall(ctx context.Context, s store.Store, counts []abi.Count) error {
	for _, c := range counts {
		if !c.Recall {
			continue
		}
		ts.mu.Lock()
		t := ts.get(c)
		seen, over := t.seen, t.stored+t.own > c.Bound
		ts.mu.Unlock()
		if !seen.IsZero() && (!over || time.Since(seen) < recallEvery) {
			continue
		}
		counters, err := s.Counters(ctx, c.Name)
		if err != nil {
			return err
		}
		ts.mu.Lock()
		if t.seen.Equal(seen) { // Otherwise something newer is known.
			t.stored, t.seen = counters[0][totalField], time.Now()
		}
		ts.mu.Unlock()
	}
	return nil
}

// reserve counts ahead of a commit. If a bound does not hold, it counts nothing
// and returns the estimates to decide again with.
func (ts *totals) reserve(counts []abi.Count) (estimates []abi.Total, ok bool) {
	if len(counts) == 0 {
		return nil, true
	}
	ts.mu.Lock()
	defer ts.mu.Unlock()
	ok = true
	for _, c := range counts {
		if t := ts.byName[c.Name]; t != nil {
			estimates = append(estimates, abi.Total{Name: c.Name, N: t.stored + t.own})
			ok = ok && t.stored+t.own <= c.Bound
		}
	}
	for _, c := range counts {
		if ok && c.N != 0 {
			ts.get(c).own += c.N
		}
	}
	return estimates, ok
}

func (ts *totals) get(c abi.Count) *total {
	t := ts.byName[c.Name]
	if t == nil {
		t = &total{until: time.Now().Add(milliseconds(c.TTL))}
		ts.byName[strings.Clone(c.Name)] = t
	}
	return t
}

// settle keeps what was reserved, or gives it back.
func (ts *totals) settle(counts []abi.Count, committed bool) {
	if len(counts) == 0 {
		return
	}
	ts.mu.Lock()
	defer ts.mu.Unlock()
	for _, c := range counts {
		switch t := ts.byName[c.Name]; {
		case c.N == 0 || t == nil:
		case committed:
			t.committed += c.N
			ts.unshared[c.Name] = t
		default:
			t.own -= c.N
		}
	}
	select {
	case ts.wake <- struct{}{}:
	default:
	}
}

// share adds this edge's counts to the store's, until ctx ends.
func (ts *totals) share(ctx context.Context, s store.Store) {
	sweep := time.NewTicker(time.Second)
	defer sweep.Stop()
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-ts.wake:
		case <-sweep.C:
			ts.sweep(time.Now())
		}
		for ts.shareOnce(context.WithoutCancel(ctx), s) {
		}
	}
}

// shareOnce reports whether it shared anything. What a failed commit carried is
// not sent again, since it may have been added; it still counts on this edge.
func (ts *totals) shareOnce(ctx context.Context, s store.Store) bool {
	txns, shared := ts.takeUnshared()
	if len(txns) == 0 {
		return false
	}
	results, err := s.Commit(ctx, txns...)
	if err != nil {
		return false
	}
	ts.mu.Lock()
	defer ts.mu.Unlock()
	for i, t := range shared {
		t.stored, t.own, t.seen = results[i].Totals[0], t.own-txns[i].Adds[0].N, time.Now()
	}
	return true
}

func (ts *totals) takeUnshared() (txns []store.Txn, taken []*total) {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	for name, t := range ts.unshared {
		if len(txns) == shareBatch {
			break
		}
		add := store.Add{Name: name, Field: totalField, N: t.committed, TTL: max(time.Until(t.until), time.Second)}
		txns, taken = append(txns, store.Txn{Partition: store.Partition(abi.PartitionOf(name)), Adds: []store.Add{add}}), append(taken, t)
		t.committed = 0
		delete(ts.unshared, name)
	}
	return txns, taken
}

// sweep forgets what has expired, and past maxTotals the smallest.
func (ts *totals) sweep(now time.Time) {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	for least := int64(0); least == 0 || len(ts.byName) > maxTotals; least = 2*least + 2 {
		maps.DeleteFunc(ts.byName, func(_ string, t *total) bool { return now.After(t.until) || least > 0 && t.stored+t.own < least })
	}
}
