package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestBurstOfOneTenantNeitherHoldsUpAnotherNorHides(t *testing.T) {
	t.Parallel()
	smsc := peer.SMSC(t, peer.SMSCOptions{})
	s := rig.Edge(t, "serve", rig.On(peer.Valkey(t), "--smpp", smsc.URL+"?rate=2", "--log-level", "info")...)
	s.Configure(`{"fraud":{"guard":"off"}}`)
	for n := range 400 {
		s.Start(`{"recipient":"` + nthMobile(n) + `","ttl_seconds":900}`)
	}
	small, ids := s.Tenant("small", `{"sms_sender":"Small"}`), []string{}
	for n := range 10 {
		ids = append(ids, small.Start(`{"recipient":"`+nthMobile(n)+`","ttl_seconds":60}`).ID)
	}
	before := len(smsc.Submits(0))
	for _, id := range ids {
		small.Becomes(id, "delivered")
	}
	var last int
	for i, sms := range smsc.Submits(0) {
		if sms.Source == "Small" {
			last = i
		}
	}
	if last > before+30 {
		t.Errorf("the small tenant's last SMS was number %d after its start", last-before)
	}

	peer.Eventually(t, "the metrics to count every job that waits", func() bool {
		due, unsent := s.Metric(`verifyd_queue_due{queue="sms"}`), 410-len(smsc.Submits(0))
		return int(due) >= unsent && int(due) < unsent+5 && s.Metric(`verifyd_queue_oldest_seconds{queue="sms"}`) > 4
	})
}

func TestMaxBacklogSeesJobsThatAGatewayHolds(t *testing.T) {
	t.Parallel()
	s := rig.Edge(t, "serve", "--smpp", "smpp://user:pass@"+peer.FreeAddr(t), "--max-backlog", "3")
	for n := range 3 {
		s.Start(startBody(nthMobile(n)))
	}
	peer.Eventually(t, "three waiting jobs", func() bool { return s.Metric(`verifyd_queue_due{queue="sms"}`) == 3 })
	n := 3
	peer.Eventually(t, "a refusal", func() bool {
		n++
		return s.Do("POST", startPath, startBody(nthMobile(n))).Status == 503
	})
}

func TestTrafficFollowsConversion(t *testing.T) {
	t.Parallel()
	lossy, good := peer.SMSC(t, peer.SMSCOptions{}), peer.SMSC(t, peer.SMSCOptions{})
	s := rig.Edge(t, "serve", rig.On(peer.Valkey(t), "--route-by", "conversion", "--log-level", "info",
		"--smpp", lossy.URL+"?name=lossy", "--smpp", good.URL+"?name=good")...)
	s.Configure(`{"fraud":{"guard":"off"}}`)

	// signIn has one person type the code if it reaches them, and reports whether it took the lossy route.
	people, viaLossy := 0, 0
	signIn := func(loses bool) bool {
		people++
		number := nthMobile(people)
		id := s.Start(startBody(number)).ID
		s.Becomes(id, "delivered")
		mine := func(p peer.SMPPPDU) bool { return "+"+p.Destination == number }
		var submits []peer.SMPPPDU
		var atLossy int
		peer.Eventually(t, "the SMS", func() bool {
			submits = lossy.Submits(0)
			atLossy, submits = len(submits), append(submits, good.Submits(0)...)
			return slices.ContainsFunc(submits, mine)
		})
		i := slices.IndexFunc(submits, mine)
		if i < atLossy {
			viaLossy++
		}
		if i >= atLossy || !loses || viaLossy%5 == 0 {
			s.Verifies(id, rig.CodeIn(submits[i].Text))
		}
		time.Sleep(5 * time.Millisecond) // People do not come faster than the figures are read.
		return i < atLossy
	}

	for range 200 {
		signIn(true)
	}
	if t.Logf("%d of the first 200 took the lossy route", viaLossy); viaLossy > 30 {
		t.Errorf("%d of 200 took the route that loses four in five", viaLossy)
	}
	peer.Eventually(t, "the figures of both routes", func() bool {
		return s.Metric(`verifyd_route_first_sends{channel="sms",route="lossy"}`) == float64(viaLossy) &&
			s.Metric(`verifyd_route_verified{channel="sms",route="lossy"}`) == float64(viaLossy/5) &&
			s.Metric(`verifyd_route_tries_total{channel="sms",route="good",verdict="accepted"}`) == float64(200-viaLossy)
	})
	if want := fmt.Sprintf(`"route":"good","country":"NO","first_sends":%[1]d,"verified":%[1]d`, 200-viaLossy); !strings.Contains(s.Admin.Do("GET", "/admin/v1/status", "").Want(200).Body, want) {
		t.Errorf("the status lacks %s", want)
	}

	for share := 0; share < 15; {
		if share = 0; people > 2000 {
			t.Fatal("traffic has not returned to the route that recovered")
		}
		for range 50 {
			if signIn(false) {
				share++
			}
		}
	}
	t.Logf("it had 30%% again %d sends after it recovered", people-200)
}

func TestRevokedTenantsQueuedMessagesStop(t *testing.T) {
	t.Parallel()
	smsc, valkey := peer.SMSC(t, peer.SMSCOptions{}), peer.Valkey(t)
	s := rig.Edge(t, "edge", rig.On(valkey, "--log-level", "info")...)
	rig.Gateway(t, "sms", rig.On(valkey, "--smpp", smsc.URL+"?rate=2", "--log-level", "info")...)
	rogue := s.Tenant("rogue", `{"sms_sender":"Rogue","fraud":{"guard":"off"}}`)
	var last string
	for n := range 400 {
		last = rogue.Start(`{"recipient":"` + nthMobile(n) + `","ttl_seconds":900}`).ID
	}
	s.Admin.Do("PATCH", "/admin/v1/tenants/rogue", `{"revoked":true}`).Want(200)
	before := len(smsc.Submits(0))
	peer.Eventually(t, "an empty queue", func() bool { return s.Metric(`verifyd_queue_tasks{queue="sms"}`) == 0 })
	s.Becomes(s.Start(plainSMS).ID, "delivered")
	// Six is what the route sends in three seconds, and one is the other tenant's.
	if after := len(smsc.Submits(0)) - before; after > 7 {
		t.Errorf("%d messages left after the revocation", after)
	}
	s.Admin.Do("PATCH", "/admin/v1/tenants/rogue", `{"revoked":false}`).Want(200)
	if session := rogue.Becomes(last, "failed"); !strings.Contains(session.ErrorMessage, "revoked") {
		t.Errorf("%+v", session)
	}
}
