package e2e

import (
	"slices"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestTenantsAndKeysFromTheCommandLine(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.CLI("tenant", "create", "Shop", "--name", "The Shop", "--sms-sender", "Shop")
	key := s.NewKey("shop", "--name", "backend")
	shop := s.With(key)
	sender := func() string { return s.Inbox(shop.Start(plainSMS).ID, 1)[0].From }
	if got := sender(); got != "Shop" {
		t.Errorf("the sender is %s", got)
	}
	s.CLI("tenant", "update", "shop", "--sms-sender", "Shop24")
	if got := sender(); got != "Shop24" {
		t.Errorf("the sender is %s", got)
	}
	if list := s.CLI("tenant", "list"); !strings.Contains(list, "default") || !strings.Contains(list, "The Shop") {
		t.Errorf("tenant list:\n%s", list)
	}

	s.CLI("tenant", "revoke", "shop")
	shop.Do("POST", startPath, plainSMS).Refused(401, "unauthorized")
	s.CLI("tenant", "update", "shop", "--restore")
	shop.Start(plainSMS)

	id := key[:10]
	s.CLI("key", "update", "shop", id, "--name", "old backend")
	s.CLI("key", "revoke", "shop", id)
	shop.Do("POST", startPath, plainSMS).Refused(401, "unauthorized")
	if list := s.CLI("key", "list", "shop"); !strings.Contains(list, id+"  old backend  revoked") || strings.Contains(list, key) {
		t.Errorf("key list:\n%s", list)
	}
}

func TestTenantsAreIsolated(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	other := s.Tenant("other", `{"sms_sender":"Other"}`)
	id := s.Start(plainSMS, "Idempotency-Key", "k").ID
	code := s.Code(id)
	other.Do("GET", "/v1/verify/status/"+id, "").Refused(404, "session_not_found")
	other.Do("POST", checkPath, rig.CheckBody(id, code)).Refused(404, "session_not_found")
	other.Do("DELETE", "/v1/verify/sessions/"+id, "").Refused(404, "session_not_found")
	if other.Start(plainSMS, "Idempotency-Key", "k").ID == id {
		t.Error("the idempotency key crossed tenants")
	}
	s.Verifies(id, code)
}

func TestCredentials(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	anonymous := s.With("")
	anonymous.Start(plainSMS, "X-API-Key", rig.Key)
	anonymous.Do("POST", startPath, plainSMS).Refused(401, "unauthorized")
	anonymous.Do("POST", startPath, plainSMS, "X-API-Key", rig.AdminToken).Refused(401, "unauthorized")
	for _, token := range []string{"", rig.Key} {
		s.Admin.With(token).Do("GET", "/admin/v1/tenants", "").Refused(401, "unauthorized")
	}
	closed := rig.Edge(t, "serve", "--admin-token=")
	closed.Admin.With("").Do("GET", "/admin/v1/tenants", "").Refused(401, "unauthorized")
}

func TestAdminRefusals(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Admin.Do("POST", "/admin/v1/tenants", `{"id":"default"}`).Refused(409, "conflict")
	s.Admin.Do("GET", "/admin/v1/tenants/nobody", "").Refused(404, "not_found")
	s.Admin.Do("DELETE", "/admin/v1/tenants/default/keys/nothing", "").Refused(404, "not_found")
	for body, field := range map[string]string{
		`{"id":"a:b"}`: "id",
		`{"id":"a","settings":{"sms_sendr":"A"}}`:             "sms_sendr",
		`{"id":"a","settings":{"sms_sender":5}}`:              "sms_sender",
		`{"id":"a","settings":{"sms_sender":"TwelveLetter"}}`: "sms_sender",
		`{"id":"a","settings":{"default_region":"UK"}}`:       "default_region",
	} {
		if got := s.Admin.Do("POST", "/admin/v1/tenants", body).Refused(400, "invalid_request"); got.Field != field {
			t.Errorf("%s: %+v", body, got)
		}
	}
}

func TestRestartKeepsAdminChangesAndAppliesNewFlags(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t, "--data", t.TempDir())
	s.Configure(`{"sms_sender":"ByAdmin"}`)
	const newKey = "a replacement for a leaked key"
	s.Restart("--api-key", newKey)
	s.Do("POST", startPath, plainSMS).Refused(401, "unauthorized")
	if got := s.Inbox(s.With(newKey).Start(plainSMS).ID, 1)[0].From; got != "ByAdmin" {
		t.Errorf("the sender is %s", got)
	}

	keys := rig.Decode[struct{ Keys []struct{ ID string } }](s.Admin.Do("GET", "/admin/v1/tenants/default/keys", "")).Keys
	s.CLI("key", "revoke", "default", keys[0].ID)
	s.Restart()
	s.With(newKey).Do("POST", startPath, plainSMS).Refused(401, "unauthorized")
}

