package e2e

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const (
	shopLimits   = "/tenants/shop/limits"
	shopMessages = "/tenants/shop/messages"
	shopAdmin    = "/admin/v1/tenants/shop"
)

func TestATenantCanOnlyTighten(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	shop := s.Tenant("shop", `{"sms_sender":"Shop","limits":{"daily_spend":1000},"fraud":{"denied_countries":["PK"]}}`)
	v := s.SignIn(s.NewKey("shop", "--dashboard"))
	before := s.Admin.Do("GET", shopAdmin, "").Body
	for _, looser := range [][2]string{
		{"limits.daily_spend", "1001"}, {"limits.daily_spend", "0"}, {"limits.daily_spend", ""}, {"limits.window_seconds", "10"},
		{"fraud.allow_premium", "true"}, {"fraud.guard", " OFF"}, {"fraud.denied_countries", ""}, {"fraud.home_countries", "bd"},
		{"fraud.allowed_recipients", "+881*"}, {"allow_custom_code", "true"}, {"test_recipients", "+4791234567 = 123456"},
	} {
		v.Post(shopLimits, looser[:]...).Has(400, "Nothing was changed: "+looser[0], "operator")
	}
	v.Post(shopMessages, "sms_sender", "Bank").Has(400, "not one of those that the operator allows")
	v.Post(shopMessages, "default_region", "bd").Has(400, "home countries")
	v.Post("/tenants/shop/blocks", "prefix", "+92").Has(403, "Only the operator")
	if after := s.Admin.Do("GET", shopAdmin, "").Body; after != before {
		t.Errorf("the tenant went from %s to %s", before, after)
	}

	v.Post(shopLimits, "limits.daily_spend", "1", "fraud.denied_countries", "se, pk").Has(200, "Saved", "The operator's value is 1000")
	shop.Do("POST", startPath, plainSMS).Refused(429, "rate_limited")
	rig.Has(t, s.ConfigureTenant("shop", `{"app_name":"Shop"}`), `"limits.daily_spend":1000`)
	v.Post(shopLimits, "limits.daily_spend", "1000", "fraud.denied_countries", "pk").Has(200, "Saved").Lacks("Changed by the tenant")
	shop.Start(plainSMS)

	// The operator's value holds even if the tenant had chosen the same.
	v.Post(shopLimits, "limits.daily_spend", "500").Has(200, "Saved")
	s.ConfigureTenant("shop", `{"limits":{"daily_spend":500}}`)
	v.Post(shopLimits, "limits.daily_spend", "501").Has(400, "from 1 to 500")

	s.Admin.Do("PATCH", shopAdmin, `{"settings":{"delegated":["limit"]}}`).Refused(400, "invalid_request")
	s.ConfigureTenant("shop", `{"delegated":["Limits","test_recipients"]}`)
	v.Post(shopLimits, "limits.daily_spend", "0", "test_recipients", "+4740000000 = 123456").Has(200, "Saved")
	v.Post(shopLimits, "fraud.guard", "off").Has(400)
	shop.Verifies(shop.Start(`{"recipient":"+4740000000"}`).ID, "123456")
	if after := s.ConfigureTenant("shop", `{"delegated":null}`); !strings.Contains(after, `"daily_spend":500`) || strings.Contains(after, "+4740000000") {
		t.Errorf("what was delegated outlasts the delegation: %s", after)
	}
}

func TestASenderOffTheListStops(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	shop := s.Tenant("shop", `{"sms_sender":"Shop","allowed_sms_senders":["Shop"," Outlet "],"allowed_caller_ids":["+4721000000"]}`)
	v := s.SignIn(s.NewKey("shop", "--dashboard"))
	v.Get(shopMessages).Has(200, `<option value="Outlet">`)
	v.Post(shopMessages, "sms_sender", "Outlet", "caller_id", "+4721000000").Has(200, "Saved")
	rig.Has(t, s.ConfigureTenant("shop", `{"allowed_sms_senders":["Shop"],"allowed_caller_ids":[]}`), `"sms_sender":"Shop"`, `"caller_id":""`)
	v.Post(shopMessages, "sms_sender", "Outlet").Has(400)
	shop.Start(plainSMS)
	s.SignIn(rig.AdminToken).Post("/tenants/shop/account", "allowed_sms_senders", "").Has(200, "Saved")
	shop.Do("POST", startPath, `{"recipient":"+4791000001"}`).Refused(400, "sender_not_configured")
	v.Post(shopMessages, "sms_sender", "Shop").Has(400)
}

