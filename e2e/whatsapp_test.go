package e2e

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const (
	metaToken        = "EAAt0kenOfTheSystemUser"
	whatsAppAccepted = `{"messages":[{"id":"wamid.A1"}]}`
	// Only a failure leads to this step.
	withSMSFallback = `"channel":"whatsapp","locale":"no","fallback":[{"channel":"sms"}]}`
)

func whatsAppURL(p *peer.ProviderServer) string {
	return "whatsapp://1065:" + metaToken + "@" + p.Addr + "?template=login_code&languages=en_US,nb&app_secret=appS3cret&verify_token=chosenWord"
}

func TestNotOnWhatsAppFallsBackAtOnceInAFleet(t *testing.T) {
	t.Parallel()
	v, meta, twilio := peer.Valkey(t), peer.Provider(t, 200, whatsAppAccepted), peer.Provider(t, 201, twilioAccepted)
	first, second := rig.Edge(t, "edge", rig.On(v, "--channels", "sms,whatsapp")...), rig.Edge(t, "edge", rig.On(v)...)
	gateway := rig.Gateway(t, "whatsapp", rig.On(v, "--whatsapp", whatsAppURL(meta), "--public-url", second.URL)...)
	rig.Gateway(t, "sms", rig.On(v, "--sms-http", twilioURL(twilio, ""))...)
	const webhook = "/v1/reports/whatsapp"
	if echo := second.Do("GET", webhook+"?hub.mode=subscribe&hub.challenge=42&hub.verify_token=chosenWord", "").Want(200).Body; echo != "42" {
		t.Errorf("the challenge came back as %q", echo)
	}

	id := first.Start(`{"recipient":"+4791000001",` + withSMSFallback).ID
	first.Becomes(id, "delivered")
	var sent struct {
		Token    string `json:"biz_opaque_callback_data"`
		Template struct {
			Language   struct{ Code string }
			Components []struct{ Parameters []struct{ Text string } }
		}
	}
	if err := json.Unmarshal([]byte(meta.Requests(1)[0].Body), &sent); err != nil || sent.Template.Language.Code != "nb" {
		t.Fatalf("%+v: %v", sent, err)
	}
	report := fmt.Sprintf(`{"entry":[{"changes":[{"value":{"statuses":[
		{"id":"wamid.A1","status":"failed","biz_opaque_callback_data":%q,"errors":[{"code":131026,"title":"Message undeliverable"}]}]}}]}]}`, sent.Token)
	second.Do("POST", webhook, report).Want(403)
	second.Do("POST", webhook, report, "X-Hub-Signature-256", "sha256="+peer.SDK(t, "whatsapp sign", struct{ Secret, Body string }{"appS3cret", report})).Want(200)

	code := rig.CodeIn(twilio.Requests(1)[0].Form().Get("Body"))
	if got := first.Session(id).Deliveries; code != sent.Template.Components[0].Parameters[0].Text || !strings.Contains(got[0].Reason, "not on WhatsApp") || got[1].Channel != "sms" {
		t.Errorf("%s after %+v: %+v", code, sent, got)
	}
	first.Verifies(id, code)
	for _, s := range []*rig.Server{second, gateway} {
		keepsToItself(t, s, metaToken, "appS3cret", "chosenWord", sent.Token, code)
	}
}

func TestTheSandboxHasWhatsApp(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	id := s.Start(`{"recipient":"+4791000001",` + withSMSFallback).ID
	if m := s.Inbox(id, 1)[0]; m.Channel != "whatsapp" || m.Recipient != "+4791000001" || !strings.Contains(m.Text, "language nb") {
		t.Errorf("%+v", m)
	}
	s.Verifies(id, s.Code(id))
	id = s.Start(`{"recipient":"+4712340486","channel":"whatsapp","fallback":[{"channel":"email","recipient":"kari@example.com"}]}`).ID
	if m := s.Inbox(id, 1)[0]; m.Channel != "email" {
		t.Errorf("%+v", m)
	}
}
