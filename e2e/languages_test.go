package e2e

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"verifyd/core/abi"
	"verifyd/core/languages"
	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// The SMSC's reading of each text vouches for the core's own count of GSM and UCS-2.
func TestEveryLanguageArrivesAsOneSMS(t *testing.T) {
	t.Parallel()
	smsc := peer.SMSC(t, peer.SMSCOptions{})
	s := rig.Edge(t, "serve", "--smpp", smsc.URL)
	sent := 0
	for _, name := range []string{"", "Acme [€]", strings.Repeat("界", abi.MaxAppName)} {
		s.Configure(fmt.Sprintf(`{"app_name":%q,"fraud":{"guard":"off"},"limits":{"sends_per_recipient":0}}`, name))
		for _, locale := range languages.Tags() {
			started := s.Start(fmt.Sprintf(`{"recipient":"+4790000001","locale":%q,"code_length":8,"ttl_seconds":142}`, locale))
			sent++
			sms := smsc.Submits(sent)[sent-1]
			if started.Locale != locale || !strings.Contains(sms.Text, name) || len(sms.Header) > 0 {
				t.Fatalf("%s gives %+v and %+v", locale, started, sms)
			}
			s.Verifies(started.ID, rig.CodeIn(sms.Text))
		}
	}
}

func TestLocalesAndTemplates(t *testing.T) {
	t.Parallel()
	smsc, mailbox := peer.SMSC(t, peer.SMSCOptions{}), peer.SMTPD(t, peer.SMTPDOptions{})
	s := rig.Edge(t, "serve", "--smpp", smsc.URL, "--smtp", mailbox.URL, "--email-from", "a@example.com")
	s.Configure(`{"app_name":"A&B <x>","default_locale":"auto","sms_templates":{"CY":"{app_name}: cod {code}","pt_br":"Gone {code}"},
		"named_templates":{"pay":{"de":"Zahlung: {code}"}},"email_templates":{"de":{"subject":"Für {app_name}","text":"Grüß dich!\r\n{code}"}}}`)
	s.Configure(`{"sms_templates":{"PT-br":null},"email_templates":{"de":{"subject":"Von {app_name}"}}}`)
	for i, c := range [][3]string{
		{`"recipient":"+5511987654321"`, "pt-BR", "Seu código de verificação para A&B <x> é"},
		{`"recipient":"+4790000001","locale":"cy-GB, en;q=0.5"`, "cy", "A&B <x>: cod "},
		{`"recipient":"+4790000002","locale":"tlh"`, "nb", "Bekreftelseskoden din for A&B <x> er"},
		{`"recipient":"+4790000003","locale":"gsw","template":"pay"`, "de", "Zahlung: "},
		{`"recipient":"+4790000004","locale":"zh-HK","app_name":"商店"`, "zh-Hant", "您的 商店 驗證碼是"},
	} {
		started := s.Start("{" + c[0] + "}")
		if text := smsc.Submits(i + 1)[i].Text; started.Locale != c[1] || !strings.HasPrefix(text, c[2]) {
			t.Errorf("%s gives %+v and %q", c[0], started, text)
		}
	}
	s.Start(`{"channel":"email","recipient":"b@example.com","locale":"de-CH"}`)
	if mail := mailbox.Mails(1)[0]; mail.Subject != "Von A&B <x>" || !strings.HasPrefix(mail.Text, "Grüß dich!") || !strings.Contains(mail.HTML, "Von A&amp;B &lt;x&gt;</h1>") {
		t.Errorf("the mail is %+v", mail)
	}
	for patch, field := range map[string]string{
		`{"sms_templates":{"xx":null}}`: "sms_templates.xx", `{"sms_templates":{"de":7}}`: "sms_templates.de", `{"sms_templates":{"en":7}}`: "sms_templates.en",
		`{"email_templates":{"de":{"subjekt":"a"}}}`: "subjekt", `{"email_templates":{"de":"a"}}`: "email_templates.de", `{"app_name":null}`: "sms_templates.cy",
	} {
		rig.Fails(t, "tenant", "update", "default", "--admin-listen", s.Admin.URL, "--admin-token", rig.AdminToken, "--settings", patch).Has(field)
	}
}

