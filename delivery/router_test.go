package delivery

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"verifyd/core/abi"
)

// A scripted carrier answers as its test says, and keeps when it was asked for whom.
type scripted struct {
	*Route
	mu      sync.Mutex
	answer  func(context.Context, *Try) Answer
	times   []time.Time
	tenants []string
}

func (s *scripted) Try(ctx context.Context, try *Try) Answer {
	s.mu.Lock()
	s.times, s.tenants = append(s.times, time.Now()), append(s.tenants, try.Tenant)
	answer := s.answer
	s.mu.Unlock()
	return answer(ctx, try)
}

func (s *scripted) Check(context.Context) (string, error) { return "scripted", nil }
func (s *scripted) Close() error                          { return nil }

func (s *scripted) does(answer func(context.Context, *Try) Answer) *scripted {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.answer = answer
	return s
}

func (s *scripted) says(a Answer) *scripted {
	a.Reason = cmp.Or(a.Reason, s.Name+" says "+string(a.Verdict))
	return s.does(func(context.Context, *Try) Answer { return a })
}

func (s *scripted) asked() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.times)
}

func parseOptions(query string) (*Options, error) {
	o := new(Options)
	return o, o.Table(func(sender string) (string, error) { return sender, nil }).Parse(query)
}

// carrier returns a route with the options of a URL, which accepts everything.
func carrier(t testing.TB, query string) *scripted {
	t.Helper()
	o, err := parseOptions(query)
	if err != nil {
		t.Fatal(err)
	}
	s := new(scripted)
	s.Route = NewRoute(o, s, nil)
	return s.says(Answer{Verdict: Accepted})
}

func routerOf(t testing.TB, carriers ...*scripted) *Router {
	t.Helper()
	var routes []*Route
	for _, c := range carriers {
		routes = append(routes, c.Route)
	}
	r, err := NewRouter(Config{Channel: abi.SMS}, routes...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = r.Close() })
	return r
}

func newJob() *Job {
	now := time.Now()
	return &Job{Job: abi.Job{
		Tenant: "acme", Session: sessionID, Recipient: "+4712345678", Country: "NO", Code: "135790",
		QueuedAt: now.UnixMilli(), ExpiresAt: now.Add(5 * time.Minute).UnixMilli(),
	}}
}

// ends sends a job, and expects an outcome from a route.
func ends(t *testing.T, r *Router, job *Job, outcome, route string) Result {
	t.Helper()
	result := r.Send(t.Context(), job)
	if result.Outcome != outcome || result.Route != route {
		t.Fatalf("got %+v, want %q by %q", result, outcome, route)
	}
	return result
}

// told returns the tries that the core reads from a result.
func told(r Result) []abi.Try { return outcomeOf(new(abi.Job), r).Outcome.AllTries() }

func goesBy(t *testing.T, r *Router, route string) {
	t.Helper()
	ends(t, r, newJob(), abi.OutcomeDelivered, route)
}

// pair runs a story about a main route and its backup.
func pair(t *testing.T, story func(t *testing.T, r *Router, main, backup *scripted)) {
	synctest.Test(t, func(t *testing.T) {
		main, backup := carrier(t, "name=main"), carrier(t, "name=backup")
		story(t, routerOf(t, main, backup), main, backup)
	})
}

func TestWhatEachVerdictDoesToTheJobAndTheRoute(t *testing.T) {
	for _, c := range []struct {
		verdict        Verdict
		outcome, route string
		up, askedAgain bool
	}{
		{Accepted, abi.OutcomeDelivered, "main", true, true},
		{Recipient, abi.OutcomeFailed, "main", true, true},
		{NotHere, abi.OutcomeDelivered, "backup", true, true},
		{SlowDown, abi.OutcomeDelivered, "backup", true, false},
		{Broken, abi.OutcomeDelivered, "backup", false, false},
		{InDoubt, abi.OutcomeDelivered, "backup", false, false},
	} {
		pair(t, func(t *testing.T, r *Router, main, _ *scripted) {
			main.says(Answer{Verdict: c.verdict})
			began := time.Now()
			result := ends(t, r, newJob(), c.outcome, c.route)
			r.Send(t.Context(), newJob())
			if main.State().Up != c.up || (main.asked() == 2) != c.askedAgain || result.Doubt != (c.verdict == InDoubt) || time.Since(began) > 0 {
				t.Errorf("%s: %+v, then %+v, asked %d times in %v", c.verdict, result, main.State(), main.asked(), time.Since(began))
			}
			if c.route == "backup" && (len(result.Tries.List) != 2 || result.Tries.List[0].Verdict != string(c.verdict)) {
				t.Errorf("%s: tries %+v", c.verdict, result.Tries)
			}
		})
	}
}

