package e2e

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const testRecipient = `"test_recipients":[{"recipient":"+4791000000","code":"123456"}]`

func largeStart(recipient, mark string) string {
	return fmt.Sprintf(`{"channel":%q,"recipient":%q,"metadata":{"m":%q}}`, rig.ChannelOf(recipient), recipient, mark+strings.Repeat("m", 8000))
}

func failingWebhooks(s *rig.Server, n int) (all []*rig.Webhook) {
	for range n {
		r := s.Webhook(`[]`)
		r.Answer(500, "")
		all = append(all, r)
	}
	return all
}

func usedMemory(v *peer.ValkeyServer) int {
	n, _ := strconv.Atoi(regexp.MustCompile(`used_memory:(\d+)`).FindStringSubmatch(v.Do("INFO", "memory")[0])[1])
	return n
}

// startUntilRefused returns how many starts came before a 429 with the reason.
func startUntilRefused(t *testing.T, c *rig.Client, reason string, start func(n int) (body string, headers []string)) int {
	t.Helper()
	for n := range 3000 {
		body, headers := start(n)
		if answer := c.Do("POST", startPath, body, headers...); answer.Status != 200 {
			if answer.Stopped(429, reason); answer.Header.Get("Retry-After") == "" {
				t.Error("there is no Retry-After")
			}
			return n
		}
	}
	t.Fatal("no start was refused")
	return 0
}

func TestNoTenantFillsASmallStore(t *testing.T) {
	t.Parallel()
	for reason, recipient := range map[string]func(n int) string{
		"test_storage": func(int) string { return "+4791000000" },
		"store_share":  func(n int) string { return fmt.Sprintf("u%d@example.com", n) },
	} {
		t.Run(reason, func(t *testing.T) {
			t.Parallel()
			v := peer.Valkey(t)
			s := rig.Edge(t, "edge", rig.On(v, "--private-webhooks")...)
			other := s.Tenant("other", `{"sms_sender":"Other"}`)
			s.Configure(`{` + testRecipient + `}`)
			failingWebhooks(s, 10)
			before := usedMemory(v)
			v.Do("CONFIG", "SET", "maxmemory", strconv.Itoa(before+5<<20))
			n := startUntilRefused(t, s.Client, reason, func(n int) (string, []string) { return largeStart(recipient(n), ""), nil })
			t.Logf("%d starts took %d bytes", n, usedMemory(v)-before)
			other.Start(plainSMS)
			s.Do("GET", "/readyz", "").Want(200)
		})
	}
}

func TestANoticeIsStoredOnceUntilItsLastEndpointHasIt(t *testing.T) {
	t.Parallel()
	v := peer.Valkey(t)
	s := rig.Edge(t, "edge", rig.On(v, "--private-webhooks")...)
	s.Configure(`{` + testRecipient + `}`)
	receivers := failingWebhooks(s, 3)
	s.Start(largeStart("+4791000000", "theMark"))
	copies := func() int { return strings.Count(v.Dump(), "theMark") }
	for _, r := range receivers {
		if n := copies(); n != 2 {
			t.Fatalf("%d copies of the metadata, want the session's and the notice's", n)
		}
		r.Answer(200, "")
		r.Shows(s, true, "200")
		if events := r.Got(1); !strings.Contains(string(events[len(events)-1].Data.Metadata), "theMark") {
			t.Errorf("the event is %.300s", events[0].Body)
		}
	}
	peer.Eventually(t, "the notice to go", func() bool { return copies() == 1 })
}

func TestWaitingWebhooksHaveAQuota(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Configure(`{` + testRecipient + `,"limits":{"pending_webhooks_mb":1,"test_stored_kb":0}}`)
	failing := failingWebhooks(s, 1)[0]
	s.Webhook(`["verified"]`)
	body := largeStart("+4791000000", "")
	if n := startUntilRefused(t, s.Client, "pending_webhooks", func(int) (string, []string) { return body, nil }); n < 60 || n > 130 {
		t.Errorf("%d notices of 8 kB fit 1 MB", n)
	}
	s.Admin.Do("DELETE", webhooksPath+"/"+failing.ID, "").Want(200)
	peer.Eventually(t, "room for a start", func() bool { return s.Do("POST", startPath, body).Status == 200 })
}

func TestAQuotaHoldsOnEveryEdgeAndSparesWhatWasBegun(t *testing.T) {
	t.Parallel()
	_, edges := twoEdges(t)
	shop := edges[0].Tenant("shop", `{"sms_sender":"Shop",`+testRecipient+`,"limits":{"stored_mb":1}}`)
	first := shop.Start(`{"recipient":"+4791000000"}`, "Idempotency-Key", "first").ID
	n := startUntilRefused(t, shop, "storage", func(n int) (string, []string) {
		return largeStart(fmt.Sprintf("u%d@example.com", n), ""), []string{"Idempotency-Key", strconv.Itoa(n)}
	})
	if n < 55 || n > 130 {
		t.Errorf("%d sessions of 8 kB fit 1 MB", n)
	}
	edges[0].Stop()
	shop = edges[1].With(shop.Key)
	peer.Eventually(t, "the other edge to refuse", func() bool { return shop.Do("POST", startPath, `{"recipient":"+4791000000"}`).Status == 429 })
	if again := shop.Start(`{"recipient":"+4791000000"}`, "Idempotency-Key", "first").ID; again != first {
		t.Errorf("the repeat of %s gave %s", first, again)
	}
	shop.Verifies(first, "123456")
}

func TestRefusedStartsWithKeysCountAgainstTheQuota(t *testing.T) {
	t.Parallel()
	s := rig.Edge(t, "edge", rig.On(peer.Valkey(t))...)
	s.Configure(`{"limits":{"stored_mb":1},"fraud":{"blocked_recipients":["+4791000001"]}}`)
	for n := range 110 { // These take all but a tenth.
		s.Start(fmt.Sprintf(`{"channel":"email","recipient":"u%d@example.com","metadata":{"m":%q}}`, n, strings.Repeat("m", 7800)))
	}
	for n := range 1000 {
		if answer := s.Do("POST", startPath, `{"recipient":"+4791000001"}`, "Idempotency-Key", strconv.Itoa(n)); answer.Status != 403 {
			answer.Stopped(429, "storage")
			return
		}
	}
	t.Error("no start met the quota")
}
