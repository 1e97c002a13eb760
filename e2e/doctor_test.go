package e2e

import (
	"crypto/sha256"
	"fmt"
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
