package e2e

import (
	"fmt"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestFailuresWalkTheChain(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	chain := func(mailbox string) string {
		return s.Start(`{"recipient":"+4712340486","fallback":[{"channel":"voice","after_seconds":200},{"channel":"email","recipient":"` + mailbox + `"}]}`).ID
	}
	id := chain("kari@example.com")
	got := s.Becomes(id, "delivered").Deliveries
	if len(got) != 3 || got[0].Outcome != "delivery_failed" || got[1].Outcome != "voice_busy" || got[2].Recipient != "kari@example.com" {
		t.Errorf("%+v", got)
	}
	status := s.Do("GET", "/v1/verify/status/"+id, "")
	var verdicts []string
	for _, d := range rig.Decode[struct {
		Deliveries []struct{ Tries []struct{ Verdict string } }
	}](status).Deliveries {
		verdicts = append(verdicts, fmt.Sprint(d.Tries))
	}
	if fmt.Sprint(verdicts) != "[[{recipient}] [{recipient}] [{accepted}]]" {
		t.Errorf("tries in %s", status.Body)
	}
	s.Verifies(id, s.Code(id))
	if got := s.Becomes(chain("bounce@example.com"), "failed"); len(got.Deliveries) != 3 {
		t.Errorf("%+v", got)
	}
	s.Do("POST", startPath, `{"recipient":"+4712345678","fallback":{"channel":"voice"}}`).Refused(400, "invalid_request")
}

func TestEachStepFiresOnceThoughAnEdgeIsKilled(t *testing.T) {
	t.Parallel()
	const sessions = 60
	v, edges := twoEdges(t)
	smsc, mail := peer.SMSC(t, peer.SMSCOptions{}), peer.SMTPD(t, peer.SMTPDOptions{})
	rig.Edge(t, "serve", rig.On(v, "--smpp", smsc.URL, "--smtp", mail.URL, "--email-from", "a@example.com")...)
	var ids []string
	for i := range sessions {
		ids = append(ids, edges[0].Start(fmt.Sprintf(`{"recipient":"+479%03d0000","fallback":[
			{"channel":"sms","after_seconds":1},{"channel":"email","after_seconds":1,"recipient":"u%d@example.com"}]}`, i, i)).ID)
	}
	smsc.Submits(sessions + 1)
	edges[0].Kill() // It started them all, and the first steps are firing.

	for _, id := range ids {
		peer.Eventually(t, "three deliveries", func() bool {
			got := edges[1].Session(id).Deliveries
			if len(got) > 3 {
				t.Fatalf("%+v", got)
			}
			return len(got) == 3 && got[1].Outcome == "delivered" && got[2].Outcome == "delivered"
		})
	}
	if texts, mails := len(smsc.Submits(2*sessions)), len(mail.Mails(sessions)); texts != 2*sessions || mails != sessions {
		t.Errorf("%d SMS and %d mails for %d sessions", texts, mails, sessions)
	}
}
