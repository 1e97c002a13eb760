package delivery

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"verifyd/core/abi"
	"verifyd/core/seal"
	"verifyd/internal/wait"
	"verifyd/store"
	"verifyd/store/embedded"
)

const sessionID = "4b77da88-cdd3-41eb-b5cb-ab65ae9b96c1"

type senderFunc func(context.Context, *Job) Result

func (f senderFunc) Send(ctx context.Context, job *Job) Result { return f(ctx, job) }

// A flakyStore renews nothing while it is away.
type flakyStore struct {
	store.Store
	away atomic.Bool
}

func (s *flakyStore) Renew(ctx context.Context, leases []store.Lease, d time.Duration) ([]bool, error) {
	if s.away.Load() {
		return nil, store.ErrUnavailable
	}
	return s.Store.Renew(ctx, leases, d)
}

// A shift is a worker with one job, which expires in a minute.
type shift struct {
	t     *testing.T
	store *flakyStore
	// stop tells the worker to stop, and waits until it has.
	stop func()
}

func onShift(t *testing.T, send senderFunc, story func(*shift)) {
	synctest.Test(t, func(t *testing.T) {
		db, err := embedded.Open(t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		key := seal.DeriveKey("secret", seal.ForJobs)
		job := abi.Job{Tenant: "acme", Session: sessionID, Code: "135790", ExpiresAt: time.Now().Add(time.Minute).UnixMilli()}
		ctx, cancel := context.WithCancel(t.Context())
		done := make(chan struct{})
		s := &shift{t: t, store: &flakyStore{Store: db}, stop: func() { cancel(); <-done }}
		s.commit(store.Txn{Tasks: []store.Task{{Queue: abi.SMS, ID: "job", Body: key.SealJob(strings.Repeat("n", seal.NonceSize), &job)}}})
		w := &Worker{Store: s.store, Channel: abi.SMS, Keys: seal.Keys{key}, Sender: send, Concurrency: 4, Drain: 10 * time.Second, Log: slog.New(slog.DiscardHandler)}
		go func() { w.Run(ctx); close(done) }()
		defer s.stop()
		synctest.Wait()
		story(s)
	})
}

func (s *shift) commit(txn store.Txn) {
	txn.Partition = store.Partition(abi.SessionPartition(sessionID))
	if _, err := s.store.Commit(s.t.Context(), txn); err != nil {
		s.t.Fatal(err)
	}
}

func (s *shift) queued(queue string, want int) {
	s.t.Helper()
	synctest.Wait()
	if backlog, err := s.store.Backlog(s.t.Context(), queue); err != nil || backlog.Total != want {
		s.t.Fatalf("%s holds %+v, %v; want %d", queue, backlog, err, want)
	}
}

func (s *shift) outcome() abi.Outcome {
	tasks, err := s.store.Claim(s.t.Context(), abi.EventQueue, 1, time.Hour)
	if err != nil {
		s.t.Fatal(err)
	}
	var e abi.Event
	if err := abi.DecodeStored(tasks[0].Body, &e); err != nil || e.Session != sessionID || e.Tenant != "acme" {
		s.t.Fatalf("event %+v, %v", e, err)
	}
	return *e.Outcome
}

func TestFailureIsReportedWithoutTheCode(t *testing.T) {
	onShift(t, func(context.Context, *Job) Result {
		return Result{Outcome: abi.OutcomeFailed, Reason: `554 "135790" looks like spam`}
	}, func(s *shift) {
		if o := s.outcome(); o.Result != abi.OutcomeFailed || o.Reason != `554 "[code]" looks like spam` {
			s.t.Errorf("outcome %+v", o)
		}
		s.queued(abi.SMS, 0)
	})
}

func TestRetriesBackOffUntilTheSessionExpires(t *testing.T) {
	var tries atomic.Int64
	onShift(t, func(context.Context, *Job) Result {
		tries.Add(1)
		return Result{Outcome: abi.OutcomeRetrying}
	}, func(s *shift) {
		time.Sleep(2 * time.Minute)
		s.queued(abi.SMS, 0)
		if n := tries.Load(); n < 8 || n > 13 {
			s.t.Errorf("%d tries in a minute", n)
		}
	})
}

// untilStopped is a send that lasts until it is told to end, and keeps why it was.
func untilStopped(cause *error) senderFunc {
	return func(ctx context.Context, _ *Job) Result {
		<-ctx.Done()
		*cause = context.Cause(ctx)
		return Result{Outcome: abi.OutcomeNoAnswer}
	}
}

func TestLongSendKeepsItsJobUntilTheSessionEnds(t *testing.T) {
	var cause error
	onShift(t, untilStopped(&cause), func(s *shift) {
		time.Sleep(5 * leaseTime)
		s.queued(abi.SMS, 1)
		if cause != nil {
			s.t.Fatalf("stopped early: %v", cause)
		}
		s.commit(store.Txn{Drops: []store.Drop{{Queue: abi.SMS, ID: "job"}}})
		time.Sleep(renewEvery)
		s.queued(abi.SMS, 0)
		if !errors.Is(cause, ErrSessionOver) {
			s.t.Errorf("cause %v", cause)
		}
		s.queued(abi.EventQueue, 0)
	})
}

func TestSendIsStoppedAndItsJobDroppedWhenItExpires(t *testing.T) {
	var cause error
	onShift(t, untilStopped(&cause), func(s *shift) {
		time.Sleep(time.Minute - time.Millisecond)
		s.queued(abi.SMS, 1)
		time.Sleep(renewEvery)
		s.queued(abi.SMS, 0)
		if !errors.Is(cause, context.DeadlineExceeded) {
			s.t.Errorf("cause %v", cause)
		}
		s.queued(abi.EventQueue, 0)
	})
}

func TestShutdownHandsAnUnfinishedJobBack(t *testing.T) {
	var cause error
	onShift(t, untilStopped(&cause), func(s *shift) {
		began := time.Now()
		s.stop()
		if !errors.Is(cause, ErrShutdown) || time.Since(began) != 10*time.Second {
			s.t.Errorf("stopped after %v by %v", time.Since(began), cause)
		}
		s.queued(abi.EventQueue, 0)
		if tasks, err := s.store.Claim(s.t.Context(), abi.SMS, 1, time.Hour); err != nil || tasks[0].Lapses != 0 {
			s.t.Errorf("claimed %+v, %v", tasks, err)
		}
	})
}

func TestSendGoesOnWhenItsOwnWorkerClaimsItAgain(t *testing.T) {
	var tries atomic.Int64
	onShift(t, func(ctx context.Context, _ *Job) Result {
		tries.Add(1)
		wait.Pause(ctx, 3*leaseTime)
		if ctx.Err() != nil {
			return Result{Outcome: abi.OutcomeFailed}
		}
		return Result{Outcome: abi.OutcomeDelivered}
	}, func(s *shift) {
		s.store.away.Store(true)
		time.Sleep(leaseTime + time.Second)
		s.store.away.Store(false)
		if o := s.outcome(); o.Result != abi.OutcomeDelivered || tries.Load() != 1 {
			s.t.Errorf("%+v after %d tries", o, tries.Load())
		}
		s.queued(abi.SMS, 0)
	})
}

func TestRefusedLeaseThatMayHaveRunOutWaitsForTheWorkersOwnClaim(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var h holdings
		ctx, stop := context.WithCancelCause(t.Context())
		defer stop(nil)
		first, second := store.Lease{ID: "job", Claims: 1}, store.Lease{ID: "job", Claims: 2}
		h.add(nil, first, stop)
		time.Sleep(2 * leaseTime)
		h.hear(first, false, time.Now())
		if h.add(nil, second, nil); ctx.Err() != nil {
			t.Fatal("the job was stopped")
		}
		if h.hear(second, false, time.Now()); ctx.Err() == nil {
			t.Error("a withdrawn job goes on")
		}
	})
}
