package e2e

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const signingKey = "Zk3v9QpL2mXw8RtY5bNc7HdJ4sGf6AeU1oKi"

func zitadelBody(args string) string {
	return `{"contextInfo":{"eventType":"user.human.phone.code.added","provider":{"id":"1"},"recipientPhoneNumber":"+4740000001"},` +
		`"templateData":{"text":"A text of Zitadel's"},"args":{"loginNames":["kari"],` + args + `}}`
}

// asZitadel posts a body to a tenant's route, which may have options, signed with a key.
func asZitadel(s *rig.Server, tenant, key, body string) rig.Answer {
	now := time.Now().Unix()
	mac := hmac.New(sha256.New, []byte(key))
	fmt.Fprintf(mac, "%d.%s", now, body)
	return s.With("").Do("POST", "/v1/hooks/zitadel/"+tenant, body, "ZITADEL-Signature", fmt.Sprintf("t=%d,v1=%x", now, mac.Sum(nil)))
}

func TestZitadelHook(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.CLI("hook", "set", "default", "zitadel", "--signing-secret", signingKey)
	refuses := func(body string, status int, code, words string) {
		t.Helper()
		if r := asZitadel(s, "default", signingKey, body).Refused(status, code); !strings.Contains(r.Message, words) {
			t.Errorf("the refusal %q does not say %q", r.Message, words)
		}
	}
	sends := func(options, args string, words ...string) string {
		t.Helper()
		id := rig.Decode[rig.Session](asZitadel(s, "default"+options, signingKey, zitadelBody(args)).Want(200)).ID
		messages := s.Inbox(id, 1)
		for _, word := range words {
			if len(messages) != 1 || !strings.Contains(messages[0].Text, word) {
				t.Errorf("%s sent %+v, want one message with %q", args, messages, word)
			}
		}
		return id
	}

	refuses(zitadelBody(`"code":"K7Q2ZD"`), 400, "invalid_request", "allow_custom_code")
	s.Configure(ownCodes)
	if first := sends("", `"code":"K7Q2ZD"`, "K7Q2ZD", "5 minutes"); sends("", `"code":"K7Q2ZD"`, "K7Q2ZD") != first {
		t.Error("a retry made another session")
	}
	sends("", `"oTP":"01234567","expiry":3600000000000`, "01234567", "15 minutes")
	sends("?locale=sv&ttl_seconds=120", `"code":"765432"`, "765432", "2 minuter")
	s.Do("POST", "/v1/verify/approve", `{"recipient":"+4740000001"}`).Want(200)

	refuses(zitadelBody(`"code":""`), 400, "invalid_request", "args.code")
	refuses(zitadelBody(`"code":"  "`), 400, "invalid_request", "code")
	refuses(zitadelBody(`"code":123456`), 400, "invalid_request", "number")
	refuses(`{"contextInfo":{"recipientEmailAddress":"kari@example.com"}}`, 400, "invalid_request", "SMS provider")
	refuses(`null`, 400, "invalid_request", "JSON object")
	refuses(zitadelBody(`"x":"`+strings.Repeat("x", 64<<10)+`"`), 413, "too_large", "64 KiB")
	s.Do("POST", "/v1/hooks/zitadel/default", zitadelBody(`"code":"765432"`)).Refused(401, "unauthorized")
	s.WaitFor("the request is not signed")
}