func TestJobFailsWithEveryReasonOnlyWhenNoRouteMayRecover(t *testing.T) {
	pair(t, func(t *testing.T, r *Router, main, backup *scripted) {
		main.says(Answer{Verdict: NotHere, Reason: "sender refused"})
		backup.says(Answer{Verdict: Broken})
		job, kept := newJob(), 0
		job.Keep = func() { kept++ }
		ends(t, r, job, abi.OutcomeRetrying, "backup")

		backup.says(Answer{Verdict: NotHere, Passing: true})
		ends(t, r, job, abi.OutcomeRetrying, "backup")

		backup.says(Answer{Verdict: NotHere, Reason: "135790 is spam"})
		result := ends(t, r, job, abi.OutcomeFailed, "main")
		if result.Reason != "main: sender refused; backup: [code] is spam" || main.asked() != 1 || kept != 1 {
			t.Errorf("%+v; main was asked %d times, and the note kept %d times", result, main.asked(), kept)
		}
	})
}

func TestDoubtIsRepeatedOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		lost := Answer{Verdict: InDoubt}
		a, b, c := carrier(t, "name=a").says(lost), carrier(t, "name=b").says(lost), carrier(t, "name=c")
		result := ends(t, routerOf(t, a, b, c), newJob(), abi.OutcomeRetrying, "b")
		if !result.Last || !result.Doubt || c.asked() != 0 {
			t.Errorf("%+v; c was asked %d times", result, c.asked())
		}
	})
}

func TestFailureAfterADeadWorkerIsInDoubt(t *testing.T) {
	pair(t, func(t *testing.T, r *Router, main, _ *scripted) {
		main.says(Answer{Verdict: Recipient})
		job := newJob()
		job.Lapses = 1
		if result := ends(t, r, job, abi.OutcomeFailed, "main"); !result.Doubt {
			t.Errorf("%+v", result)
		}
	})
}

func TestBrokenRouteRestsAndIsThenProbedByOneJob(t *testing.T) {
	pair(t, func(t *testing.T, r *Router, main, _ *scripted) {
		main.says(Answer{Verdict: Broken, Reason: "no balance for 4712345678"})
		goesBy(t, r, "backup")
		if state := main.State(); state.Detail != "no balance for 47******78" || state.Faults != 1 {
			t.Errorf("%+v", state)
		}
		main.does(func(_ context.Context, try *Try) Answer {
			time.Sleep(time.Second)
			try.Working()
			time.Sleep(time.Minute)
			return Answer{Verdict: Accepted}
		})
		time.Sleep(rest - time.Second)
		goesBy(t, r, "backup")

		time.Sleep(time.Second)
		var probe sync.WaitGroup
		probe.Go(func() { r.Send(t.Context(), newJob()) })
		synctest.Wait()
		goesBy(t, r, "backup")
		time.Sleep(2 * time.Second)
		goesBy(t, r, "main")
		probe.Wait()
	})
}

func TestRouteKeepsItsPlaceWhileItConnectsAndLosesItWithItsLink(t *testing.T) {
	pair(t, func(t *testing.T, r *Router, main, backup *scripted) {
		main.Connecting("binding")
		time.AfterFunc(shortWait/2, func() { main.Observe(true, "bound") })
		goesBy(t, r, "main")

		main.Observe(false, "link lost")
		time.Sleep(2 * rest)
		goesBy(t, r, "backup")
		main.Observe(true, "bound")
		goesBy(t, r, "main")

		main.says(Answer{Verdict: Broken})
		goesBy(t, r, "backup")
		if main.Observe(true, "a ping is answered"); main.State().Up {
			t.Error("a ping hides that calls fail")
		}

		backup.says(Answer{Verdict: Broken})
		main.says(Answer{Verdict: Accepted}).Observe(false, "pings are ignored")
		goesBy(t, r, "main")
	})
}

