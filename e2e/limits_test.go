package e2e

import (
	"fmt"
	"maps"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestSigningInLocksNobodyOutBelowTheCeiling(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	for range 30 {
		id := s.Start(plainSMS).ID
		s.Verifies(id, s.Code(id))
	}
	s.Do("POST", startPath, plainSMS).Stopped(429, "recipient_sends")
}

func TestRefusedSendsLeaveRoomForAnother(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	for _, recipient := range []string{"bounce@example.com", "+4712340486"} {
		for range 5 {
			s.Becomes(s.Start(startBody(recipient)).ID, "failed")
		}
	}
	s.Start(startBody("bounce@example.com"))
	s.Start(`{"channel":"voice","recipient":"+4712340486"}`)
}

func TestARestartKeepsTheDaysSpend(t *testing.T) {
	t.Parallel()
	s := rig.Edge(t, "serve", "--data", t.TempDir(), "--channels", "sms")
	s.Configure(`{"limits":{"daily_spend":320}}`)
	s.Start(plainSMS)
	s.Stop()
	s.Restart()
	if got := inParallel(8, func(i int) int { return s.Do("POST", startPath, fmt.Sprintf(`{"recipient":"+479000000%d"}`, i)).Status }); got[200] != 1 {
		t.Errorf("%v", got)
	}
	s.Stop()
	s.Restart()
	s.Do("POST", startPath, plainSMS).Stopped(429, "daily_spend")
}

func TestSendsPerRecipientAreExactUnderParallelStarts(t *testing.T) {
	t.Parallel()
	_, edges := twoEdges(t)
	for _, spellings := range [][]string{
		{`"recipient":"+4712345678"`, `"recipient":"0047 12 34 56 78"`, `"channel":"voice","recipient":"+47-1234-5678"`},
		{`"channel":"email","recipient":"kari@blåbær.no"`, `"channel":"email","recipient":" KARI@xn--blbr-roah.NO"`},
	} {
		got := inParallel(48, func(i int) int { return edges[i/3%2].Do("POST", startPath, "{"+spellings[i%len(spellings)]+"}").Status })
		if !maps.Equal(got, map[int]int{200: 5, 429: 43}) {
			t.Errorf("%v: statuses %v", spellings, got)
		}
	}
}

func TestThirtyWrongCodesLockARecipientOnEveryEdge(t *testing.T) {
	t.Parallel()
	_, edges := twoEdges(t)
	tenant := edges[0].Tenant("shop", `{"sms_sender":"Shop","limits":{"sends_per_recipient":10}}`)
	clients := []*rig.Client{tenant, edges[1].With(tenant.Key)}
	var ids []string
	for i := range 8 {
		ids = append(ids, clients[i%2].Start(plainSMS).ID)
	}
	// Three digits are never right.
	got := inParallel(40, func(i int) int { return clients[i/8%2].Do("POST", checkPath, rig.CheckBody(ids[i%8], "000")).Status })
	if !maps.Equal(got, map[int]int{200: 30, 429: 10}) {
		t.Errorf("statuses %v", got)
	}
	clients[1].Do("POST", startPath, plainSMS).Stopped(429, "wrong_codes")
}

func TestSendsPerIPAreSharedByEdges(t *testing.T) {
	t.Parallel()
	v, edges := twoEdges(t)
	tenant := edges[0].Tenant("shop", `{"sms_sender":"Shop","limits":{"sends_per_ip":8,"window_seconds":86400}}`)
	start := func(edge, i, network int) rig.Answer {
		return edges[edge].With(tenant.Key).Do("POST", startPath,
			fmt.Sprintf(`{"recipient":"+479%07d","client_ip":"2001:db8:0:%d::%d"}`, i*1001, network, i))
	}
	if got := inParallel(30, func(i int) int { return start(0, i, 1).Status }); !maps.Equal(got, map[int]int{200: 8, 429: 22}) {
		t.Errorf("statuses on one edge: %v", got)
	}
	shared := func(n string) {
		peer.Eventually(t, "the stored total", func() bool {
			keys := v.Do("KEYS", "*ip:shop:2001:db8:0:1::*")
			return len(keys) == 1 && v.Do("HGET", keys[0], "n")[0] == n
		})
	}
	shared("8")
	// The other edge learns the total by adding to it.
	start(1, 100, 1).Want(200)
	shared("9")
	start(1, 101, 2).Want(200)
	start(1, 102, 1).Stopped(429, "ip_sends")
}

func TestRateAndSpendCaps(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	frugal := s.Tenant("frugal", `{"sms_sender":"Shop","limits":{"daily_spend":500}}`)
	got := inParallel(10, func(i int) int {
		return frugal.Do("POST", startPath, fmt.Sprintf(`{"recipient":"+479%07d"}`, i)).Status
	})
	if !maps.Equal(got, map[int]int{200: 3, 429: 7}) {
		t.Errorf("500 øre bought %v at 160 each", got)
	}
	slow := s.Tenant("slow", `{"limits":{"requests_per_second":1}}`)
	peer.Eventually(t, "the request rate to be limited", func() bool { return slow.Do("GET", "/v1/verify/status/x", "").Status == 429 })
}
