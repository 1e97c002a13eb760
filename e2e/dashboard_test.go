package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

var (
	tenantPages = []string{"messages", "limits", "blocks", "domains", "webhooks", "keys", "account"}
	tenantForms = append([]string{"preview", "domains/verify", "domains/remove", "webhooks/remove", "keys/revoke"}, tenantPages...)
)

func TestDashboardRefusesForgedForms(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	stranger, v := s.Visit(), s.SignIn(rig.AdminToken)
	paths := []string{"/sign-in", "/sign-out", "/sessions", "/tenants"}
	for _, form := range tenantForms {
		paths = append(paths, "/tenants/default/"+form)
	}
	for _, path := range paths {
		v.Post(path, "csrf", "", "key", rig.AdminToken).Has(403, "nothing was done")
		v.Post(path, "csrf", stranger.CSRF, "key", rig.AdminToken).Has(403, "nothing was done")
		v.Header.Set("Sec-Fetch-Site", "same-site")
		v.Post(path, "key", rig.AdminToken).Has(403, "nothing was done")
		v.Header.Del("Sec-Fetch-Site")
		if path != "/sign-in" && stranger.Post(path).Path != "/sign-in" {
			t.Errorf("%s is open to strangers", path)
		}
	}
	v.Get("/")
	v.Post("/sessions", "q", strings.Repeat("x", 300<<10)).Has(413, "256 KiB")
}