func TestEveryMailFitsANarrowPhone(t *testing.T) {
	t.Parallel()
	server := peer.SMTPD(t, peer.SMTPDOptions{})
	s, b := rig.Edge(t, "serve", "--smtp", server.URL, "--email-from", "a@example.com"), rig.Chromium(t)
	s.Configure(`{"app_name":"Acme","allow_custom_code":true}`)
	for _, locale := range languages.Tags() {
		s.Start(fmt.Sprintf(`{"channel":"email","recipient":"%s@example.com","locale":%[1]q,"custom_code":"0123456789"}`, locale))
	}
	var pages []string
	for _, mail := range server.Mails(len(languages.Tags())) {
		pages = append(pages, mail.HTML)
	}
	list := rig.Must(json.Marshal(pages))(t)
	const scrollbar = 15 // A headless browser hides it.
	b.Do(chromedp.EmulateViewport(320-scrollbar, 800))
	// All are laid out in one page load. Fonts differ between machines, but a monospace glyph is about 0.6 em wide everywhere.
	if faults := rig.Eval[[]string](b, `(() => {
		const faults = [];
		for (const html of `+string(list)+`) for (const font of ["", "monospace"]) {
			document.open(), document.write(html), document.close();
			const page = document.documentElement, fault = (text) => faults.push(page.lang + " " + font + ": " + text);
			for (const e of document.querySelectorAll("h1, p")) {
				e.style.fontFamily = font || e.style.fontFamily;
				const text = e.querySelector("span")?.firstChild ?? e.firstChild, box = e.getBoundingClientRect();
				// These scripts have no spaces, or break lines within words.
				for (const word of text.data.matchAll(/[^\s\-\u0e00-\u0e7f\u3000-\uffef]+/g)) {
					const range = new Range();
					range.setStart(text, word.index);
					range.setEnd(text, word.index + word[0].length);
					const parts = [...range.getClientRects()];
					if (parts.some((r) => r.top > parts[0].bottom - 8 || r.right > box.right + 1 || r.left < box.left - 1)) fault(word[0] + " does not fit its line");
				}
			}
			if (page.scrollWidth > page.clientWidth) fault("it is " + page.scrollWidth + " px wide");
			if (!page.innerText.includes("0123456789")) fault("it has no code");
			if ((getComputedStyle(document.querySelector("h1")).direction == "rtl") != /[\u0590-\u06ff]/.test(document.title)) fault("its direction is wrong");
		}
		return faults;
	})()`); len(faults) > 0 {
		t.Error(strings.Join(faults, "\n"))
	}
}

func TestTheDashboardEditsOneLanguageAtATime(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Configure(`{"sms_templates":{"en":"Kept {code}"}}`)
	v := s.SignIn(s.NewKey("default", "--dashboard"))
	v.Get("/tenants/default/messages?language=pt_br&template=pay").Has(200, "named_templates.pay.pt-BR", "Seu código de verificação").Lacks("Kept")
	v.Get("/tenants/default/messages?language=klingon").Has(400, "such as de or pt-BR")
	v.Post("/tenants/default/messages", "language", "pt-BR", "named_templates.pay.pt-BR", "Pague", "email_templates.pt-BR.subject", "Olá").Has(400, "SMS named pay must hold {code}", "Olá")
	v.Post("/tenants/default/messages", "language", "pt-BR", "named_templates.pay.pt-BR", "Pague {code}", "email_templates.pt-BR.subject", "Olá").Has(200, "Saved", "Pague 123456", "Olá")
	v.Get("/tenants/default/messages").Has(200, "Kept 123456", "?language=pt-BR")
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
