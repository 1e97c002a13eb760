package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestLifeOfASession(t *testing.T) {
	t.Parallel()
	onBothStores(t, func(t *testing.T, s *rig.Server) {
		const metadata = `{"z":12345678901234567890,"a":["<b>&",1.50,null]}`
		started := s.Start(`{"channel":"sms","recipient":"+4712345678","code_length":8,"ttl_seconds":120,
			"client_reference":"signup-42","locale":"no","metadata":` + metadata + `,"unknown":1,"client_ip":null}`)
		if started.Status != "pending" || started.ExpiresAt.Sub(started.CreatedAt) != 2*time.Minute {
			t.Errorf("started %+v", started)
		}
		id, sms := started.ID, s.Inbox(started.ID, 1)[0]
		if want := "Bekreftelseskoden din er " + sms.Code + ". Den er gyldig i 2 minutter. Ikke del den med noen."; sms.Text != want || len(sms.Code) != 8 {
			t.Errorf("the SMS is %q", sms.Text)
		}
		s.Becomes(id, "delivered")

		number := s.Do("POST", checkPath, `{"session_id":"`+id+`","code":12345678}`).Refused(400, "invalid_request")
		if number.Field != "code" || !strings.Contains(number.Message, "leading zeros") {
			t.Errorf("a number as the code: %+v", number)
		}
		for left := 4; left > 0; left-- {
			s.Checks(id, rig.Wrong(sms.Code), rig.Verdict{Status: "pending", Error: "invalid_code", AttemptsRemaining: left})
		}
		s.Verifies(id, sms.Code[:4]+" - "+sms.Code[4:])
		s.Checks(id, sms.Code, rig.Verdict{Status: "failed", Error: "already_verified"})
		s.Do("DELETE", "/v1/verify/sessions/"+id, "").Refused(409, "not_cancellable")

		got := s.Session(id)
		if got.Status != "verified" || got.AttemptCount != 5 || got.MaxAttempts != 5 || got.Recipient != "+4712345678" ||
			got.ClientReference != "signup-42" || string(got.Metadata) != metadata ||
			got.DeliveredAt.Before(got.CreatedAt) || got.VerifiedAt.Before(got.DeliveredAt) ||
			len(got.Deliveries) != 1 || got.Deliveries[0].Outcome != "delivered" {
			t.Errorf("status %+v", got)
		}
	})
}

func TestCancel(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	id := s.Start(plainSMS).ID
	code := s.Code(id)
	for range 2 {
		if got := s.Cancel(id); got.ID != id || got.Status != "cancelled" {
			t.Errorf("cancel: %+v", got)
		}
	}
	s.Checks(id, code, rig.Verdict{Status: "failed", Error: "session_cancelled"})
}

func TestExpiryAndErasure(t *testing.T) {
	t.Parallel()
	const body, retention = `{"recipient":"+4712345678","ttl_seconds":60}`, 4 * time.Second
	// On the server that soon erases it, a slow machine could miss the expired session.
	keeping, erasing := rig.Dev(t), rig.Dev(t, "--retention", retention.String())
	kept, erased := keeping.Start(body), erasing.Start(body)
	code := keeping.Code(kept.ID)
	time.Sleep(time.Until(kept.ExpiresAt))
	keeping.Checks(kept.ID, code, rig.Verdict{Status: "expired", Error: "session_expired"})
	peer.Eventually(t, "the session to be erased", func() bool { return erasing.Do("GET", "/v1/verify/status/"+erased.ID, "").Status == 404 })
	if after := time.Since(erased.ExpiresAt); after < retention-time.Second {
		t.Errorf("the session was erased %v after it expired", after)
	}
}

func TestFailedDeliveries(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	for _, c := range []struct{ channel, recipient, err, reason string }{
		{"voice", "+4712340486", "voice_busy", "486"},
		{"voice", "+4712340480", "voice_no_answer", "480"},
		{"sms", "+4712340486", "delivery_failed", "ESME_RINVDSTADR"},
		{"email", "bounce@example.com", "delivery_failed", "550"},
	} {
		id := s.Start(fmt.Sprintf(`{"channel":%q,"recipient":%q}`, c.channel, c.recipient)).ID
		if got := s.Becomes(id, "failed"); !strings.Contains(got.ErrorMessage, c.reason) || got.Deliveries[0].Outcome != c.err {
			t.Errorf("%+v: %+v", c, got)
		}
		s.Checks(id, "123456", rig.Verdict{Status: "failed", Error: c.err})
		if got := s.Inbox(id, 0); len(got) > 0 {
			t.Errorf("%+v reached the inbox: %+v", c, got)
		}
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
