package receipts

import (
	"cmp"
	"context"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"verifyd/core/abi"
	"verifyd/delivery"
	"verifyd/internal/wait"
	"verifyd/store"
)

const (
	parkedLease = 5 * time.Second
	storePause  = time.Second
)

// A hearing is a failure to decide on. Its lease is set if it was parked.
type hearing struct {
	failure failure
	lease   store.Lease
}

// queue holds parked receipts. As tasks they are looked at again until they are
// settled, so no race with a submit response can lose one.
func (t *Tracker) queue() string {
	_, name := locate(t.smsc, "")
	return "receipts:" + name
}

// takeArrivals settles whatever is waiting as one batch.
func (t *Tracker) takeArrivals() {
	for first := range t.waiting {
		batch, acks := []hearing{{failure: first.failure}}, []func(bool){first.ack}
		for len(batch) < maxBatch && len(t.waiting) > 0 {
			next := <-t.waiting
			batch, acks = append(batch, hearing{failure: next.failure}), append(acks, next.ack)
		}
		err := t.settle(context.Background(), batch)
		if err != nil {
			t.log.Warn("receipts were refused, for the SMSC to send again", "smsc", t.smsc, "receipts", len(batch), "error", err)
		}
		for _, ack := range acks {
			ack(err == nil)
		}
	}
}

func (t *Tracker) revisitParked(ctx context.Context) {
	for ctx.Err() == nil {
		tasks, err := t.store.Claim(ctx, t.queue(), maxBatch, parkedLease)
		var batch []hearing
		for _, task := range tasks {
			h := hearing{lease: task.Lease}
			// One that cannot be read is left for the release that wrote it.
			if err := abi.DecodeStored(task.Body, &h.failure); err != nil {
				t.log.Warn("cannot read a parked receipt", "smsc", t.smsc, "error", err)
				continue
			}
			batch = append(batch, h)
		}
		if len(batch) > 0 {
			err = t.settle(context.WithoutCancel(ctx), batch)
		}
		if err != nil { // The leases run out, and the receipts come back.
			wait.Pause(ctx, storePause)
		}
	}
}

// settle reports, parks or drops each failure, with commits that the batch shares.
func (t *Tracker) settle(ctx context.Context, batch []hearing) error {
	now := time.Now()
	readings := make([][]string, len(batch))
	var reads, writes []store.Txn
	for i := range batch {
		readings[i] = batch[i].failure.readings(t.format)
		for _, id := range readings[i] {
			reads = append(reads, lookUp(t.smsc, id))
		}
	}
	results, err := t.store.Commit(ctx, reads...)
	if err != nil {
		return err
	}
	var unpark []store.Txn
	for i, ids := range readings {
		h := &batch[i]
		v := h.failure.judgeStored(ids, results[:len(ids)], now)
		results = results[len(ids):]
		switch {
		case v.wait > 0:
			writes = append(writes, t.park(h, v.wait))
			continue
		case v.message != nil:
			writes = append(writes, t.report(&h.failure, v.message))
		default:
			t.logDrop(&h.failure, v.doubt)
		}
		if h.lease.ID != "" {
			unpark = append(unpark, store.Txn{Partition: h.lease.Partition, Drops: []store.Drop{{Queue: h.lease.Queue, ID: h.lease.ID}}})
		}
	}
	// A call may apply in part, so a parked receipt goes only after its outcome is safe.
	if _, err := t.store.Commit(ctx, writes...); err != nil {
		return err
	}
	_, err = t.store.Commit(ctx, unpark...)
	return err
}

func (f *failure) judgeStored(ids []string, results []store.Result, now time.Time) verdict {
	records := make([]record, len(ids))
	for i, result := range results {
		if result.Committed {
			continue
		}
		if err := abi.DecodeStored(result.Current[0].Value, &records[i]); err != nil {
			return verdict{doubt: err.Error()}
		}
	}
	return f.judge(ids, records, now)
}

func (t *Tracker) park(h *hearing, after time.Duration) store.Txn {
	partition, id := h.lease.Partition, h.lease.ID
	if id == "" {
		n := rand.Uint64()
		partition, id = store.Partition(n%256), strconv.FormatUint(n, 36)
	}
	return store.Txn{Partition: partition, Tasks: []store.Task{{Queue: t.queue(), ID: id, Body: abi.EncodeStored(&h.failure), After: after}}}
}

func (t *Tracker) report(f *failure, m *message) store.Txn {
	job := abi.Job{Tenant: m.tenant, Session: abi.SessionID(m.session), Delivery: m.delivery}
	t.log.Info("failure receipt", "smsc", t.smsc, "tenant", job.Tenant, "session", job.Session, "reason", f.reason)
	state, code, _ := strings.Cut(f.reason, errorMark)
	return delivery.Report(&job, delivery.Result{
		Outcome: abi.OutcomeFailed, Reason: f.reason, Route: cmp.Or(m.route, t.usualRoute()), Reference: m.reference,
		Receipt: true, Verdict: cmp.Or(t.blame(state, code), delivery.NotHere), // Another process may have parked it, under other options.
	})
}

// logDrop shows only the start of an id, since some SMSCs end it with the recipient.
func (t *Tracker) logDrop(f *failure, why string) {
	const shown = 10
	id := f.id()
	t.log.Info("dropped a receipt", "smsc", t.smsc, "id", id[:min(len(id), shown)], "reason", f.reason, "why", why)
}
