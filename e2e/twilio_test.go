package e2e

import (
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
)

func TestTwilioRefusals(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Configure(`{"fraud":{"denied_countries":["SE"],"blocked_recipients":["+4790*"]}}`)
	const valid = "To=+4740000001&Channel=sms"
	another := s.TwilioCreate("To=+4740000002&Channel=sms")
	s.TwilioCreate(valid + "&RateLimits={}&EnableSnaClientToken=false&CustomCode=&Unknown=1&RiskCheck=disable&SendDigits=1&ChannelConfiguration={\"from_name\":\"A\"}")
	for _, c := range []struct {
		method, path, form string
		status, code       int
		names              string
	}{
		{"POST", "/Verifications", "Channel=sms", 400, 60200, "`To`"},
		{"POST", "/Verifications", "To=+47123&Channel=sms", 400, 60200, "`To`"},
		{"POST", "/Verifications", "To=+4740000001&Channel=sna", 400, 60200, "`Channel`"},
		{"POST", "/Verifications", valid + "&To=+4740000002", 400, 60200, "twice"},
		{"POST", "/Verifications", valid + "&CustomCode=1234", 400, 60200, "allow_custom_code"},
		{"POST", "/Verifications", valid + "&CustomFriendlyName=a%0Ab", 400, 60200, "`CustomFriendlyName`"},
		{"POST", "/Verifications", valid + "&TemplateSid=HJ0", 400, 60228, "`TemplateSid`"},
		{"POST", "/Verifications", "To=+4740000001&Channel=call&SendDigits=1", 400, 60200, "`SendDigits`"},
		{"POST", "/Verifications", "--b\r\nContent-Disposition: form-data; name=To\r\n", 400, 60200, "last boundary"},
		{"POST", "", "CodeLength=11", 400, 60200, "`CodeLength`"},
		{"POST", "", "FriendlyName=" + strings.Repeat("a", 33), 400, 60200, "`FriendlyName`"},
		{"POST", "", "CustomCodeEnabled=true", 400, 60200, "allow_custom_code"},
		{"POST", "", "SkipSmsToLandlines=perhaps", 400, 60200, "true or false"},
		{"POST", "", "DefaultTemplateSid=HJ0", 400, 60200, "named_templates"},
		{"POST", "/Verifications", valid + "&AppHash=short", 400, 60200, "`AppHash`"},
		{"POST", "/Verifications", valid + "&DeviceIp=nowhere", 400, 60200, "`DeviceIp`"},
		{"POST", "/Verifications", valid + "&Tags=[]", 400, 60200, "`Tags`"},
		{"POST", "/Verifications", valid + `&RateLimits={"ip":"a"}`, 400, 60200, "`RateLimits`"},
		{"POST", "/Verifications", `{"To":"+4740000001"}`, 400, 60200, "URL-encoded"},
		{"POST", "/Verifications", "To=+46701234567&Channel=sms", 403, 60605, "country_denied"},
		{"POST", "/Verifications", "To=+4790000000&Channel=sms", 403, 60410, "recipient_blocked"},
		{"POST", "/Verifications/+4740000001", "Status=pending", 400, 60200, "`Status`"},
		{"POST", "/VerificationCheck", "Code=123456", 400, 60221, "VerificationSid"},
		{"POST", "/VerificationCheck", "To=+4740000001", 400, 60200, "`Code`"},
		{"POST", "/VerificationCheck", "To=+4740000001&Code=1234&Amount=5", 400, 60200, "`Amount`"},
		{"POST", "/VerificationCheck", "To=+4740000001&Code=1234&VerificationSid=" + another, 404, 20404, "VerificationSid"},
		{"GET", "/Verifications/VEshort", "", 404, 20404, "no such verification"},
		{"GET", "/Verifications/+4740000009", "", 404, 20404, "no such verification"},
		{"GET", "0/Verifications/" + another, "", 404, 20404, "service SID"},
		{"GET", "/RateLimits", "", 404, 20404, "VerificationCheck"},
		{"DELETE", "/Verifications", "", 405, 20004, "POST"},
	} {
		got := rig.Decode[struct {
			Code, Status int
			Message      string
		}](s.Twilio(c.method, c.path, c.form).Want(c.status))
		if got.Code != c.code || got.Status != c.status || !strings.Contains(got.Message, c.names) {
			t.Errorf("%s %s %s: %+v, want %d naming %s", c.method, c.path, c.form, got, c.code, c.names)
		}
	}
	s.Tenant("other", `{}`).Twilio("GET", "/Verifications/"+another, "").Want(404)
}

func TestTwilioVerificationIsASession(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	short := s.Tenant("short", `{"limits":{"max_ttl_seconds":120}}`)
	for c, ttl := range map[*rig.Client]time.Duration{s.Client: 10 * time.Minute, short: 2 * time.Minute} {
		sid := c.TwilioCreate(`To=kari+shop@example.com&Channel=email&Tags={"plan":+"gold"}`)
		got := c.Session(rig.SessionOfSID(sid))
		if got.ExpiresAt.Sub(got.CreatedAt) != ttl || got.Recipient != "kari+shop@example.com" || string(got.Metadata) != `{"plan":"gold"}` {
			t.Errorf("the session is %+v, want one of %v", got, ttl)
		}
	}
}

func TestTwilioTakesMultipartAndSparesAttempts(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	created := runTool(t, "", "curl", "-sS", "--noproxy", "*", "-u", rig.TwilioAccount+":"+s.Key,
		"-F", "To=+4740000001", "-F", "Channel=auto", s.URL+rig.TwilioPath+"/Verifications")
	rig.Has(t, created, `"channel":"sms","status":"pending"`)
	id := rig.SessionOfSID(rig.Decode[struct{ SID string }](s.Twilio("GET", "/Verifications/+4740000001", "").Want(200)).SID)
	for _, code := range []string{"1", "123", "1+2-3", "12345678901"} {
		s.Twilio("POST", "/VerificationCheck", "To=+4740000001&Code="+code).Want(400)
	}
	s.Twilio("POST", "/VerificationCheck", "To=+4740000001&Code="+strings.Join(strings.Split(s.Code(id), ""), "+")).Want(200)
	if got := s.Session(id); got.Status != "verified" || got.AttemptCount != 1 {
		t.Errorf("the session is %+v", got)
	}

	s.TwilioCreate("To=+4722123456&Channel=sms")
	s.Twilio("POST", "", "SkipSmsToLandlines=true").Want(200)
	s.Twilio("POST", "/Verifications", "To=+4722123456&Channel=sms").Want(403)
}

func TestTwilioApprovesACodeOnce(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	code := s.Code(rig.SessionOfSID(s.TwilioCreate("To=+4740000001&Channel=sms")))
	got := inParallel(16, func(int) string {
		a := s.Twilio("POST", "/VerificationCheck", "To=+4740000001&Code="+code)
		return fmt.Sprint(a.Status, strings.Contains(a.Body, `"status":"approved"`))
	})
	if !maps.Equal(got, map[string]int{"200 true": 1, "404 false": 15}) {
		t.Errorf("statuses, and whether they approve: %v", got)
	}
}
