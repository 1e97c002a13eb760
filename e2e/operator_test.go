package e2e

import (
	"path/filepath"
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