func TestRevocationReachesAnotherEdge(t *testing.T) {
	t.Parallel()
	_, edges := twoEdges(t)
	a, b := edges[0], edges[1]
	shop := b.With(a.Tenant("shop", `{"sms_sender":"Shop"}`).Key)
	id := shop.Start(plainSMS).ID
	a.CLI("tenant", "revoke", "shop")
	peer.Eventually(t, "the other edge to refuse the key", func() bool { return shop.Do("GET", "/v1/verify/status/"+id, "").Status == 401 })
}

func TestWrongAdminTokensAreThrottled(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	stranger, refused := s.Admin.With("wrong"), 0
	for refused < 30 && stranger.Do("GET", "/admin/v1/tenants", "").Status == 401 {
		refused++
	}
	if refused < 10 || refused == 30 {
		t.Errorf("%d wrong tokens were judged", refused)
	}
	stranger.Do("GET", "/admin/v1/tenants", "").Refused(429, "rate_limited")
	s.Admin.Do("GET", "/admin/v1/tenants", "").Want(200)
	s.SignIn(rig.AdminToken)
}

func TestSupportThroughTheAdminAPI(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	other := s.Tenant("other", `{"sms_sender":"Other"}`)
	mine, theirs := s.Start(`{"recipient":"+4712345678","client_reference":"user 42"}`).ID, other.Start(plainSMS).ID
	finds := func(path string, want ...string) {
		t.Helper()
		slices.Sort(want)
		peer.Eventually(t, path, func() bool {
			var got []string
			for _, session := range rig.Decode[struct{ Sessions []rig.Session }](s.Admin.Do("GET", "/admin/v1"+path, "").Want(200)).Sessions {
				got = append(got, session.ID)
			}
			return slices.Equal(slices.Sorted(slices.Values(got)), want)
		})
	}
	finds("/sessions", mine, theirs)
	finds("/sessions?q=0047+12345678", mine, theirs)
	finds("/sessions?q=user+42", mine)
	finds("/tenants/other/sessions?q=" + mine)
	finds("/tenants/default/sessions?q="+strings.ToUpper(mine), mine)

	preview := s.Admin.Do("POST", "/admin/v1/tenants/default/sms-preview", `{"locale":"no","settings":{"sms_templates":{"nb":"🔐 {code} `+strings.Repeat("x", 70)+`"}}}`).Want(200)
	if !strings.Contains(preview.Body, `123456 xx`) || !strings.Contains(preview.Body, `"segments":2,"gsm":false`) {
		t.Errorf("preview %s", preview.Body)
	}
	peer.Eventually(t, "four gateways that are up", func() bool {
		return strings.Count(s.Admin.Do("GET", "/admin/v1/status", "").Want(200).Body, `"up":true`) == 4
	})
	s.With(s.NewKey("default", "--dashboard")).Do("GET", "/v1/usage", "").Refused(401, "unauthorized")
}
