package e2e

import (
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestTheBackupSMSCSendsWhatTheMainOneRefuses(t *testing.T) {
	t.Parallel()
	statuses := []uint32{0x45, 0xFF}
	main, backup := peer.SMSC(t, peer.SMSCOptions{Statuses: map[string][]uint32{"4712345678": statuses}}), peer.NetSMPP(t, peer.SMSCOptions{})
	s := rig.Edge(t, "serve", "--smpp", main.URL+"?name=main", "--smpp", backup.URL+"?name=backup")
	main.Received("bind_transceiver", 1)
	for i := range statuses {
		id := s.Start(plainSMS).ID
		s.Becomes(id, "delivered")
		main.Submits(i + 1)
		s.Verifies(id, rig.CodeIn(backup.Submits(i + 1)[i].Text))
	}
}

func TestASlowSMSCGetsAtMostTwoCopies(t *testing.T) {
	t.Parallel()
	smsc := peer.SMSC(t, peer.SMSCOptions{Delay: 1300 * time.Millisecond})
	s := rig.Edge(t, "serve", "--smpp", smsc.URL+"?timeout=1s")
	id := s.Start(plainSMS).ID
	s.Becomes(id, "delivered")
	s.Stop()
	if copies := smsc.Submits(1); len(copies) > 2 {
		t.Errorf("%d copies", len(copies))
	}
}

func TestACodeVerifiesAfterItsRepeatIsRejectedAsADuplicate(t *testing.T) {
	t.Parallel()
	smsc := peer.SMSC(t, peer.SMSCOptions{Hold: true, Statuses: map[string][]uint32{"4712345678": {0, 0x0C}}})
	s := rig.Edge(t, "serve", "--smpp", smsc.URL)
	id := s.Start(plainSMS).ID
	onThePhone := smsc.Submits(1)[0]
	smsc.Drop()
	smsc.Release() // The first response has no link to go by.
	smsc.Submits(2)
	smsc.Release()
	s.WaitFor("ESME_RINVMSGID")
	// Once a later outcome is applied, so is the refusal.
	later := s.Start(`{"recipient":"+4791000000"}`).ID
	smsc.Submits(3)
	smsc.Release()
	s.Becomes(later, "delivered")
	s.Verifies(id, rig.CodeIn(onThePhone.Text))
}
