package delivery

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"verifyd/core/abi"
	"verifyd/internal/mask"
	"verifyd/internal/wait"
	"verifyd/store"
)

// jobBackoff grows with the claims of a job that goes back to its queue.
var jobBackoff = wait.Backoff{First: 500 * time.Millisecond, Most: 15 * time.Second}

// reportPatience is how long an outcome waits for a store that is down. No session lives longer.
const reportPatience = abi.MaxTTLSeconds * time.Second

// errUnderWay is for the claim of a job that this worker is doing already.
var errUnderWay = errors.New("the job is under way")

// runTask does a job, and gives it back to its queue unless that was the end of it.
func (w *Worker) runTask(ctx context.Context, task *store.Claimed) {
	sendCtx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	job, err := w.hold(ctx, task, stop)
	if w.arriving.Add(-1); errors.Is(err, errUnderWay) {
		return
	}
	again := err != nil || w.send(ctx, sendCtx, task, job)
	if lease := w.held.remove(task.ID); again {
		var after time.Duration
		if sendCtx.Err() == nil { // A job that was cut short, and is still wanted, is for another worker at once.
			after = jobBackoff.Jittered(task.Claims)
		}
		// If this fails the lease runs out, to the same effect.
		_ = w.Store.Release(context.WithoutCancel(ctx), lease, after)
	}
}

// hold unseals a job and keeps its lease. It reads the job's note if it has been claimed before.
func (w *Worker) hold(ctx context.Context, task *store.Claimed, stop context.CancelCauseFunc) (*Job, error) {
	job := &Job{Lapses: task.Lapses}
	err := w.Keys.OpenJob(task.Body, &job.Job)
	switch {
	case !w.held.add(&job.Job, task.Lease, stop):
		return nil, errUnderWay
	case err != nil:
		w.Log.Error("cannot open a job; this gateway needs the edges' --secret or its --job-key", "job", task.ID, "error", err)
		return nil, err
	case task.Claims > 1:
		if err := w.readNote(ctx, task, &job.Note); err != nil {
			return nil, err
		}
	}
	if w.revoked(ctx, job.Tenant) {
		stop(errRevoked)
	}
	return job, nil
}

func (w *Worker) readNote(ctx context.Context, task *store.Claimed, note *Note) error {
	record, err := store.Get(ctx, w.Store, task.Partition, noteOf(task))
	if err != nil || record.Version == store.Absent {
		return err
	}
	return abi.DecodeStored(record.Value, note)
}

func noteOf(task *store.Claimed) string { return "note:" + task.ID }

func dropOf(task *store.Claimed) []store.Drop { return []store.Drop{{Queue: task.Queue, ID: task.ID}} }

// send hands a job to the Sender, stores what came of it, and reports whether the
// job should be claimed again. sendCtx ends when the job is stopped.
func (w *Worker) send(ctx, sendCtx context.Context, task *store.Claimed, job *Job) (again bool) {
	if expired(&job.Job) {
		w.commit(ctx, store.Txn{Partition: task.Partition, Drops: dropOf(task)})
		return false
	}
	job.Keep = func() {
		note := store.Put(noteOf(task), abi.EncodeStored(&job.Note), max(time.Until(time.UnixMilli(job.ExpiresAt)), time.Second))
		w.commit(ctx, store.Txn{Partition: task.Partition, Writes: []store.Write{note}})
	}
	job.Progress = func(r Result) {
		txn := Report(&job.Job, r)
		if r.Last {
			txn.Drops = dropOf(task)
			w.held.stop(task.ID) // A repeat that still waits for its turn is not needed.
		}
		w.reporting.Add(1)
		go func() { w.commit(ctx, txn); w.reporting.Add(-1) }()
	}
	result := w.Sender.Send(sendCtx, job)
	switch cause := context.Cause(sendCtx); {
	case cause == nil, result.Outcome == abi.OutcomeDelivered:
	case errors.Is(cause, errRevoked):
		// Like one that expires in the queue, it is not charged.
		result = Result{Outcome: abi.OutcomeFailed, Reason: cause.Error(), Verdict: abi.TryExpired, Doubt: result.Doubt, Tries: result.Tries}
	default:
		return true // The try was cut short, which says nothing about the recipient.
	}
	if result.Outcome != "" {
		w.report(ctx, task, job, result)
	}
	return result.again()
}

// report gets a result to the edges. One that ends the job drops it in the same commit.
func (w *Worker) report(ctx context.Context, task *store.Claimed, job *Job, r Result) {
	w.record(ctx, job, r)
	if !r.again() && w.Apply != nil && w.Apply(ctx, outcomeOf(&job.Job, r), task.Lease) == nil {
		return
	}
	txn := Report(&job.Job, r)
	if !r.again() {
		txn.Drops = dropOf(task)
	}
	w.commit(ctx, txn)
}

// commit tries until the store takes the transaction. Its tasks have fixed ids
// and an outcome applied twice changes nothing, so a repeat is harmless.
func (w *Worker) commit(ctx context.Context, txn store.Txn) {
	for start := time.Now(); ; wait.Pause(ctx, storePause) {
		_, err := w.Store.Commit(context.WithoutCancel(ctx), txn)
		if err == nil {
			return
		}
		if ctx.Err() != nil || time.Since(start) > reportPatience {
			w.Log.Error("an outcome was not stored; its job may run again", "error", err)
			return
		}
	}
}

// record counts and logs a result.
func (w *Worker) record(ctx context.Context, job *Job, r Result) {
	if w.Count != nil {
		w.Count(r.Outcome)
	}
	level := slog.LevelInfo
	if r.Outcome == abi.OutcomeDelivered {
		level = slog.LevelDebug
	}
	if w.Log.Enabled(ctx, level) {
		w.Log.Log(ctx, level, "delivery", "channel", w.Channel, "tenant", job.Tenant, "session", job.Session,
			"recipient", mask.Recipient(job.Recipient), "outcome", r.Outcome, "route", r.Route,
			"reason", mask.Reason(r.Reason, job.Recipient, job.Code))
	}
}