func TestErasingReachesTheOperatorsValuesAndTheTrail(t *testing.T) {
	t.Parallel()
	store := peer.Valkey(t)
	s := rig.Edge(t, "edge", rig.On(store)...)
	shop := s.Tenant("shop", `{"test_recipients":[{"recipient":"+4791234567","code":"024680"}],"fraud":{"allowed_recipients":["+4791234567","+46*"]}}`)
	v := s.SignIn(s.NewKey("shop", "--dashboard"))
	v.Post(shopLimits, "test_recipients", "", "fraud.allowed_recipients", "").Has(200, "Saved", "value is +4791234567")
	shop.Do("POST", "/v1/recipients/erase", `{"recipient":"+47 912 34 567"}`).Want(200)
	rig.Lacks(t, store.Dump(), "91234567")
	rig.Has(t, strings.Join(auditOf(s), "\n"), "api "+shop.Key[:10]+": recipient.erased +47******67")
	v.Post(shopLimits, "fraud.allowed_recipients", "+46*").Has(200, "Saved")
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

type auditEntry struct {
	At, By, Action, Subject, From, To string
	KeyID                             string `json:"key_id"`
	KeyName                           string `json:"key_name"`
	Count                             int
}

func auditOf(s *rig.Server) (lines []string) {
	for _, e := range rig.Decode[struct{ Entries []auditEntry }](s.Admin.Do("GET", shopAdmin+"/audit", "").Want(200)).Entries {
		lines = append(lines, fmt.Sprintf("%s %s: %s %s [%s] [%s]", e.By, e.KeyID, e.Action, e.Subject, e.From, e.To))
	}
	return lines
}

func TestTheAuditTrail(t *testing.T) {
	t.Parallel()
	data, file := t.TempDir(), filepath.Join(t.TempDir(), "backup.json")
	s := rig.Dev(t, "--data", data)
	shop := s.Tenant("shop", `{"limits":{"daily_spend":1000},"delegated":["test_recipients"]}`)
	key := s.NewKey("shop", "--dashboard")
	v, person := s.SignIn(key), "dashboard "+key[:10]
	v.Post(shopLimits, "limits.daily_spend", "900", "test_recipients", "+4791234567 = 975319").Has(200, "Saved")
	v.Post(shopLimits, "test_recipients", "+4791234567 = 864208").Has(200, "Saved")
	v.Post(shopLimits, "test_recipients", "", "fraud.blocked_recipients", "someone@example.com\n+4790*").Has(200, "Saved")
	app := peer.Provider(t, 200, "").Addr
	v.Post("/tenants/shop/webhooks", "url", "http://user:hunter2@"+app+"/hunter3?t=hunter4", "events", "failed").Has(200)
	v.Post("/tenants/shop/hooks", "system", "supabase").Has(200)
	shop.Do("POST", "/v1/domains", `{"domain":"example.test"}`).Want(201)

	trail := strings.Join(auditOf(s), "\n")
	rig.Has(t, trail,
		"operator : tenant.created", "operator : setting.changed limits.daily_spend [0] [1000]", "operator : key.created "+key[:10],
		person+": setting.changed limits.daily_spend [1000] [900]",
		person+": setting.changed test_recipients [] [+47******67]", "[+47******67 (code set again)]", "test_recipients [+47******67] []",
		"[s***@example.com, +4790*]", "[http://"+app+" failed]", person+": hook.added supabase",
		"api "+shop.Key[:10]+": domain.added example.test")
	if secret := regexp.MustCompile(`975319|864208|sealed|hunter|whsec|91234567|someone|` + key).FindString(trail); secret != "" {
		t.Errorf("the trail holds %s", secret)
	}
	v.Get("/tenants/shop/audit").Has(200, "Setting changed", "limits.daily_spend", key[:10])
	s.Admin.Do("GET", shopAdmin+"/audit?until=yesterday", "").Refused(400, "invalid_request")

	// A flood of changes is stopped, and pushes nothing out.
	status := 200
	for i := 0; i < 200 && status == 200; i++ {
		status = v.Post(shopMessages, "sms_templates.en", fmt.Sprint(i, strings.Repeat("€", 200), "{code}")).Status
	}
	if status != 429 {
		t.Errorf("the flood ended with %d", status)
	}
	v.Post("/tenants/shop/keys/revoke", "id", shop.Key[:10]).Has(200, "has been revoked")
	s.ConfigureTenant("shop", `{"app_name":"Shop"}`)
	whole := auditOf(s)
	rig.Has(t, strings.Join(whole, "\n"), trail, person+": key.revoked "+shop.Key[:10])

	s.CLI("backup", file)
	fresh := t.TempDir()
	for range 2 {
		rig.Succeeds(t, "restore", file, "--data", fresh, "--old-secret", "file:"+filepath.Join(data, "secret")).Has("Restored")
	}
	restored := slices.DeleteFunc(auditOf(rig.Dev(t, "--data", fresh)), func(line string) bool { return strings.HasPrefix(line, "server") })
	if !slices.Equal(restored, whole) {
		t.Errorf("the restored trail is %q, want %q", restored, whole)
	}
}

func TestABadSettingBlocksNothing(t *testing.T) {
	t.Parallel()
	const tests = `{"test_recipients":[{"recipient":"+4790000000","code":"024680"},{"recipient":"+4790000001","code":"024680"}]}`
	store, file := peer.Valkey(t), filepath.Join(t.TempDir(), "backup.json")
	s := rig.Dev(t, rig.On(store, "--private-webhooks")...)
	s.Configure(tests)
	shop := s.Tenant("shop", tests)
	s.WebhookAt("shop", "http://127.0.0.1:PORT/", `["cancelled"]`)
	s.Admin.Do("PUT", shopAdmin+"/hooks/supabase", "").Want(200)
	s.ConfigureTenant("shop", `{"app_name":"Fine"}`)
	s.CLI("backup", file)
	s.Stop()

	// The secret is lost, and the backup has a value that today's rules refuse.
	overwrite(t, file, strings.ReplaceAll(textAt(t, file), "Fine", strings.Repeat("long", 20)))
	flags := []string{"--valkey", peer.Valkey(t).URL, "--secret", strings.Repeat("5a", 32)}
	rig.Succeeds(t, append([]string{"restore", file}, flags...)...).Has("tenant shop: app_name")
	rig.Fails(t, append([]string{"doctor"}, flags...)...).Has("tenant shop: test_recipients[1].code")
	s = rig.Dev(t, append(flags, "--sms-sender", "Another")...)
	s.WaitFor("some stored settings cannot be used")
	shop = s.With(shop.Key)

	rig.Has(t, s.ConfigureTenant("shop", `{"sms_sender":"Shop","limits":{"daily_spend":900}}`),
		`"daily_spend":900`, "app_name ", "test_recipients[0].code", "test_recipients[1].code", "the secret of the webhook", "the secret of the supabase hook")
	s.Admin.Do("PATCH", shopAdmin, `{"settings":{"app_name":"`+strings.Repeat("worse", 20)+`"}}`).Refused(400, "invalid_request")
	s.SignIn(rig.AdminToken).Get("/tenants").Has(200, "needs attention")
	v := s.SignIn(s.NewKey("shop", "--dashboard"))
	v.Post(shopLimits, "limits.daily_spend", "800", "test_recipients", "+4790000000\n+4790000001 = 13579").Has(200, "Saved", "test_recipients[0].code").Lacks("test_recipients[1]")
	shop.Verifies(shop.Start(`{"recipient":"+4790000001"}`).ID, "13579")

	s.CLI("key", "revoke", "shop", shop.Key[:10])
	shop.Do("GET", "/v1/usage", "").Refused(401, "unauthorized")
	s.CLI("tenant", "revoke", "default")
	s.Do("GET", "/v1/usage", "").Refused(401, "unauthorized")
}

func TestWrongAdminTokensAreThrottled(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	stranger, refused := s.Admin.With("wrong"), 0
	for refused < 30 && stranger.Do("GET", "/admin/v1/tenants", "").Status == 401 {
		refused++
	}
	if refused < 10 || refused == 30 {
		t.Errorf("%d wrong tokens were judged", refused)
	}
	stranger.Do("GET", "/admin/v1/tenants", "").Refused(429, "rate_limited")
	s.Admin.Do("GET", "/admin/v1/tenants", "").Want(200)
	s.SignIn(rig.AdminToken)
}

func TestAnUnknownAddressGivesABrowserAPage(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	const accept = "text/html,application/xhtml+xml,*/*;q=0.8"
	v := s.Visit()
	v.Header.Set("Accept", accept)
	v.Get("/tenants/default/nothing").Has(404, "<h1>Not Found</h1>", "no page at this address")
	v.Post("/sign-in", "key", rig.AdminToken)
	v.Get("/sign-out").Has(405, "Sign out")
	s.Admin.Do("GET", "/admin/v1/nothing", "", "Accept", accept).Refused(404, "not_found")
	s.Admin.Do("GET", "/nothing", "").Refused(404, "not_found")
}