func TestSigningSecretIsSetReplacedAndRemoved(t *testing.T) {
	t.Parallel()
	s := devWith(t, ownCodes)
	s.Tenant("shop", `{"sms_sender":"Shop","allow_custom_code":true}`)
	body, route := zitadelBody(`"code":"765432"`), "/admin/v1/tenants/shop/hooks"
	closed := asZitadel(s, "shop", signingKey, body).Want(401).Body

	file := writeFile(t, "key", "\ufeff\""+signingKey+"\"\r\n")
	s.CLI("hook", "set", "shop", "Zitadel", "--signing-secret", "file:"+file)
	asZitadel(s, "shop", signingKey, body).Want(200)
	for _, other := range []rig.Answer{asZitadel(s, "default", signingKey, body), asZitadel(s, "nobody", signingKey, body), asZitadel(s, "shop", "wrong", body)} {
		if other.Want(401).Body != closed {
			t.Errorf("the answer %s differs from %s, which tells a stranger of tenants", other.Body, closed)
		}
	}
	if list := s.CLI("hook", "list", "shop") + s.Admin.Do("GET", route, "").Body; !strings.Contains(list, "/v1/hooks/zitadel/shop") || strings.Contains(list, "secret") {
		t.Errorf("the list is %s", list)
	}

	for path, body := range map[string]string{"/zitadel": "", "/logto": "", "/supabase": `{"secret":"` + signingKey[:10] + `"}`} {
		s.Admin.Do("PUT", route+path, body).Refused(400, "invalid_request")
	}
	rig.Fails(t, "hook", "set", "shop", "supabase", "--signing-secret", "").Has("is empty")
	s.Admin.Do("PUT", route+"/zitadel", `{"secret":"new`+signingKey+`"}`).Want(200)
	asZitadel(s, "shop", signingKey, body).Want(401)
	s.CLI("tenant", "revoke", "shop")
	asZitadel(s, "shop", "new"+signingKey, body).Want(401)
	s.CLI("tenant", "update", "shop", "--restore")
	asZitadel(s, "shop", "new"+signingKey, body).Want(200)
	s.CLI("hook", "remove", "shop", "zitadel")
	asZitadel(s, "shop", "new"+signingKey, body).Want(401)
	s.Admin.Do("DELETE", route+"/zitadel", "").Refused(404, "not_found")
}

func TestSigningSecretIsSealedAndSurvivesRestoreAndRotation(t *testing.T) {
	t.Parallel()
	data, file := t.TempDir(), filepath.Join(t.TempDir(), "backup.json")
	s := devWith(t, ownCodes, "--data", data)
	s.CLI("hook", "set", "default", "zitadel", "--signing-secret", signingKey)
	s.CLI("backup", file)
	s.Stop()

	v := peer.Valkey(t)
	for range 2 {
		rig.Succeeds(t, append([]string{"restore", file, "--old-secret", "file:" + filepath.Join(data, "secret")}, rig.On(v)...)...).Has("Restored")
	}
	next := strings.Repeat("ab", 32)
	rotating := rig.Dev(t, rig.On(v, "--secret", next, "--old-secret", rig.Secret)...)
	asZitadel(rotating, "default", signingKey, zitadelBody(`"code":"K7Q2ZD"`)).Want(200)
	rotated := rig.Dev(t, rig.On(v, "--secret", next)...)
	peer.Eventually(t, "the secret to be sealed again", func() bool {
		return asZitadel(rotated, "default", signingKey, zitadelBody(`"code":"M8R3YE"`)).Status == 200
	})

	rig.Lacks(t, textAt(t, file)+v.Dump()+s.Output()+rotating.Output(), signingKey, base64.StdEncoding.EncodeToString([]byte(signingKey)), "K7Q2ZD")
}

func TestDashboardSetsSigningSecrets(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	v, page, body := s.SignIn(s.NewKey("default", "--dashboard")), "/tenants/default/hooks", zitadelBody(`"code":"765432"`)
	v.Get(page).Has(200, "/v1/hooks/zitadel/default", "allow_custom_code")
	s.Configure(ownCodes)
	v.Post(page, "system", "zitadel", "secret", "short").Has(400, "signingKey")
	v.Post(page, "system", "zitadel", "secret", signingKey).Has(200, "Saved").Lacks(signingKey, "allow_custom_code")
	asZitadel(s, "default", signingKey, body).Want(200)
	v.Post(page, "system", "supabase").Has(200, `id="secret">v1,whsec_`)
	v.Get(page).Has(200).Lacks(`id="secret"`)
	v.Post(page+"/remove", "system", "zitadel").Has(200, "Removed")
	asZitadel(s, "default", signingKey, body).Want(401)
}
