package e2e

import (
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

func TestASupportKeyOnlyReads(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	id, key := s.Start(plainSMS).ID, s.NewKey("default", "--support")
	s.With(key).Do("GET", "/v1/usage", "").Refused(401, "unauthorized")
	v := s.SignIn(key)
	v.Post("/sessions", "q", id).Has(200, "/sessions/"+id)
	v.Get("/tenants/default/limits").Has(200, "can read the settings")
	for _, form := range append([]string{"hooks", "hooks/remove", "voice", "voice/remove", "erase"}, tenantForms...) {
		v.Post("/tenants/default/"+form, "kind", "dashboard").Has(403, "support key can only read")
	}
	s.CLI("key", "revoke", "default", key[:10])
	v.Get("/").Has(200, "Sign in").Lacks("Sign out")
}
