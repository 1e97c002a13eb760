package e2e

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const (
	startPath = "/v1/verify/start"
	checkPath = "/v1/verify/check"
	plainSMS  = `{"recipient":"+4712345678"}`
)

// onBothStores runs a test against the sandbox on the embedded store and on Valkey.
func onBothStores(t *testing.T, test func(*testing.T, *rig.Server)) {
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		test(t, rig.Dev(t))
	})
	t.Run("valkey", func(t *testing.T) {
		t.Parallel()
		test(t, rig.Dev(t, rig.On(peer.Valkey(t))...))
	})
}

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
	const body, retention = `{"recipient":"+4712345678","ttl_seconds":60}`, 8 * time.Second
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

func TestInputAsPeopleTypeIt(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	for body, want := range map[string]string{
		`{"recipient":"+47 12 34 56 78","channel":"SMS","locale":"NO"}`:             "+4712345678",
		`{"recipient":"0047 12345678","code_length":"6","ttl_seconds":"300"}`:       "+4712345678",
		"\ufeff{\r\n\"recipient\": \"+47-1234-5678\", \"locale\": \"sv_SE\"}\r\n":   "+4712345678",
		`{"channel":"email","recipient":" Kari.N@Blåbær.NO ","locale":"nb-NO"}`:     "Kari.N@xn--blbr-roah.no",
		`{"recipient":"+46701234567","channel":null,"metadata":null,"locale":null}`: "+46701234567",
	} {
		if got := s.Inbox(s.Start(body).ID, 1)[0].Recipient; got != want {
			t.Errorf("%s went to %s, want %s", body, got, want)
		}
	}
	s.Configure(`{"default_region":"gb"}`)
	if got := s.Session(s.Start(`{"recipient":"07400 123456"}`).ID).Recipient; got != "+447400123456" {
		t.Errorf("a national number became %s", got)
	}
}

func TestBadRequests(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	with := func(field string) string { return `{"recipient":"+4712345678",` + field + `}` }
	for _, c := range []struct {
		body         string
		status       int
		field, words string
	}{
		{``, 400, "", "JSON object"},
		{`[]`, 400, "", "JSON object"},
		{`{"recipient":`, 400, "", "not valid JSON"},
		{"{\"recipient\":\"\xe5\"}", 400, "", "UTF-8"},
		{`{}`, 400, "recipient", "required"},
		{`{"recipient":"12345678"}`, 400, "recipient", "no country code"},
		{`{"recipient":4712345678}`, 400, "recipient", "plus sign"},
		{`{"recipient":"+47123"}`, 400, "recipient", "too short"},
		{with(`"code_length":true`), 400, "code_length", "whole number"},
		{with(`"ttl_seconds":901`), 400, "ttl_seconds", "60 to 900"},
		{with(`"locale":"klingon"`), 400, "locale", "names no language"},
		{with(`"metadata":"x"`), 400, "metadata", "object"},
		{with(`"metadata":{"a":"` + strings.Repeat("x", 9000) + `"}`), 413, "metadata", "8 KiB"},
		{with(`"metadata":{"a":` + strings.Repeat("[", 32) + strings.Repeat("]", 32) + `}`), 413, "metadata", "32"},
		{with(`"metadata":{"a":` + strings.Repeat("[", 20000) + strings.Repeat("]", 20000) + `}`), 413, "", "32"},
		{with(`"x":"` + strings.Repeat("x", 66000) + `"`), 413, "", "64 KiB"},
	} {
		got := s.Do("POST", startPath, c.body).Refused(c.status, map[int]string{400: "invalid_request", 413: "too_large"}[c.status])
		if got.Field != c.field || !strings.Contains(got.Message, c.words) {
			t.Errorf("%.60s: %+v", c.body, got)
		}
	}
	for _, id := range []string{"550e8400-e29b-41d4-a716-446655440000", "nonsense", "%00%ff"} {
		s.Do("GET", "/v1/verify/status/"+id, "").Refused(404, "session_not_found")
		s.Do("DELETE", "/v1/verify/sessions/"+id, "").Refused(404, "session_not_found")
		s.Do("POST", checkPath, rig.CheckBody(id, "123456")).Refused(404, "session_not_found")
	}
	s.Do("GET", "/v1/nothing", "").Refused(404, "not_found")
	s.Do("GET", startPath, "").Refused(405, "method_not_allowed")
}

func TestUnconfiguredChannelAndSender(t *testing.T) {
	t.Parallel()
	s := rig.Edge(t, "serve", "--smpp", peer.SMSC(t, peer.SMSCOptions{}).URL)
	s.Do("POST", startPath, `{"channel":"voice","recipient":"+4712345678"}`).Refused(400, "channel_not_configured")
	s.Tenant("nameless", `{}`).Do("POST", startPath, plainSMS).Refused(400, "sender_not_configured")
}

// inParallel runs f n times at once and counts its results.
func inParallel[T comparable](n int, f func(i int) T) map[T]int {
	results, begin := make([]T, n), make(chan struct{})
	var running sync.WaitGroup
	for i := range n {
		running.Go(func() {
			<-begin
			results[i] = f(i)
		})
	}
	close(begin)
	running.Wait()
	counts := map[T]int{}
	for _, result := range results {
		counts[result]++
	}
	return counts
}

func TestIdempotencyKey(t *testing.T) {
	t.Parallel()
	onBothStores(t, func(t *testing.T, s *rig.Server) {
		bodies := inParallel(20, func(int) string { return s.Do("POST", startPath, plainSMS, "Idempotency-Key", "order-1").Body })
		if len(bodies) != 1 {
			t.Fatalf("answers differ: %v", bodies)
		}
		id := s.Start(plainSMS, "Idempotency-Key", "order-1").ID
		s.Do("POST", startPath, `{"recipient":"+46701234567"}`, "Idempotency-Key", "order-1").Refused(409, "idempotency_conflict")
		s.Code(s.Start(plainSMS, "Idempotency-Key", strings.Repeat("😀", 255)).ID)
		if got := s.Inbox(id, 1); len(got) != 1 {
			t.Errorf("%d messages", len(got))
		}
	})
}

func TestAStartNamesItsLanguageAppAndTemplate(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Configure(`{"named_templates":{"pay":{"de":"Zahlung bestätigen: {code}"}}}`)
	for _, c := range []struct{ fields, locale, words string }{
		{`"locale":"auto","app_name":"Kiosk"`, "nb", "Kiosk"},
		{`"locale":"de-AT, en;q=0.5","template":"pay"`, "de", "Zahlung"},
	} {
		got := s.Start(`{"recipient":"+4740000001",` + c.fields + `}`)
		if text := s.Inbox(got.ID, 1)[0].Text; got.Locale != c.locale || !strings.Contains(text, c.words) {
			t.Errorf("%s gives %q in %s", c.fields, text, got.Locale)
		}
	}
}
