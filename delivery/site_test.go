package delivery

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"verifyd/core/abi"
	"verifyd/core/seal"
	"verifyd/store"
	"verifyd/store/embedded"
)

// A site is a store and the gateways on it, each a worker with a router.
type site struct {
	t       *testing.T
	store   store.Store
	key     seal.Key
	ctx     context.Context
	running sync.WaitGroup
	jobs    int
}

func onSite(t *testing.T, story func(*testing.T, *site)) {
	synctest.Test(t, func(t *testing.T) {
		db, err := embedded.Open(t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		ctx, stop := context.WithCancel(t.Context())
		s := &site{t: t, store: db, key: seal.DeriveKey("secret", seal.ForJobs), ctx: ctx}
		defer s.running.Wait()
		defer stop()
		story(t, s)
	})
}

func (s *site) gateway(carriers ...*scripted) {
	r := routerOf(s.t, carriers...)
	w := &Worker{Store: s.store, Channel: abi.SMS, Keys: seal.Keys{s.key}, Sender: r, Room: r.Room, Concurrency: 1024, Log: slog.New(slog.DiscardHandler)}
	s.running.Go(func() { w.Run(s.ctx) })
	s.running.Go(func() { Announce(s.ctx, s.store, abi.SMS, r) })
}

// queue adds n jobs of a tenant, which live for ttl.
func (s *site) queue(tenant string, n int, ttl time.Duration) {
	var txn store.Txn
	for range n {
		s.jobs++
		job := newJob().Job
		job.Tenant, job.Session, job.ExpiresAt = tenant, fmt.Sprintf("00%d", s.jobs), time.Now().Add(ttl).UnixMilli()
		txn.Tasks = append(txn.Tasks, store.Task{Queue: abi.SMS, ID: job.Session, Group: tenant, Body: s.key.SealJob(strings.Repeat("n", seal.NonceSize), &job)})
	}
	if _, err := s.store.Commit(s.ctx, txn); err != nil {
		s.t.Fatal(err)
	}
}

// outcomes lists the results that have been reported, in order.
func (s *site) outcomes() (results []string) {
	ctx, cancel := context.WithTimeout(s.ctx, time.Millisecond)
	defer cancel()
	tasks, _ := s.store.Claim(ctx, abi.EventQueue, store.MaxClaim, time.Hour)
	for _, task := range tasks {
		var e abi.Event
		if err := abi.DecodeStored(task.Body, &e); err != nil {
			s.t.Fatal(err)
		}
		results = append(results, e.Outcome.Result)
	}
	return results
}

func (s *site) backlog() store.Backlog {
	b, err := Backlog(s.ctx, s.store, abi.SMS)
	if err != nil {
		s.t.Fatal(err)
	}
	return b
}

func TestCountOfDoubtsOutlivesAClaim(t *testing.T) {
	onSite(t, func(t *testing.T, s *site) {
		a, b := carrier(t, "name=a").says(Answer{Verdict: InDoubt}), carrier(t, "name=b").says(Answer{Verdict: InDoubt})
		s.gateway(a)
		s.gateway(b)
		s.queue("acme", 1, time.Hour)
		time.Sleep(time.Minute)
		if n := a.asked() + b.asked(); n != 2 || s.backlog().Total != 0 || slices.Contains(s.outcomes(), abi.OutcomeFailed) {
			t.Errorf("%d copies, and %+v", n, s.backlog())
		}
	})
}

func TestLateAnswerDeliversAndSparesTheRepeat(t *testing.T) {
	// The job is claimed again after 250 to 500 ms, so this answer finds it in the store or in line.
	for range 10 {
		lateAnswerSparesTheRepeat(t)
	}
}

func lateAnswerSparesTheRepeat(t *testing.T) {
	onSite(t, func(t *testing.T, s *site) {
		slow := carrier(t, "name=slow").does(func(context.Context, *Try) Answer {
			late := make(chan Answer, 1)
			time.AfterFunc(1400*time.Millisecond, func() { late <- Answer{Verdict: Accepted}; close(late) })
			time.Sleep(time.Second)
			return Answer{Verdict: InDoubt, Late: late}
		})
		s.gateway(slow)
		s.queue("acme", 1, time.Hour)
		time.Sleep(time.Minute)
		if got := s.outcomes(); slow.asked() != 1 || !slices.Contains(got, abi.OutcomeDelivered) || s.backlog().Total != 0 || !slow.State().Up {
			t.Errorf("%d copies gave %q; %+v", slow.asked(), got, slow.State())
		}
	})
}

func TestWaitingJobsShareOneBackoff(t *testing.T) {
	onSite(t, func(t *testing.T, s *site) {
		only := carrier(t, "name=only").says(Answer{Verdict: Broken})
		only.Concurrency = 1
		s.gateway(only)
		s.queue("acme", 10, time.Hour)
		time.Sleep(10 * time.Second)
		if b := s.backlog(); only.asked() > 5 || b.Due != 10 || b.Oldest != 10*time.Second {
			t.Errorf("%d tries, and %+v", only.asked(), b)
		}
		only.says(Answer{Verdict: Accepted})
		time.Sleep(probeBackoff.Most + 2*jobBackoff.Most)
		if b := s.backlog(); b != (store.Backlog{}) {
			t.Errorf("%+v", b)
		}
	})
}

func TestSmallTenantGetsItsShareOfASlowRoute(t *testing.T) {
	// An idle route for other numbers keeps the worker claiming.
	for _, queries := range [][]string{{"name=slow&rate=2"}, {"name=slow&rate=2&prefix=+47", "name=idle&prefix=+46"}} {
		onSite(t, func(t *testing.T, s *site) {
			var carriers []*scripted
			for _, query := range queries {
				carriers = append(carriers, carrier(t, query))
			}
			s.gateway(carriers...)
			s.queue("large", 900, time.Hour)
			s.queue("large", 900, time.Hour)
			time.Sleep(5 * time.Second)
			s.queue("small", 10, time.Minute)
			time.Sleep(13 * time.Second)
			synctest.Wait()
			served := strings.Count(strings.Join(carriers[0].tenants, " "), "small")
			if b := s.backlog(); served != 10 || b.Due < b.Total-50 || b.Oldest != 18*time.Second {
				t.Errorf("%q: %d of 10 have left, and %+v", queries, served, b)
			}
		})
	}
}

func TestWorkerHoldsNoMoreThanItsConcurrency(t *testing.T) {
	onSite(t, func(t *testing.T, s *site) {
		slow := carrier(t, "name=slow").does(func(context.Context, *Try) Answer {
			time.Sleep(time.Minute)
			return Answer{Verdict: Accepted}
		})
		s.gateway(slow)
		s.queue("acme", 600, time.Hour)
		s.queue("acme", 600, time.Hour)
		time.Sleep(time.Second)
		first := slow.asked()
		if time.Sleep(2 * time.Minute); first != 1024 || slow.asked() != 1200 {
			t.Errorf("%d tries at first, and %d in the end", first, slow.asked())
		}
	})
}

func TestGatewayWithADeadRouteLeavesJobsToAnother(t *testing.T) {
	onSite(t, func(t *testing.T, s *site) {
		dead, alive := carrier(t, "name=dead").says(Answer{Verdict: Broken}), carrier(t, "name=alive")
		dead.Observe(false, "link lost")
		s.gateway(dead)
		s.gateway(alive)
		for range 100 {
			s.queue("acme", 1, time.Hour)
			time.Sleep(70 * time.Millisecond)
		}
		if alive.asked() < 70 {
			t.Errorf("the gateway that works sent %d of 100 at once", alive.asked())
		}
		if time.Sleep(time.Minute); alive.asked() != 100 {
			t.Errorf("it sent %d in the end", alive.asked())
		}
	})
}
