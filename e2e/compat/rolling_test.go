package compat

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// A fleet is two edges behind a load balancer, and gateways, on one Valkey.
type fleet struct {
	*world
	store []string
	// balancer is held for reading during a request, so an edge leaves it with none under way.
	balancer sync.RWMutex
	edges    [2]*rig.Server
	workers  map[string]*rig.Server
}

func (f *fleet) do(edge int, method, path, body string, headers ...string) rig.Answer {
	f.balancer.RLock()
	defer f.balancer.RUnlock()
	return f.edges[edge%2].Do(method, path, body, headers...)
}

// start adds a process in a role, and returns the one that it relieves.
func (f *fleet) start(b rig.Build, role string) (relieved *rig.Server) {
	if i := slices.Index([]string{"edge 1", "edge 2"}, role); i >= 0 {
		s := b.Edge(f.t, "edge", slices.Concat(f.store, f.edgeFlags())...)
		f.balancer.Lock()
		defer f.balancer.Unlock()
		relieved, f.edges[i] = f.edges[i], s
		return relieved
	}
	relieved, f.workers[role] = f.workers[role], b.Gateway(f.t, role, slices.Concat(f.store, f.gateways[role])...)
	return relieved
}

// A person is one start, and what came of it.
type person struct {
	n            int
	id, to, code string
}

// arrive starts a session on one edge, and enters a wrong code on the other.
func (f *fleet) arrive(n int, channel string) person {
	p := person{n: n, to: fmt.Sprintf("+4791%05d1", n)}
	if channel == "email" {
		p.to = fmt.Sprintf("user%d@example.com", n)
	}
	body := fmt.Sprintf(`{"channel":%q,"recipient":%q,"code_length":4,"ttl_seconds":900}`, channel, p.to)
	p.id = rig.Decode[rig.Session](f.do(n, "POST", "/v1/verify/start", body, "Idempotency-Key", p.to).Want(200)).ID
	if again := rig.Decode[rig.Session](f.do(n+1, "POST", "/v1/verify/start", body, "Idempotency-Key", p.to).Want(200)); again.ID != p.id {
		f.t.Errorf("the other edge made a second session for %s", p.to)
	}
	p.code = f.code(p.to)
	if a := f.do(n+1, "POST", "/v1/verify/check", rig.CheckBody(p.id, rig.Wrong(p.code))); !strings.Contains(a.Body, "invalid_code") {
		f.t.Errorf("a wrong code for %s: %s", p.to, a.Body)
	}
	return p
}

// verify enters the right code on the first edge, and reads the status on the other.
func (f *fleet) verify(p person) {
	f.do(p.n, "POST", "/v1/verify/check", rig.CheckBody(p.id, p.code)).Want(200)
	if got := rig.Decode[rig.Session](f.do(p.n+1, "GET", "/v1/verify/status/"+p.id, "").Want(200)); got.Status != "verified" || got.AttemptCount < 2 {
		f.t.Errorf("the code of %s is lost: %+v", p.to, got)
	}
}

// shareTenants has each edge honour what the other does to a tenant.
func (f *fleet) shareTenants(step int) {
	for i, s := range f.edges {
		id := fmt.Sprintf("t%d-%d", step, i)
		other := f.edges[1-i]
		c := other.With(s.Tenant(id, everySetting).Key)
		peer.Eventually(f.t, "the other edge to know a key", func() bool { return c.Do("GET", "/v1/blocks", "").Status == 200 })
		c.Verifies(c.Start(`{"recipient":"90000000"}`).ID, "024680")
		to := id + "@example.com"
		c.TwilioCreate("Channel=email&To=" + to)
		s.With(c.Key).TwilioApproves(to, f.code(to))
		other.Admin.Do("PATCH", tenantsPath+"/"+id, `{"revoked":true}`).Want(200)
		peer.Eventually(f.t, "the first edge to refuse the key", func() bool { return s.With(c.Key).Do("GET", "/v1/blocks", "").Status == 401 })
	}
}

func TestRollingUpgradeLosesNoCode(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		for name, order := range map[string][]string{
			"edges first":    {"edge 1", "edge 2", "sms", "email", "voicegw"},
			"gateways first": {"voicegw", "email", "sms", "edge 2", "edge 1"},
		} {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				roll(t, r, order)
			})
		}
	})
}

func roll(t *testing.T, r release, order []string) {
	f := &fleet{world: newWorld(t), store: rig.On(peer.Valkey(t)), workers: map[string]*rig.Server{}}
	for _, role := range order {
		f.start(r.old, role)
	}
	f.edges[0].Configure(`{"fraud":{"guard":"off"}}`)
	app := f.edges[0].WebhookAt("default", plainHookURL, "null")
	f.edges[1].Restart() // It would take up to 3 s to learn of the webhook.

	// Every third person keeps the code until the upgrade is over.
	var mu sync.Mutex
	var all []person
	var people sync.WaitGroup
	defer people.Wait()
	visit := func(n int, channel string) {
		p := f.arrive(n, channel)
		if n%3 != 0 {
			f.verify(p)
		}
		mu.Lock()
		defer mu.Unlock()
		all = append(all, p)
	}
	served := func() int { mu.Lock(); defer mu.Unlock(); return len(all) }
	traffic, stop := context.WithCancel(t.Context())
	defer stop()
	const lanes, mostInALane = 3, 150
	for lane := range lanes {
		people.Go(func() {
			for i := 0; traffic.Err() == nil && i < mostInALane; i++ {
				visit(lane*mostInALane+i, []string{"sms", "email", "sms"}[lane])
				time.Sleep(300 * time.Millisecond)
			}
		})
	}
	// aWhile lets some people through the fleet as it is, and starts a call that the next step meets.
	calls := lanes * mostInALane
	aWhile := func() {
		calls++
		n := calls
		people.Go(func() { visit(n, "voice") })
		before := served()
		visit(n+100, "sms")
		visit(n+200, "email")
		peer.Eventually(t, "traffic", func() bool { return served() >= min(before+6, lanes*mostInALane) || t.Failed() })
	}

	aWhile()
	for step, role := range order {
		relieved := f.start(r.today, role)
		aWhile()
		relieved.Stop()
		if aWhile(); strings.HasPrefix(role, "edge") {
			f.shareTenants(step)
		}
	}
	stop()
	people.Wait()

	for _, p := range all {
		if p.n%3 == 0 {
			f.verify(p)
		}
		if codes := slices.Compact(f.codes(p.to)); len(codes) != 1 {
			t.Errorf("%s got the codes %q", p.to, codes)
		}
		app.Answered(204, p.id, "verified")
	}
	type usage struct{ Sessions, Verified int }
	t.Logf("%d codes were verified", len(all))
	peer.Eventually(t, "the usage to count each session once", func() bool {
		return rig.Decode[struct{ Total usage }](f.do(0, "GET", "/v1/usage?from="+yesterday+"&to="+tomorrow, "").Want(200)).Total == usage{len(all), len(all)}
	})
}
