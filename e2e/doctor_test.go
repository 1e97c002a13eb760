package e2e

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestDoctorFindsAllWell(t *testing.T) {
	t.Parallel()
	smsc, database := peer.SMSC(t, peer.SMSCOptions{}), filepath.Join(t.TempDir(), "country.mmdb")
	peer.MMDB(t, database, "GeoLite2-Country", map[string]string{"203.0.113.0/24": `{"country":{"iso_code":"SE"}}`})
	rig.Succeeds(t, append([]string{"doctor"}, rig.On(peer.Valkey(t, "--appendonly", "yes"),
		"--smpp", smsc.URL, "--sip", "sip:"+peer.Baresip(t, peer.BaresipOptions{}).Addr, "--mmdb", database,
		"--smtp", peer.SMTPD(t, peer.SMTPDOptions{}).URL, "--email-from", "a@example.com")...)...).
		Has("ok    store", "ok    SMSC", "ok    trunk", "ok    mail server", "ok    prompts", "GeoLite2-Country").Lacks("WARN  store")
	if len(smsc.Submits(0)) > 0 {
		t.Error("the doctor sent a message")
	}
}

func TestDoctorSaysWhatToFix(t *testing.T) {
	t.Parallel()
	dead := peer.FreeAddr(t)
	report := rig.Fails(t, "doctor", "--valkey", "valkey://"+dead, "--secret", rig.Secret,
		"--smpp", "smpp://user:hunter2@"+peer.SMSC(t, peer.SMSCOptions{}).Addr, "--sip", "sip:"+dead,
		"--smtp", "smtp://"+dead, "--email-from", "a@example.com", "--mmdb", writeFile(t, "x.mmdb", "x"), "--prompts", t.TempDir())
	report.Has("FAIL  store", "FAIL  SMSC", "FAIL  trunk", "FAIL  mail server", "FAIL  prompts", "FAIL  IP databases", "6 checks failed").Lacks("hunter2")
	if n := strings.Count(report.Text, "Fix: "); n != 6 {
		t.Errorf("%d fixes in:\n%s", n, report.Text)
	}
}

func TestVersionPrintsTheCoresHash(t *testing.T) {
	t.Parallel()
	core := []byte(textAt(t, rig.Root(), "bin/core.wasm"))
	rig.Succeeds(t, "version").Has(fmt.Sprintf("%x", sha256.Sum256(core)))
}

func TestSendAndDoctorWithHTTPAccounts(t *testing.T) {
	t.Parallel()
	twilio, meta := peer.Provider(t, 201, twilioAccepted), peer.Provider(t, 200, whatsAppAccepted)
	sms, whatsApp := []string{"--sms-http", twilioURL(twilio, "sender=NO:Norsk")}, []string{"--whatsapp", whatsAppURL(meta)}
	doctor := append(append([]string{"doctor"}, sms...), whatsApp...)
	rig.Succeeds(t, doctor...).Has("ok    SMS route twilio", "ok    WhatsApp route").Lacks(twilioToken, metaToken)
	if twilio.Requests(1)[0].Method != http.MethodGet || meta.Requests(1)[0].Method != http.MethodGet {
		t.Error("the doctor sent a message")
	}
	rig.Succeeds(t, append([]string{"sms", "send", "+47", "912 34 567"}, sms...)...).Has("From=Norsk&To=%2B4791234567", "Basic [hidden]", `Reference: "SM1"`).Lacks(twilioToken, metaToken)
	rig.Succeeds(t, append([]string{"whatsapp", "send", "+4712345678"}, whatsApp...)...).Has("Bearer [hidden]", `Reference: "wamid.A1"`).Lacks(twilioToken, metaToken)

	twilio.Answer(401, `{"code":20003,"message":"Authenticate with `+twilioToken+`"}`)
	meta.Answer(401, `{"error":{"code":190,"message":"Malformed access token `+metaToken+`"}}`)
	rig.Fails(t, doctor...).Has("FAIL  SMS route twilio: HTTP 401, code 20003", "FAIL  WhatsApp route", "Fix: check the credentials").Lacks(twilioToken, metaToken)
	rig.Fails(t, append([]string{"sms", "send", "+4712345678"}, sms...)...).Has("code 20003").Lacks(twilioToken, metaToken)
	rig.Fails(t, "sms", "send", "+4712345678").Has("--smpp or --sms-http is required").Lacks(twilioToken, metaToken)
}
