package delivery

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"verifyd/core/abi"
	"verifyd/core/seal"
	"verifyd/internal/wait"
	"verifyd/store"
)

const (
	// leaseTime is how long the jobs of a dead worker wait for another.
	leaseTime = 6 * time.Second
	// renewEvery is also how soon a worker learns that a session has ended.
	renewEvery = 500 * time.Millisecond
	claimBatch = 256
	// storePause spaces the tries at a store that is down.
	storePause = 250 * time.Millisecond
	// roomPause spaces the looks for room, while the worker or its routes have all the jobs they can use.
	roomPause = 10 * time.Millisecond
	// A worker whose routes carry nothing stays away for standBack between claims of
	// glance, so that other processes get the jobs first.
	standBack = 400 * time.Millisecond
	glance    = 200 * time.Millisecond
)

// A Worker runs the jobs of one channel. Any number of them can share a store.
//
// A job is delivered at least once: it leaves the queue in the same commit that
// stores its outcome, so a worker that dies in between has it run again.
type Worker struct {
	Store store.Store
	// Channel is one of abi.Channels.
	Channel string
	// Keys open jobs.
	Keys   seal.Keys
	Sender Sender
	// Room, if not nil, is the Router's method of that name. Jobs that no route
	// has use for stay in the store.
	Room func() (jobs int, flowing bool)
	// Concurrency is the most jobs that it holds at once.
	Concurrency int
	// Drain is how long the jobs under way may go on once Run is told to stop.
	Drain time.Duration
	Log   *slog.Logger
	// Revoked, if not nil, reports whether a tenant's jobs are to be turned away unsent.
	Revoked func(ctx context.Context, tenant string) bool
	// Count, if not nil, is told the outcome of each result.
	Count func(outcome string)
	// Apply, if not nil, is a shortcut to an edge in this process: it applies an
	// outcome and drops its job. If it fails, the outcome goes through the store.
	Apply func(ctx context.Context, outcome abi.Event, job store.Lease) error

	held holdings
	// claimed counts the jobs that it holds, and arriving those of them that are not yet with the Sender.
	claimed, arriving atomic.Int64
	// reporting counts the results that are on their way to the store in the background.
	reporting atomic.Int64
}

// Run works until ctx ends, and returns when the jobs under way are done.
func (w *Worker) Run(ctx context.Context) {
	jobCtx, abort := context.WithCancelCause(context.WithoutCancel(ctx))
	var upkeep, jobs sync.WaitGroup
	upkeep.Go(func() { w.held.renew(jobCtx, w.Store) })
	upkeep.Go(func() { w.held.review(jobCtx, w.revoked) })

	// A goroutine that is done with a job waits for the next, since a new one must grow its stack again.
	handed := make(chan *store.Claimed)
	work := func(task *store.Claimed) {
		for ; task != nil; task = <-handed {
			w.runTask(jobCtx, task)
			w.claimed.Add(-1)
		}
	}
	for ctx.Err() == nil {
		tasks := w.claim(ctx)
		w.claimed.Add(int64(len(tasks)))
		w.arriving.Add(int64(len(tasks)))
		for i := range tasks {
			select {
			case handed <- &tasks[i]:
			default:
				jobs.Go(func() { work(&tasks[i]) })
			}
		}
	}
	close(handed)

	deadline := time.AfterFunc(w.Drain, func() { abort(ErrShutdown) })
	defer deadline.Stop()
	jobs.Wait()
	for w.reporting.Load() > 0 && wait.Pause(jobCtx, roomPause) {
	}
	abort(ErrShutdown)
	upkeep.Wait()
}

// claim takes as many jobs as the worker and its routes have room for. It returns none only after a pause.
func (w *Worker) claim(ctx context.Context) []store.Claimed {
	limit, flowing := min(w.Concurrency-int(w.claimed.Load()), claimBatch), true
	if w.Room != nil {
		var room int
		room, flowing = w.Room()
		limit = min(limit, room-int(w.arriving.Load()))
	}
	if limit <= 0 {
		wait.Pause(ctx, roomPause)
		return nil
	}
	if !flowing {
		wait.Pause(ctx, standBack)
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, glance)
		defer cancel()
	}
	tasks, err := w.Store.Claim(ctx, w.Channel, limit, leaseTime)
	if err != nil {
		wait.Pause(ctx, storePause)
	}
	return tasks
}

func (w *Worker) revoked(ctx context.Context, tenant string) bool {
	return w.Revoked != nil && w.Revoked(ctx, tenant)
}