func TestDashboardSignIn(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	elsewhere := peer.Provider(t, 200, "").Addr + "/elsewhere"
	for next, want := range map[string]string{"/status": "/status", "//" + elsewhere: "/", `/\` + elsewhere: "/"} {
		if got := s.Visit().Post("/sign-in", "key", " "+rig.AdminToken+"\n", "next", next).Path; got != want {
			t.Errorf("next=%s led to %s", next, got)
		}
	}

	proxied := s.Visit()
	proxied.Header.Set("X-Forwarded-Proto", "https")
	proxied.Stay()
	if c := rig.Must(http.ParseSetCookie(proxied.Post("/sign-in", "key", rig.AdminToken).Header.Get("Set-Cookie")))(t); !c.Secure || !c.HttpOnly || c.SameSite != http.SameSiteStrictMode || c.MaxAge != 12*3600 {
		t.Errorf("the cookie is %s", c)
	}

	v := s.Visit()
	v.Post("/sign-in", "key", rig.Key).Has(401, "An API key opens only the API").Lacks(rig.Key)
	refused := 1
	for v.Post("/sign-in", "key", "wrong").Status == 401 && refused < 20 {
		refused++
	}
	if refused < 10 || refused == 20 {
		t.Errorf("%d tries were judged", refused)
	}
	v.Post("/sign-in", "key", rig.AdminToken).Has(429, "try again in")
	rig.Lacks(t, s.Output(), rig.Key, rig.AdminToken)

	closed := rig.Edge(t, "serve", "--admin-token=").Visit()
	closed.Post("/sign-in", "key", "").Has(401, "VERIFYD_ADMIN_TOKEN")
}

func TestDashboardSignInHoldsOnEveryEdgeUntilRevoked(t *testing.T) {
	t.Parallel()
	_, edges := twoEdges(t)
	a, b := edges[0], edges[1]
	a.Tenant("shop", "{}")
	key := a.NewKey("shop", "--dashboard")
	byKey, byTenant, operator := a.SignIn(key), a.SignIn(a.NewKey("shop", "--dashboard")), a.SignIn(rig.AdminToken)
	for _, v := range []*rig.Visitor{byKey, byTenant, operator} {
		v.URL = b.Admin.URL
		v.Post("/sessions").Has(200, "Sign out")
	}
	operator.Post("/tenants/shop/keys/revoke", "id", key[:10]).Has(200, "has been revoked")
	byKey.Get("/").Has(200, "Sign in").Lacks("Sign out")
	byTenant.Get("/").Has(200, "Sign out")
	operator.Post("/tenants/shop/account", "revoked", "true").Has(200, "Saved")
	byTenant.Get("/").Has(200, "Sign in").Lacks("Sign out")
	b.Restart("--admin-token", "anotherTokenOfTheOperator")
	operator.Get("/").Has(200, "Sign in").Lacks("Sign out")
}

func TestDashboardShowsATenantOnlyItself(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Tenant("shop", `{"allowed_caller_ids":["+4721000000"]}`)
	id := s.Start(`{"recipient":"+4791234567","client_reference":"theirs"}`).ID
	v := s.SignIn(s.NewKey("shop", "--dashboard"))
	for _, path := range append(tenantPages, "audit", "sessions/"+id) {
		v.Get("/tenants/default/" + path).Has(404)
	}
	for _, form := range tenantForms {
		v.Post("/tenants/default/" + form).Has(404)
	}
	for _, path := range []string{"/", "/sessions", "/usage", "/settings"} {
		v.Get(path + "?tenant=default").Has(404)
	}
	for _, path := range []string{"/status", "/tenants", "/tenants/shop/account"} {
		v.Get(path).Has(403)
	}
	v.Post("/tenants", "id", "mine").Has(403)
	v.Post("/tenants/shop/account", "allowed_caller_ids", "+4722000000").Has(403)
	v.Get("/tenants/shop/sessions/" + id).Has(404)
	v.Get("/").Has(200, "No sessions in this period").Lacks("default")
	v.Get("/usage?format=csv").Has(200, "date,channel").Lacks("sms")
	for _, query := range []string{id, "+4791234567", "theirs"} {
		v.Post("/sessions", "q", query, "tenant", "default").Has(200, "refused makes no session", "/tenants/shop/blocks")
	}

	v.Post("/tenants/shop/messages", "caller_id", "+4722000000").Has(400, "Caller ID is not one of those")
	v.Post("/tenants/shop/messages", "caller_id", "+4721000000", "allowed_caller_ids", "+4722000000").Has(200, "Saved").Lacks("4722000000")
}

func TestDashboardForms(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Configure(`{"delegated":["test_recipients"]}`)
	v := s.SignIn(s.NewKey("default", "--dashboard"))
	const limits = "/tenants/default/limits"
	v.Post(limits, "limits.daily_spend", "12.50", "fraud.denied_countries", "pk").Has(400, "Daily spend must be a whole number", `value="12.50"`, `value="pk"`)
	v.Post(limits, "fraud.denied_countries", "pk, UK").Has(400, `aria-invalid="true"`, `value="pk, UK"`)
	v.Post(limits, "limits.daily_spend", "50 000", "fraud.denied_countries", "bd; ng", "fraud.blocked_recipients", "+47 90*\r\n\r\n*@example.org",
		"test_recipients", "+47 400 00 000 = 975319").Has(200, "Saved", `value="50000"`, "BD, NG", "+4790*\n*@example.org").Lacks("975319")
	v.Post(limits, "test_recipients", "+4740000000").Has(200, "Saved")
	id := s.Start(`{"recipient":"+4740000000"}`).ID
	v.Get("/tenants/default/sessions/"+id).Has(200, "Nothing was sent").Lacks("carrier accepted")
	s.Verifies(id, "975319")
	s.Do("POST", startPath, `{"recipient":"+4790123456"}`).Refused(403, "blocked")

	v.Post("/tenants/default/preview", "sms_templates.en", "No code here", "sms_templates.nb", "Kode {code}").Has(200, "English must", "1 segment")
	v.Get("/tenants/default/messages").Lacks("Kode {code}")
	v.Post("/tenants/default/webhooks", "url", "nonsense", "events", "failed").Has(400, `value="nonsense"`, `aria-invalid="true"`)
}

func TestDashboardLiftsABlock(t *testing.T) {
	t.Parallel()
	s := rig.Edge(t, "edge", rig.On(peer.Valkey(t))...)
	const next = `{"recipient":"+923001234999"}`
	for i := range 60 {
		s.Start(fmt.Sprintf(`{"recipient":"+923001234%03d"}`, i))
	}
	s.WaitFor("pumping guard")
	s.Do("POST", startPath, next).Refused(403, "blocked")
	v := s.SignIn(rig.AdminToken)
	v.Get("/status").Has(200, "No SMS gateway is running")
	v.Get("/tenants/default/blocks").Has(200, "Unblock +923001234")
	v.Post("/tenants/default/blocks", "prefix", "+923001234").Has(200, "has been lifted", "No prefix is blocked")
	s.Start(next)
}

func TestDashboardTellsWhyNoCodeArrived(t *testing.T) {
	t.Parallel()
	const markup = `"><img src=x>`
	smsc := peer.SMSC(t, peer.SMSCOptions{IDs: []string{"<img>1"}})
	s := rig.Edge(t, "serve", "--smpp", smsc.URL)
	id := s.Start(fmt.Sprintf(`{"recipient":"+4791234567","client_reference":%q,"metadata":{"note":%[1]q}}`, markup)).ID
	s.Becomes(id, "delivered")
	smsc.Send("deliver_sm", `{"esm_class":4,"source_addr":"4791234567","short_message":"id:<img>1 stat:UNDELIV err:001"}`)
	s.Becomes(id, "failed")

	v := s.SignIn(rig.AdminToken)
	v.Post("/sessions", "q", markup).Has(200, "+47******67", id).Lacks("91234567", markup)
	v.Get("/tenants/default/sessions/"+id).Has(200, "No code arrived", "UNDELIV err:001", "<img>1", "+4791234567", markup).Lacks("<img>", markup)
	v.Post("/tenants/default/account", "name", markup).Has(200, markup).Lacks(markup)
	v.Post("/tenants/default/keys", "name", markup, "kind", "api").Has(200, markup).Lacks(markup)
	v.Post("/tenants/default/messages", "sms_templates.en", "</textarea>{code}"+markup).Has(200, "Saved", markup).Lacks(markup)
	v.Get("/tenants").Has(200, markup).Lacks(markup)
	peer.Eventually(t, "the bind to show as up", func() bool { return strings.Contains(v.Get("/status").Body, `"pill good">up`) })
}
