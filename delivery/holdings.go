package delivery

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"verifyd/core/abi"
	"verifyd/internal/wait"
	"verifyd/store"
)

// holdings are the jobs under way, by task id. The core withdraws a job when
// its session ends, so a lease that cannot be renewed stops the job.
// The zero value is ready.
type holdings struct {
	mu   sync.Mutex
	jobs map[string]holding
}

type holding struct {
	*abi.Job
	lease store.Lease
	stop  context.CancelCauseFunc
	// safeUntil is how long the lease is sure to last.
	safeUntil time.Time
}

// add reports whether the job is new. After the store has been away for longer
// than a lease, a worker may claim a job that it is still doing: that job takes
// the new lease and goes on, so that a call is not cut off and dialled again.
func (h *holdings) add(job *abi.Job, lease store.Lease, stop context.CancelCauseFunc) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.jobs == nil {
		h.jobs = map[string]holding{}
	}
	running, held := h.jobs[lease.ID]
	if held {
		job, stop = running.Job, running.stop
	}
	h.jobs[lease.ID] = holding{job, lease, stop, time.Now().Add(leaseTime - renewEvery)}
	return !held
}

// review stops the jobs that have expired or whose tenants are revoked, until ctx
// ends. One sweep serves all jobs, so that none needs a timer of its own.
func (h *holdings) review(ctx context.Context, revoked func(context.Context, string) bool) {
	for wait.Pause(ctx, renewEvery) {
		for _, job := range h.list() {
			if expired(job.Job) {
				job.stop(context.DeadlineExceeded)
			} else if revoked(ctx, job.Tenant) {
				job.stop(errRevoked)
			}
		}
	}
}

func expired(job *abi.Job) bool { return time.Now().UnixMilli() >= job.ExpiresAt }

// stop ends the job under whichever claim this worker has of it now.
func (h *holdings) stop(id string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if job, held := h.jobs[id]; held {
		job.stop(context.Canceled)
	}
}

// remove returns the job's latest lease.
func (h *holdings) remove(id string) store.Lease {
	h.mu.Lock()
	defer h.mu.Unlock()
	lease := h.jobs[id].lease
	delete(h.jobs, id)
	return lease
}

// renew keeps all leases alive, in one round trip a beat, until ctx ends.
// While the store is down the jobs go on.
func (h *holdings) renew(ctx context.Context, s store.Store) {
	for wait.Pause(ctx, renewEvery) {
		var leases []store.Lease
		for _, job := range h.list() {
			leases = append(leases, job.lease)
		}
		if len(leases) == 0 {
			continue
		}
		asked := time.Now()
		held, err := s.Renew(ctx, leases, leaseTime)
		if err != nil {
			continue
		}
		for i, ok := range held {
			h.hear(leases[i], ok, asked)
		}
	}
}

func (h *holdings) list() []holding {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Collect(maps.Values(h.jobs))
}

// hear takes the store's word on a lease. One that may have run out gets a
// further beat, since the worker's own claim of the job may be on its way.
func (h *holdings) hear(lease store.Lease, held bool, asked time.Time) {
	h.mu.Lock()
	defer h.mu.Unlock()
	job := h.jobs[lease.ID]
	switch {
	case job.lease != lease:
		return
	case held:
		job.safeUntil = asked.Add(leaseTime)
	case time.Now().After(job.safeUntil):
		job.safeUntil = time.Now().Add(time.Hour)
	default:
		job.stop(ErrSessionOver)
	}
	h.jobs[lease.ID] = job
}
