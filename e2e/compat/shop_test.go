package compat

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// everySetting gives each setting of a tenant a value other than its default.
const everySetting = `{"sms_sender":"Shop","default_region":"NO","caller_id":"+4721535030","allowed_caller_ids":["+4721535030"],
	"key_press":true,"sms_templates":{"en":"Shop: {code} works for {validity}."},"webotp_host":"shop.example.com","app_hash":"FA+9qCX9VSu",
	"email_from":"Blåbær <login@shop.test>","test_recipients":[{"recipient":"+47 900 00 000","code":"024680"}],
	"limits":{"sends_per_recipient":2,"sends_per_ip":500,"window_seconds":3600,"wrong_codes":20,"resend_cooldown_seconds":0,
		"requests_per_second":9000,"daily_spend":900000,"min_code_length":5,"max_ttl_seconds":800},
	"fraud":{"blocked_recipients":["+4798*","*@spam.test","bad@example.com"],"allowed_recipients":["+4791999999"],"denied_countries":["DK"],
		"allowed_countries":["NO","PK","AR","MX"],"allow_premium":true,"guard":"block","max_ip_risk":90}}`

// A shop is a tenant with something of every kind, all of it at rest.
type shop struct {
	key, revokedKey, dashboardKey, closedKey string
	app                                      *rig.Webhook
	// sessions holds ids by what happened to them.
	sessions map[string]string
	// These hold the release's answers, by path.
	inBackup, notInBackup map[string]string
	mails                 int
}

const (
	shopPath  = tenantsPath + "/shop"
	liveStart = `{"recipient":"910 00 001","ttl_seconds":800,"code_length":8,"locale":"sv","client_reference":"order 7",
		"client_ip":"192.0.2.7","metadata":{"blå":[1,{"b":null}]}}`
)

var (
	yesterday, tomorrow = time.Now().UTC().AddDate(0, 0, -1).Format(time.DateOnly), time.Now().UTC().AddDate(0, 0, 1).Format(time.DateOnly)
	// lastAttempt is the part of a webhook endpoint that any event changes.
	lastAttempt = regexp.MustCompile(`,"last_attempt":\{[^}]*\}`)
)

// spellings are recipients of the Twilio API, which finds a session by its recipient.
var spellings = []string{"+4791000009", "+5491123456789", "+525544332211", "Kari.Nordmann+shop@Example.com"}

func openShop(w *world, s *rig.Server) *shop {
	c := s.Tenant("shop", everySetting)
	for i := range 45 {
		c.Start(fmt.Sprintf(`{"recipient":"+923001234%03d","ttl_seconds":800}`, i))
	}
	p := &shop{key: c.Key, closedKey: s.Tenant("closed", `{}`).Key, app: s.WebhookAt("shop", plainHookURL, "null"), sessions: map[string]string{}}
	s.Admin.Do("PATCH", tenantsPath+"/closed", `{"name":"Closed down","revoked":true}`).Want(200)
	newKey := func(body string) struct{ ID, Key string } {
		return rig.Decode[struct{ ID, Key string }](s.Admin.Do("POST", shopPath+"/keys", body).Want(201))
	}
	revoked := newKey(`{"name":"leaked"}`)
	s.Admin.Do("DELETE", shopPath+"/keys/"+revoked.ID, "").Want(200)
	p.revokedKey, p.dashboardKey = revoked.Key, newKey(`{"kind":"dashboard"}`).Key
	w.dns.Set(rig.Decode[rig.Domain](c.Do("POST", "/v1/domains", `{"domain":"shop.test"}`).Want(201)).Zone()...)
	c.Do("POST", "/v1/domains/shop.test/verify", "").Want(200)
	c.Do("POST", "/v1/domains", `{"domain":"unproven.test"}`).Want(201)

	p.sessions["live"] = c.Start(liveStart, "Idempotency-Key", "once").ID
	for i, name := range []string{"verified", "locked", "cancelled", "resent", "undelivered"} {
		p.sessions[name] = c.Start(fmt.Sprintf(`{"recipient":"+479100000%d","ttl_seconds":800}`, i+2)).ID
	}
	for _, id := range p.sessions {
		c.Becomes(id, "delivered")
	}
	c.Check(p.sessions["live"], rig.Wrong(w.code("+4791000001")))
	c.Verifies(p.sessions["verified"], w.code("+4791000002"))
	for range 5 {
		c.Check(p.sessions["locked"], rig.Wrong(w.code("+4791000003")))
	}
	c.Cancel(p.sessions["cancelled"])
	c.Do("POST", "/v1/verify/resend", `{"session_id":"`+p.sessions["resent"]+`"}`).Want(200)
	w.smsc.Send("deliver_sm", fmt.Sprintf(undeliv, "4791000006", c.Session(p.sessions["undelivered"]).Deliveries[0].Reference))
	c.Becomes(p.sessions["undelivered"], "failed")
	for _, to := range spellings {
		c.TwilioCreate("Channel=" + rig.ChannelOf(to) + "&To=" + url.QueryEscape(to))
	}
	peer.Eventually(w.t, "the pumping guard's block", func() bool { return strings.Contains(c.Do("GET", "/v1/blocks", "").Body, "+923001234") })
	peer.Eventually(w.t, "every send's outcome", func() bool {
		return !strings.Contains(s.Admin.Do("GET", shopPath+"/sessions", "").Want(200).Body, `"outcome":"pending"`)
	})
	return p
}

