package e2e

import (
	"fmt"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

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
