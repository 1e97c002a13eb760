package e2e

import (
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestInputAsPeopleTypeIt(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	for body, want := range map[string]string{
		`{"recipient":"+47 12 34 56 78","channel":"SMS","locale":"NO"}`:             "+4712345678",
		`{"recipient":"0047 12345678","code_length":"6","ttl_seconds":"300"}`:       "+4712345678",
		"\ufeff{\r\n\"recipient\": \"+47-1234-5678\", \"locale\": \"sv_SE\"}\r\n":   "+4712345678",
		`{"channel":"email","recipient":" Kari.N@Blåbær.NO ","locale":"nb-NO"}`:     "Kari.N@xn--blbr-roah.no",
		`{"recipient":"+46701234567","channel":null,"metadata":null,"locale":null}`: "+46701234567",
	} {
		if got := s.Inbox(s.Start(body).ID, 1)[0].Recipient; got != want {
			t.Errorf("%s went to %s, want %s", body, got, want)
		}
	}
	s.Configure(`{"default_region":"gb"}`)
	if got := s.Session(s.Start(`{"recipient":"07400 123456"}`).ID).Recipient; got != "+447400123456" {
		t.Errorf("a national number became %s", got)
	}
}

func TestBadRequests(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	with := func(field string) string { return `{"recipient":"+4712345678",` + field + `}` }
	for _, c := range []struct {
		body         string
		status       int
		field, words string
	}{
		{``, 400, "", "JSON object"},
		{`[]`, 400, "", "JSON object"},
		{`{"recipient":`, 400, "", "not valid JSON"},
		{"{\"recipient\":\"\xe5\"}", 400, "", "UTF-8"},
		{`{}`, 400, "recipient", "required"},
		{`{"recipient":"12345678"}`, 400, "recipient", "no country code"},
		{`{"recipient":4712345678}`, 400, "recipient", "plus sign"},
		{`{"recipient":"+47123"}`, 400, "recipient", "too short"},
		{with(`"code_length":true`), 400, "code_length", "whole number"},
		{with(`"ttl_seconds":901`), 400, "ttl_seconds", "60 to 900"},
		{with(`"locale":"klingon"`), 400, "locale", "names no language"},
		{with(`"metadata":"x"`), 400, "metadata", "object"},
		{with(`"metadata":{"a":"` + strings.Repeat("x", 9000) + `"}`), 413, "metadata", "8 KiB"},
		{with(`"metadata":{"a":` + strings.Repeat("[", 32) + strings.Repeat("]", 32) + `}`), 413, "metadata", "32"},
		{with(`"metadata":{"a":` + strings.Repeat("[", 20000) + strings.Repeat("]", 20000) + `}`), 413, "", "32"},
		{with(`"x":"` + strings.Repeat("x", 66000) + `"`), 413, "", "64 KiB"},
	} {
		got := s.Do("POST", startPath, c.body).Refused(c.status, map[int]string{400: "invalid_request", 413: "too_large"}[c.status])
		if got.Field != c.field || !strings.Contains(got.Message, c.words) {
			t.Errorf("%.60s: %+v", c.body, got)
		}
	}
	for _, id := range []string{"550e8400-e29b-41d4-a716-446655440000", "nonsense", "%00%ff"} {
		s.Do("GET", "/v1/verify/status/"+id, "").Refused(404, "session_not_found")
		s.Do("DELETE", "/v1/verify/sessions/"+id, "").Refused(404, "session_not_found")
		s.Do("POST", checkPath, rig.CheckBody(id, "123456")).Refused(404, "session_not_found")
	}
	s.Do("GET", "/v1/nothing", "").Refused(404, "not_found")
	s.Do("GET", startPath, "").Refused(405, "method_not_allowed")
}

func TestUnconfiguredChannelAndSender(t *testing.T) {
	t.Parallel()
	s := rig.Edge(t, "serve", "--smpp", peer.SMSC(t, peer.SMSCOptions{}).URL)
	s.Do("POST", startPath, `{"channel":"voice","recipient":"+4712345678"}`).Refused(400, "channel_not_configured")
	s.Tenant("nameless", `{}`).Do("POST", startPath, plainSMS).Refused(400, "sender_not_configured")
}

// The rig checks every answer of every test against this file.
func TestTheOpenAPIFileIsServed(t *testing.T) {
	t.Parallel()
	source := textAt(t, rig.OpenAPIFile())
	if served := rig.Dev(t).Do("GET", "/openapi.yaml", "").Want(200).Body; served != source {
		t.Errorf("the served file has %d bytes and differs from the source's %d", len(served), len(source))
	}
}
