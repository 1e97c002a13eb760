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
