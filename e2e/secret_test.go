package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const newSecret = "ffeeddccbbaa99887766554433221100ffeeddccbbaa99887766554433221100"

func TestRotatingTheSecretLosesNoSession(t *testing.T) {
	t.Parallel()
	v, smsc := peer.Valkey(t), peer.SMSC(t, peer.SMSCOptions{})
	old := rig.Edge(t, "edge", rig.On(v, "--old-secret", newSecret, "--private-webhooks")...)
	furnish(old)
	before := old.Start(plainSMS).ID // Its job waits, sealed with the old secret.

	rotated := rig.Edge(t, "serve", "--valkey", v.URL, "--secret", newSecret, "--old-secret", rig.Secret, "--smpp", smsc.URL)
	rotated.WaitFor("every tenant is sealed with the current secret")
	rotated.Verifies(before, rig.CodeIn(smsc.Submits(1)[0].Text))
	during := rotated.Start(plainSMS).ID
	old.Verifies(during, rig.CodeIn(smsc.Submits(2)[1].Text))

	rig.Succeeds(t, "doctor", "--valkey", v.URL, "--secret", newSecret)
	rig.Fails(t, "doctor", "--valkey", v.URL, "--secret", rig.Secret).Has("DKIM key of example.test", "webhook")
	done := rig.Edge(t, "edge", "--valkey", v.URL, "--secret", newSecret)
	done.Verifies(done.Start(`{"recipient":"+4790000000"}`).ID, "024680")
}

// The dumps are taken while jobs wait in the queue too, which is when a store knows most.
func TestNoCodeOrKeyInPlainText(t *testing.T) {
	t.Parallel()
	for _, backEnd := range []string{"embedded", "valkey"} {
		t.Run(backEnd, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			args, dump := []string{"--data", dir}, func() string { return readAll(t, dir) }
			if backEnd == "valkey" {
				v := peer.Valkey(t, "--appendonly", "yes", "--dir", dir)
				args, dump = rig.On(v), func() string { return v.Dump() + readAll(t, filepath.Join(dir, "appendonlydir")) }
			}
			s := rig.Edge(t, "serve", append(args, "--channels", "sms,voice,email")...)
			tenant := s.Tenant("acme", `{"sms_sender":"Acme"}`)
			var ids []string
			for _, to := range []string{`"sms","recipient":"+4791827364"`, `"voice","recipient":"+4791827364"`, `"email","recipient":"kari@example.com"`} {
				ids = append(ids, tenant.Start(`{"code_length":8,"channel":`+to+`}`).ID)
			}
			seen := dump()
			s.Stop()
			seen += s.Output()

			s = rig.Dev(t, args...)
			tenant = s.With(tenant.Key)
			secrets := []string{rig.Key, rig.AdminToken, tenant.Key}
			for _, id := range ids {
				code := s.Code(id)
				tenant.Check(id, rig.Wrong(code))
				seen += dump()
				tenant.Verifies(id, code)
				secrets = append(secrets, code, rig.Wrong(code))
			}
			s.Stop()
			seen += dump() + s.Output()
			if !strings.Contains(dump(), ids[0]) || !strings.Contains(s.Output(), ids[0]) {
				t.Fatal("the dump or the log does not even hold the session")
			}
			rig.Lacks(t, seen, secrets...)
			rig.Lacks(t, s.Output(), "91827364", "kari@")
		})
	}
}