func TestRetryAfterHoldsForEveryJobAndAddress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		busy := Answer{Verdict: SlowDown, RetryAfter: time.Minute}
		only := carrier(t, "name=only").does(func(ctx context.Context, try *Try) Answer {
			if try.Next(ctx, busy) {
				t.Error("a further address may be asked during the pause")
			}
			return busy
		})
		r, began := routerOf(t, only), time.Now()
		for time.Since(began) < time.Minute-2*longWait {
			ends(t, r, newJob(), abi.OutcomeRetrying, "only")
		}
		only.says(Answer{Verdict: Accepted})
		time.Sleep(longWait)
		if goesBy(t, r, "only"); only.asked() != 2 || time.Since(began) != time.Minute {
			t.Errorf("asked %d times in %v", only.asked(), time.Since(began))
		}
	})
}

func TestRetryAfterHasACap(t *testing.T) {
	for _, verdict := range []Verdict{SlowDown, Broken} {
		pair(t, func(t *testing.T, r *Router, main, _ *scripted) {
			main.says(Answer{Verdict: verdict, RetryAfter: math.MaxInt64})
			goesBy(t, r, "backup")
			main.says(Answer{Verdict: Accepted})
			time.Sleep(maxRetryAfter - time.Second)
			goesBy(t, r, "backup")
			time.Sleep(time.Second)
			goesBy(t, r, "main")
		})
	}
}

func TestJobThatOnlyWaitedHasAVerdictButNoTry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := routerOf(t, carrier(t, "name=only").says(Answer{Verdict: Broken, RetryAfter: time.Minute}))
		if tries := told(ends(t, r, newJob(), abi.OutcomeRetrying, "only")); len(tries) != 1 {
			t.Errorf("the job that was tried tells of %+v", tries)
		}
		if result := ends(t, r, newJob(), abi.OutcomeRetrying, "only"); result.Verdict != Broken || result.Reason != "only says broken" || len(told(result)) != 0 {
			t.Errorf("%+v", result)
		}
	})
}

func TestEachTryIsToldOnceAndALoneOneIsNotListed(t *testing.T) {
	pair(t, func(t *testing.T, r *Router, main, backup *scripted) {
		if result := ends(t, r, newJob(), abi.OutcomeDelivered, "main"); result.Tries != nil || len(told(result)) != 1 {
			t.Errorf("a lone try gave %+v", result)
		}
		main.says(Answer{Verdict: NotHere})
		backup.does(func(_ context.Context, try *Try) Answer {
			try.Accepted("135790 was read", "call")
			return Answer{Verdict: Accepted, Reason: "hung up"}
		})
		job, early := newJob(), Result{}
		job.Progress = func(r Result) { early = r }
		final := ends(t, r, job, abi.OutcomeDelivered, "backup")
		if tries := told(early); len(tries) != 2 || tries[1].Reason != "[code] was read" || len(told(final)) != 0 {
			t.Errorf("first %+v, and then %+v", tries, told(final))
		}
	})
}

func TestFullRouteOverflowsToTheNext(t *testing.T) {
	pair(t, func(t *testing.T, r *Router, main, _ *scripted) {
		main.Spacing = time.Minute
		goesBy(t, r, "main")
		began := time.Now()
		if goesBy(t, r, "backup"); time.Since(began) != shortWait {
			t.Errorf("it waited %v", time.Since(began))
		}
	})
}

func TestJobAboutToExpireFailsUnsent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		only := carrier(t, "name=only&rate=0.01")
		r, job := routerOf(t, only), newJob()
		job.ExpiresAt = time.Now().Add(time.Minute).UnixMilli()
		goesBy(t, r, "only")
		if result := ends(t, r, job, abi.OutcomeFailed, ""); result.Verdict != abi.TryExpired || only.asked() != 1 || time.Now().UnixMilli() >= job.ExpiresAt {
			t.Errorf("%+v", result)
		}
	})
}

