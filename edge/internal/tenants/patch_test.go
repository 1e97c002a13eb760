package tenants

import (
	"encoding/json"
	"testing"
)

func TestAPatchNamesSettingsInAnyLetterCase(t *testing.T) {
	const stored = `{"sms_sender":"Old","app_name":"Old","limits":{"daily_spend":1},"fraud":{"guard":"off"},"sms_templates":{"pt-BR":"old"},
		"email_templates":{"de":{"subject":"old","text":"old"}},"named_templates":{"Pay":{"nb":"old"}}}`
	for _, c := range []struct{ patch, path, want string }{
		{`{"SMS_Sender":"New"}`, "sms_sender", `"New"`},
		{`{"App_Name":null}`, "app_name", ``},
		{`{"Limits":{"daily_spend":2}}`, "limits.daily_spend", `2`},
		{`{"fraud":{"Guard":"block"}}`, "fraud.guard", `"block"`},
		{`{"SMS_Templates":{"PT_br":"new"}}`, "sms_templates.pt-BR", `"new"`},
		{`{"email_templates":{"DE":{"Subject":"new"}}}`, "email_templates.de.subject", `"new"`},
		{`{"Named_Templates":{"Pay":{"no":"new"}}}`, "named_templates.Pay.nb", `"new"`},
		{`{"named_templates":{"PAY":{"nb":"new"}}}`, "named_templates.Pay.nb", `"new"`},
		{`{"named_templates":{"pay":null}}`, "named_templates.Pay.nb", ``},
	} {
		var tenant Tenant
		for _, patch := range []string{stored, c.patch} {
			if err := tenant.PatchSettings(json.RawMessage(patch)); err != nil {
				t.Fatal(err)
			}
		}
		if got := valueAt(tenant.Settings, c.path); string(got) != c.want {
			t.Errorf("after %s, %s is %s", c.patch, c.path, got)
		}
	}
}
