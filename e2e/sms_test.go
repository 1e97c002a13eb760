package e2e

import (
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestTenantsOwnSMS(t *testing.T) {
	t.Parallel()
	smsc := peer.SMSC(t, peer.SMSCOptions{})
	s := rig.Edge(t, "serve", "--smpp", smsc.URL)
	s.CLI("tenant", "update", "default", "--settings", writeFile(t, "settings.json", "\ufeff{\r\n"+
		`"sms_templates": {"no": "Blåbær [€]:\r\n{code}\r\n\r\n{validity}"}, "webotp_host": "example.com", "app_hash": "FA+9qCX9VSu"`+"\r\n}\r\n"))
	id := s.Start(`{"recipient":"+4712345678","locale":"nb"}`).ID
	sms := smsc.Submits(1)[0]
	code := rig.CodeIn(sms.Text)
	if want := "Blåbær [€]:\n" + code + "\n\n5 minutter\n\nFA+9qCX9VSu\n@example.com #" + code; sms.Text != want || sms.DataCoding != 0 {
		t.Errorf("the SMS is %+v, want %q", sms, want)
	}
	s.Verifies(id, code)

	s.Configure(`{"sms_templates":{"nb":null},"app_hash":null}`)
	s.Start(`{"recipient":"+4712345678","locale":"nb"}`)
	if text := smsc.Submits(2)[1].Text; !strings.HasPrefix(text, firstWords["nb"]) || !strings.Contains(text, ".\n\n@example.com #") {
		t.Errorf("the SMS is %q", text)
	}
}

func TestTestMessageShowsTheExchange(t *testing.T) {
	t.Parallel()
	smsc := peer.SMSC(t, peer.SMSCOptions{Statuses: map[string][]uint32{"46701234567": {0x0b}}})
	rig.Succeeds(t, "sms", "send", "+47 12 34 56 78", "--smpp", smsc.URL, "--wait", "0s").
		Has("bind_transceiver", "submit_sm_resp", "unbind", "Outcome:   delivered").Lacks("s3cret")
	if sms := smsc.Submits(1)[0]; sms.Destination != "4712345678" || !strings.HasSuffix(sms.Text, "æ ø å ä ö €") {
		t.Errorf("%+v", sms)
	}
	rig.Fails(t, "sms", "send", "+46701234567", "--smpp", smsc.URL).Has("ESME_RINVDSTADR")
}

func TestAStrayCharacterIsPointedOutWhereverATemplateIsSaved(t *testing.T) {
	t.Parallel()
	const (
		template = "Your code is\u00a0{code}. Never give it to anyone, even if they say that they work for us."
		settings = `{"sms_templates":{"en":"` + template + `"}}`
		warning  = "2 segments in place of 1, because the GSM alphabet lacks a no-break space (U+00A0)"
	)
	s := rig.Dev(t)
	v := s.SignIn(rig.AdminToken)
	v.Post("/tenants/default/preview", "sms_templates.en", template).Has(200, warning)
	for where, answer := range map[string]string{
		"the preview":   s.Admin.Do("POST", "/admin/v1/tenants/default/sms-preview", `{"settings":`+settings+`}`).Want(200).Body,
		"the admin API": s.Admin.Do("PATCH", "/admin/v1/tenants/default", `{"settings":`+settings+`}`).Want(200).Body,
		"tenant create": s.CLI("tenant", "create", "shop", "--settings", settings),
		"tenant update": s.CLI("tenant", "update", "shop", "--name", "Shop"),
	} {
		if !strings.Contains(answer, warning) {
			t.Errorf("%s says: %s", where, answer)
		}
	}
	v.Post("/tenants/shop/messages", "sms_templates.en", template).Has(200, "Saved", warning)
	if output := s.CLI("tenant", "update", "shop", "--settings", strings.ReplaceAll(settings, "\u00a0", " ")); strings.Contains(output, "Warning") {
		t.Errorf("a plain text gets:\n%s", output)
	}
}

func TestANationalSenderAndALongWebOTPHost(t *testing.T) {
	t.Parallel()
	smsc := peer.SMSC(t, peer.SMSCOptions{})
	s := rig.Edge(t, "serve", "--smpp", smsc.URL)
	s.Configure(`{"sms_sender":"070-123 45 67","app_hash":"FA+9qCX9VSu","webotp_host":"` + strings.Repeat("a", 56) + `.com"}`)
	id := s.Start(`{"recipient":"+46701234560","locale":"sv","code_length":8}`).ID
	sms := smsc.Submits(1)[0]
	if sms.Source != "0701234567" || sms.SourceTON != 0 || sms.SourceNPI != 1 || len(sms.Text) > 140 {
		t.Errorf("%d bytes in %+v", len(sms.Text), sms)
	}
	s.Verifies(id, rig.CodeIn(sms.Text))
}