func TestOrderOfRoutes(t *testing.T) {
	var carriers []*scripted
	for _, query := range []string{"name=any", "name=spare&priority=1", "name=any2", "name=nordic&prefix=+45,46,0047", "name=mobile&prefix=+479&priority=9"} {
		carriers = append(carriers, carrier(t, query))
	}
	r := routerOf(t, carriers...)
	for _, c := range []struct {
		job  abi.Job
		want string
	}{
		{abi.Job{Recipient: "+4791234567"}, "mobile nordic any any2 spare"},
		{abi.Job{Recipient: "+14155550100"}, "any any2 spare"},
		{abi.Job{Recipient: "+4721234567", Used: "nordic any"}, "any2 spare nordic any"},
		{abi.Job{Recipient: "+4721234567", Blamed: &abi.Try{Route: "nordic"}}, "any any2 spare"},
	} {
		var names []string
		for _, route := range r.order(&Job{Job: c.job}, time.Now()) {
			names = append(names, route.Name)
		}
		if got := strings.Join(names, " "); got != c.want {
			t.Errorf("%+v: %s, want %s", c.job, got, c.want)
		}
	}
}

func TestBlamedRouteAloneFailsWithItsReceipt(t *testing.T) {
	job := newJob()
	job.Blamed = &abi.Try{Route: "only", Verdict: abi.TryNotHere, Reason: "REJECTD err:099"}
	if result := ends(t, routerOf(t, carrier(t, "name=only")), job, abi.OutcomeFailed, "only"); result.Reason != job.Blamed.Reason {
		t.Errorf("%+v", result)
	}
}

func TestWeightsShareTheTrafficOfEquals(t *testing.T) {
	heavy, light, spare := carrier(t, "name=heavy&weight=3"), carrier(t, "name=light"), carrier(t, "name=spare&weight=99&priority=1")
	r := routerOf(t, light, heavy, spare)
	for range 4000 {
		r.Send(t.Context(), newJob())
	}
	// The bounds are seven standard deviations.
	if n := heavy.asked(); n < 2800 || n > 3200 || spare.asked() != 0 {
		t.Errorf("heavy %d, light %d, spare %d", n, light.asked(), spare.asked())
	}
}

func TestTenantsTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		only := carrier(t, "name=only&rate=2")
		r := routerOf(t, only)
		var sends sync.WaitGroup
		for _, tenant := range strings.Split("aaaaaabbbc", "") {
			job := newJob()
			job.Tenant = tenant
			sends.Go(func() { r.Send(t.Context(), job) })
			synctest.Wait()
		}
		if sends.Wait(); strings.Join(only.tenants, "") != "aabcababaa" {
			t.Errorf("served %v", only.tenants)
		}
	})
}

func TestCloseTurnsWaitingJobsAway(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := routerOf(t, carrier(t, "name=only&rate=0.01"))
		goesBy(t, r, "only")
		time.AfterFunc(time.Second/2, func() { _ = r.Close() })
		if result := ends(t, r, newJob(), abi.OutcomeRetrying, ""); result.Reason != ErrShutdown.Error() {
			t.Errorf("%+v", result)
		}
	})
}

func TestRoutesNeedNamesOfTheirOwn(t *testing.T) {
	_, err := NewRouter(Config{}, carrier(t, "name=a").Route, carrier(t, "name=a").Route)
	if err == nil || !strings.Contains(err.Error(), "two routes are named a") {
		t.Error(err)
	}
}

// BenchmarkLine shows that a turn costs the same however many tenants wait.
func BenchmarkLine(b *testing.B) {
	for _, tenants := range []int{1, 1000} {
		b.Run(fmt.Sprint(tenants, "tenants"), func(b *testing.B) {
			var l line
			for i := range 4000 {
				l.join(newWaiter(fmt.Sprint(i % tenants)))
			}
			for b.Loop() {
				l.join(l.next())
			}
		})
	}
}

// spacedBy reports whether no two of the times are closer than spacing.
func spacedBy(times []time.Time, spacing time.Duration) bool {
	times = slices.SortedFunc(slices.Values(times), time.Time.Compare)
	for i := 1; i < len(times); i++ {
		if times[i].Sub(times[i-1]) < spacing {
			return false
		}
	}
	return true
}
