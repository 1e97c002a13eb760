package e2e

import (
	"net/url"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
)

func TestOneMailboxsCodeApprovesNoOther(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Configure(`{"test_recipients":[{"recipient":"admİn@example.com","code":"123456"},{"recipient":"\u212aari@example.com","code":"123456"}]}`)
	for own, other := range map[string]string{"admİn@example.com": "admin@example.com", "\u212aari@example.com": "kari@example.com"} {
		s.TwilioCreate("Channel=email&To=" + url.QueryEscape(own))
		s.Twilio("POST", "/VerificationCheck", "Code=123456&To="+other).Want(404)
		s.TwilioApproves(own, "123456")
		id := s.Start(startBody(other)).ID
		s.Verifies(id, s.Code(id)) // A test recipient would get no mail.
	}
}

func TestNumbersFollowTheirPlan(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	for typed, want := range map[string]string{
		"+39 (0)331 234567": "+390331234567", "+52 1 55 4433 2211": "+525544332211", "+49 00151 23456789": "+4915123456789",
	} {
		id := s.Start(startBody(typed)).ID
		got := s.Inbox(id, 1)[0]
		if got.Recipient != want {
			t.Errorf("%s went to %s", typed, got.Recipient)
		}
		s.Verifies(id, strings.Map(func(r rune) rune { return r - '0' + '௦' }, got.Code))
	}
	s.Do("POST", startPath, startBody("+49 900 12345678")).Stopped(403, "premium_rate")
}

func TestAliasesShareLimitsAndBlocks(t *testing.T) {
	t.Parallel()
	_, edges := twoEdges(t)
	edges[0].Configure(`{"fraud":{"blocked_recipients":["bad@example.com"]}}`)
	edges[0].Do("POST", startPath, startBody("bad+1@example.com")).Stopped(403, "recipient_blocked")
	for _, aliases := range [][]string{{"+54 9 11 2345 6789", "+54 11 2345 6789"}, {"kari@example.com", "kari+1@example.com", "Kari+2@example.com"}} {
		got := inParallel(12, func(i int) int { return edges[i/6].Do("POST", startPath, startBody(aliases[i%len(aliases)])).Status })
		if got[200] != 5 || got[429] != 7 {
			t.Errorf("%v: %v", aliases, got)
		}
	}
}

func TestOnlyCertainLandlinesAreKeptFromSMS(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Configure(`{"landline_sms":"call"}`)
	for to, want := range map[string]string{"+4722123456": "voice", "+442079460000": "voice", "+4740000001": "sms", "+12025550123": "sms", "+4712345678": "sms"} {
		if got := s.Start(`{"recipient":"` + to + `"}`).Channel; got != want {
			t.Errorf("%s gets %s, want %s", to, got, want)
		}
	}
}