func (p *shop) remember(s *rig.Server) {
	read := func(paths ...string) map[string]string {
		answers := map[string]string{}
		for _, path := range paths {
			answers[path] = s.Admin.Do("GET", path, "").Want(200).Body
		}
		return answers
	}
	// The range of days is given, so that midnight does not move it.
	days := "/usage?from=" + yesterday + "&to=" + tomorrow
	p.inBackup = read(tenantsPath, shopPath, shopPath+"/keys", shopPath+"/domains", shopPath+"/webhooks", shopPath+days, shopPath+days+"&by=country")
	searches := []string{shopPath + "/blocks", shopPath + "/sessions", shopPath + "/sessions?q=order+7", shopPath + "/sessions?q=%2B4791000002"}
	for _, id := range p.sessions {
		searches = append(searches, "/admin/v1/sessions?q="+id)
	}
	for _, to := range spellings {
		searches = append(searches, shopPath+"/sessions?q="+url.QueryEscape(to))
	}
	p.notInBackup = read(searches...)
}

func (p *shop) isAsItWas(t *testing.T, s *rig.Server, answers ...map[string]string) {
	for _, some := range answers {
		for path, old := range some {
			if strings.Contains(old, `":[]}`) && len(old) < 30 {
				t.Errorf("the release had nothing at %s", path)
			}
			keepsAll(t, path, lastAttempt.ReplaceAllString(old, ""), s.Admin.Do("GET", path, "").Want(200).Body, nil)
		}
	}
}

// worksOn uses what no answer shows: the keys' hashes, and the sealed code, secret and DKIM key.
func (p *shop) worksOn(w *world, s *rig.Server) {
	for _, key := range []string{p.revokedKey, p.closedKey, p.dashboardKey} {
		s.With(key).Do("GET", "/v1/usage", "").Refused(401, "unauthorized")
	}
	c := s.With(p.key)
	id := c.Start(`{"recipient":"90000000"}`).ID
	c.Verifies(id, "024680")
	p.app.Answered(204, id, "verified")
	for _, body := range []string{`{"recipient":"+4798000000"}`, `{"recipient":"+4520123456"}`, `{"channel":"email","recipient":"Bad@example.com"}`} {
		c.Do("POST", "/v1/verify/start", body).Refused(403, "blocked")
	}

	p.mails++
	to := fmt.Sprintf("signed%d@example.com", p.mails)
	c.Verifies(c.Start(`{"channel":"email","recipient":"`+to+`"}`).ID, w.code(to))
	for _, m := range w.mail.Mails(1) {
		if m.To[0] != to {
			continue
		}
		if got := peer.VerifyDKIM(w.t, m.Raw, w.dns.Addr); len(got) == 0 || got[0].Result != "pass" || got[0].Domain != "shop.test" {
			w.t.Errorf("the mail's signature: %+v", got)
		}
	}
}

func (p *shop) sessionsGoOn(w *world, s *rig.Server) {
	t, c, live, code := w.t, s.With(p.key), p.sessions["live"], w.code("+4791000001")
	if again := c.Start(liveStart, "Idempotency-Key", "once"); again.ID != live {
		t.Errorf("the idempotency key gave the session %s, want %s", again.ID, live)
	}
	sent := len(w.codes("+4791000001"))
	c.Do("POST", "/v1/verify/resend", `{"session_id":"`+live+`"}`).Want(200)
	peer.Eventually(t, "the resend", func() bool { return len(w.codes("+4791000001")) > sent })
	if again := w.codes("+4791000001")[sent]; again != code {
		t.Errorf("the resend has the code %s, want %s", again, code)
	}
	if got := c.Check(live, rig.Wrong(code)); got.Error != "invalid_code" || got.AttemptsRemaining > 3 {
		t.Errorf("a second wrong code: %+v", got)
	}
	c.Verifies(live, code)
	for name, want := range map[string]string{
		"verified": "already_verified", "locked": "max_attempts_exceeded", "cancelled": "session_cancelled", "undelivered": "delivery_failed",
	} {
		c.Checks(p.sessions[name], "000000", rig.Verdict{Status: "failed", Error: want})
	}
	for _, to := range spellings {
		c.TwilioApproves(to, w.code(to))
	}
	c.Do("POST", "/v1/verify/start", `{"recipient":"+4791000005"}`).Stopped(429, "recipient_sends")
	c.Do("POST", "/v1/verify/start", `{"recipient":"+923001234999"}`).Stopped(403, "pumping_guard")
}
