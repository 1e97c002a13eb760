package engine

import (
	"context"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"verifyd/internal/wait"
	"verifyd/store"
)

const (
	erasuresEvery = 500 * time.Millisecond
	day           = 24 * time.Hour
)

// erasures tells every edge of a tenant's erasing, through a counter for each day. An edge
// then forgets the tenant's records, and has the core look for what still counts of the erased.
type erasures struct {
	// counts holds each tenant's total of today and yesterday. It is nil until it has been read.
	counts  atomic.Pointer[map[string]int64]
	reading sync.Mutex
	// turns holds a channel for each tenant, with an element while it erases.
	turns sync.Map
}

func erasureCounter(at time.Time) string {
	return "erasures:" + strconv.FormatInt(at.Unix()/int64(day.Seconds()), 10)
}

// recent reports whether a tenant may have erased someone within a day.
func (es *erasures) recent(tenant string) bool {
	counts := es.counts.Load()
	return counts == nil || (*counts)[tenant] > 0
}

// Erasing runs erase when the tenant's turn comes, and tells the edges before and after.
// Once it has begun, it goes on though ctx ends.
func (e *Engine) Erasing(ctx context.Context, tenant string, erase func(context.Context) error) error {
	turn, _ := e.erasures.turns.LoadOrStore(tenant, make(chan struct{}, 1))
	select {
	case turn.(chan struct{}) <- struct{}{}:
		defer func() { <-turn.(chan struct{}) }()
	case <-ctx.Done():
		return context.DeadlineExceeded
	}
	ctx = context.WithoutCancel(ctx)
	known := e.erasures.counts.Load() != nil && e.erasures.recent(tenant)
	if err := e.noteErasure(ctx, tenant); err != nil {
		return err
	}
	if !known {
		wait.Pause(ctx, 2*erasuresEvery) // An edge that has not heard would take the erased for strangers.
	}
	if err := erase(ctx); err != nil {
		return err
	}
	return e.noteErasure(ctx, tenant)
}

func (e *Engine) noteErasure(ctx context.Context, tenant string) error {
	if _, err := e.Store.Commit(ctx, store.Txn{Adds: []store.Add{{Name: erasureCounter(time.Now()), Field: tenant, N: 1, TTL: 2 * day}}}); err != nil {
		return err
	}
	return e.readErasures(ctx)
}

func (e *Engine) watchErasures(ctx context.Context) {
	for more := true; more; more = wait.Pause(ctx, erasuresEvery) {
		_ = e.readErasures(ctx) // The next look makes up for it.
	}
}

func (e *Engine) readErasures(ctx context.Context) error {
	e.erasures.reading.Lock()
	defer e.erasures.reading.Unlock()
	now := time.Now()
	days, err := e.Store.Counters(ctx, erasureCounter(now.Add(-day)), erasureCounter(now))
	if err != nil {
		return err
	}
	counts := map[string]int64{}
	for _, fields := range days {
		for tenant, n := range fields {
			counts[tenant] += n
		}
	}
	before := e.erasures.counts.Swap(&counts)
	for tenant, n := range counts {
		if before == nil || (*before)[tenant] != n {
			e.seen.forget(tenant)
		}
	}
	return nil
}
