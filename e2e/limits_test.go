package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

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

func TestRefusedResendsAreNotCounted(t *testing.T) {
	t.Parallel()
	s := rig.Edge(t, "edge", rig.On(peer.Valkey(t))...)
	s.Configure(`{"limits":{"resend_cooldown_seconds":2}}`)
	id := s.Start(`{"recipient":"+4712345678","fallback":[{"channel":"email","recipient":"kari@example.com"}]}`).ID
	sent := 0
	peer.Eventually(t, "the cooldown", func() bool {
		sent = inParallel(6, func(int) int { return s.Do("POST", resendPath, `{"session_id":"`+id+`","channel":"email"}`).Status })[200]
		return sent > 0
	})
	if got := inParallel(6, func(int) int { return s.Do("POST", startPath, startBody("kari@example.com")).Status }); got[200] != 5-sent {
		t.Errorf("%v after %d resends", got, sent)
	}
}

func TestResendsKeepToTheirChannelsAddress(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Configure(`{"limits":{"resend_cooldown_seconds":0},"fraud":{"blocked_recipients":["bad@example.com"]}}`)
	// A refused step makes the next due at once, so it is the last.
	for channel, rest := range map[string]string{"sms": `"kari@example.com"},{"channel":"sms","recipient":"+4722334455"`, "": `"bad@example.com"`} {
		id := s.Start(`{"recipient":"+4791234567","fallback":[{"channel":"email","after_seconds":1,"recipient":` + rest + `}]}`).ID
		peer.Eventually(t, "the first step", func() bool { return len(s.Session(id).Deliveries) > 1 })
		s.Do("POST", resendPath, `{"session_id":"`+id+`","channel":"`+channel+`"}`).Want(200)
		if got := s.Session(id).Deliveries; got[len(got)-1].Channel != "sms" || got[len(got)-1].Recipient != "" {
			t.Errorf("%+v", got)
		}
	}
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

func TestARefusedStartLeavesItsKeyFree(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Do("POST", startPath, startBody("+4782012345"), "Idempotency-Key", "k").Stopped(403, "premium_rate")
	if first, again := s.Start(plainSMS, "Idempotency-Key", "k"), s.Start(plainSMS, "Idempotency-Key", "k"); first.ID != again.ID {
		t.Errorf("%s, then %s", first.ID, again.ID)
	}
}

// No gateway runs, so the sends wait out the shortest TTL there is.
func TestTheEndOfASessionWhoseCodeNeverLeft(t *testing.T) {
	t.Parallel()
	s := rig.Edge(t, "serve", "--data", t.TempDir(), "--channels", "whatsapp", "--retention", "0s", "--private-webhooks")
	s.Configure(`{"limits":{"daily_spend":320,"resend_cooldown_seconds":900,"max_ttl_seconds":60}}`)
	hooks := s.Webhook(`["expired"]`)
	const body = `{"channel":"whatsapp","recipient":"+4712345678"}`
	s.TwilioCreate("Channel=whatsapp&To=+4740000001")
	session := s.Start(body)
	s.Do("POST", startPath, body).Stopped(429, "daily_spend")

	time.Sleep(time.Until(session.ExpiresAt.Add(-9 * time.Second)))
	if a := s.Do("POST", resendPath, `{"session_id":"`+session.ID+`"}`); a.Status != 404 { // A slow machine may be too late.
		a.Refused(409, "not_resendable")
	}
	for _, e := range hooks.Got(2) {
		if d := e.Data.Deliveries[0]; d.Channel != "whatsapp" || d.Outcome != "delivery_failed" || !strings.Contains(d.Reason, "expired") {
			t.Errorf("%+v", e.Data)
		}
	}
	if got := totalOf(s.Client, "/v1/usage"); got != (figures{Sessions: 2, Sends: 2, Failed: 2}) {
		t.Errorf("usage %+v", got)
	}
	peer.Eventually(t, "the spend to be given back", func() bool { return s.Do("POST", startPath, body).Status == 200 })
}
