package e2e

import (
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
)

func TestCustomCodeArrivesAndItsCallerReportsSuccess(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	if a := s.Do("POST", startPath, `{"recipient":"+4740000001","custom_code":"1234"}`).Want(400); !strings.Contains(a.Body, "allow_custom_code") {
		t.Errorf("the refusal is %s", a.Body)
	}
	s.Configure(`{"allow_custom_code":true,"app_name":"Bank 12345678"}`)
	s.Do("POST", startPath, `{"recipient":"+4740000001","custom_code":1234}`).Want(400)
	for _, c := range []struct{ channel, to, code string }{
		{"sms", "+4740000001", "code"}, {"email", "kari@example.com", "aB3dE6gH9j"}, {"whatsapp", "+4740000002", "0042"}, {"voice", "+4740000003", "0123456789"},
	} {
		id := s.Start(`{"channel":"` + c.channel + `","recipient":"` + c.to + `","custom_code":"` + c.code + `"}`).ID
		if got := s.Code(id); got != c.code {
			t.Errorf("by %s came %q, want %q", c.channel, got, c.code)
		}
		s.Do("POST", "/v1/verify/approve", `{"recipient":"`+c.to+`"}`).Want(200)
		s.Do("POST", "/v1/verify/approve", `{"session_id":"`+id+`"}`).Want(200)
		s.Becomes(id, "verified")
		s.Tenant(c.channel, `{}`).Do("POST", "/v1/verify/approve", `{"session_id":"`+id+`"}`).Want(404)
	}

	drawn, cancelled := s.Start(plainSMS).ID, s.Start(`{"recipient":"+4740000004","custom_code":"1234"}`).ID
	s.Cancel(cancelled)
	for body, status := range map[string]int{
		`{"session_id":"` + drawn + `"}`: 409, `{"session_id":"` + cancelled + `"}`: 409, `{"recipient":"+4740000009"}`: 404,
		`{}`: 400, `{"session_id":"` + drawn + `","recipient":"+4740000001"}`: 400,
	} {
		s.Do("POST", "/v1/verify/approve", body).Want(status)
	}
	s.Verifies(drawn, s.Code(drawn))
}
