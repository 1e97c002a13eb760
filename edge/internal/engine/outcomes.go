package engine

import (
	"context"
	"errors"
	"time"

	"verifyd/core/abi"
	"verifyd/internal/wait"
	"verifyd/store"
)

// outcomeDelay is how long a batch of outcomes from this process waits, while the
// next gathers. A check that follows its SMS at once, as a program's does, then
// has the session to itself.
const outcomeDelay = 20 * time.Millisecond

var errNotRunning = errors.New("the edge takes no outcomes now")

type outcome struct {
	event  abi.Event
	policy *Policy
	job    store.Lease
	done   chan error
}

// Apply decides the outcome of a job that a gateway in this process has finished,
// and drops the job in the same commit. That spares it the way through the queue,
// which is for the gateway to take if Apply fails.
func (e *Engine) Apply(ctx context.Context, event abi.Event, policy *Policy, job store.Lease) error {
	o := &outcome{event, policy, job, make(chan error, 1)}
	select {
	case e.outcomes <- o:
	default:
		return errNotRunning
	}
	select {
	case err := <-o.done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (e *Engine) runOutcomes(ctx context.Context) {
	for {
		var batch []*outcome
		select {
		case <-ctx.Done():
			return
		case o := <-e.outcomes:
			batch = append(batch, o)
		}
		for len(batch) < eventBatch && len(e.outcomes) > 0 {
			batch = append(batch, <-e.outcomes)
		}
		if len(batch) < eventBatch {
			wait.Pause(ctx, outcomeDelay)
		}
		calls := make([]*call, len(batch))
		for i, o := range batch {
			calls[i] = e.newCall(ctx, &o.event, o.policy)
			calls[i].task = &o.job
		}
		e.run(context.WithoutCancel(ctx), calls...)
		for i, c := range calls {
			batch[i].done <- c.failure()
			c.recycle()
		}
	}
}
