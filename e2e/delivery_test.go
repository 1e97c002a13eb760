package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// firstWords start the message of each locale.
var firstWords = map[string]string{
	"en": "Your verification code is", "nb": "Bekreftelseskoden din er", "sv": "Din verifieringskod är",
	"da": "Din bekræftelseskode er", "fi": "Vahvistuskoodisi on",
}

func TestSMSReachesAnIndependentSMSC(t *testing.T) {
	t.Parallel()
	v, smsc := peer.Valkey(t), peer.SMSC(t, peer.SMSCOptions{})
	s := rig.Edge(t, "edge", rig.On(v)...)
	rig.Gateway(t, "sms", withJobKey(t, v, "--smpp", smsc.URL+"?window=64")...)
	n := 0
	for locale, words := range firstWords {
		// The longest code and the longest wording of a time still fit one segment.
		id := s.Start(fmt.Sprintf(`{"recipient":"+4712345678","locale":%q,"code_length":8,"ttl_seconds":899}`, locale)).ID
		n++
		submits := smsc.Submits(n)
		sms := submits[n-1]
		if len(submits) != n || sms.Source != "Acme" || sms.Destination != "4712345678" || sms.DataCoding != 0 || len(sms.Header) > 0 || !strings.HasPrefix(sms.Text, words) {
			t.Errorf("%s: %+v", locale, sms)
		}
		s.Becomes(id, "delivered")
		s.Verifies(id, rig.CodeIn(sms.Text))
	}
}

func TestMailReachesAnIndependentServer(t *testing.T) {
	t.Parallel()
	v, server := peer.Valkey(t), peer.SMTPD(t, peer.SMTPDOptions{})
	s := rig.Edge(t, "edge", rig.On(v)...)
	rig.Gateway(t, "email", withJobKey(t, v, "--smtp", server.URL, "--email-from", "no-reply@example.com")...)
	n := 0
	for locale, words := range firstWords {
		id := s.Start(fmt.Sprintf(`{"channel":"email","recipient":"user@example.com","locale":%q}`, locale)).ID
		n++
		mail := server.Mails(n)[n-1]
		code := rig.CodeIn(mail.Text)
		if mail.From != "no-reply@example.com" || !slices.Equal(mail.To, []string{"user@example.com"}) || len(mail.Defects) > 0 ||
			!strings.HasPrefix(mail.Text, words) || !strings.Contains(mail.HTML, ">"+code+"<") {
			t.Errorf("%s: %+v", locale, mail)
		}
		s.Becomes(id, "delivered")
		s.Verifies(id, code)
	}
}

func TestJobOfADeadGatewayIsClaimedAgain(t *testing.T) {
	t.Parallel()
	v, stuck, working := peer.Valkey(t), peer.SMSC(t, peer.SMSCOptions{Hold: true}), peer.SMSC(t, peer.SMSCOptions{})
	s := rig.Edge(t, "edge", rig.On(v)...)
	doomed := rig.Gateway(t, "sms", rig.On(v, "--smpp", stuck.URL)...)
	id := s.Start(plainSMS).ID
	stuck.Submits(1)
	doomed.Kill()

	cancelled := s.Start(`{"recipient":"+46701234567"}`).ID
	s.Cancel(cancelled)
	rig.Gateway(t, "sms", rig.On(v, "--smpp", working.URL)...)
	s.Becomes(id, "delivered")
	if submits := working.Submits(1); len(submits) != 1 || submits[0].Destination != "4712345678" {
		t.Errorf("submits %+v, want only the live session's", submits)
	}
}
