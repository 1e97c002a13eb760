package e2e

import (
	"fmt"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// The SMSC sends a receipt to every bind, so only one gateway is up when it does.
func TestReceiptsReachAnotherGatewayAndSurviveARestart(t *testing.T) {
	t.Parallel()
	v, smsc := peer.Valkey(t), peer.SMSC(t, peer.SMSCOptions{IDs: []string{"39f99dd5", "10", "16"}})
	edge := rig.Edge(t, "edge", rig.On(v, "--channels", "sms")...)
	first := rig.Gateway(t, "sms", rig.On(v, "--smpp", smsc.URL)...)
	var ids []string
	for i := range 3 {
		ids = append(ids, edge.Start(fmt.Sprintf(`{"recipient":"+479100000%d","code_length":8}`, i)).ID)
		edge.Becomes(ids[i], "delivered")
	}
	code := rig.CodeIn(smsc.Submits(1)[0].Text)
	fails := func(i int, id string) {
		t.Helper()
		smsc.Send("deliver_sm", fmt.Sprintf(`{"esm_class":4,"source_addr":"479100000%d","short_message":"id:%s stat:UNDELIV err:001 text:%s"}`, i, id, code))
		if got := edge.Becomes(ids[i], "failed"); !strings.HasSuffix(got.ErrorMessage, "UNDELIV err:001") {
			t.Errorf("failed as %+v", got)
		}
	}

	second := rig.Gateway(t, "sms", rig.On(v, "--smpp", smsc.URL)...)
	smsc.Received("bind_transceiver", 2)
	first.Stop()
	fails(0, "0972660181")
	if strings.Contains(second.Output()+v.Dump(), code) {
		t.Error("the code is in the log or the store")
	}

	second.Restart()
	smsc.Received("bind_transceiver", 3)
	fails(1, "16")
	if got := edge.Session(ids[2]); got.Status != "delivered" {
		t.Errorf("the session whose id is 16 as written is %+v", got)
	}
}

func TestAFailedReceiptFailsItsDelivery(t *testing.T) {
	t.Parallel()
	smsc := peer.SMSC(t, peer.SMSCOptions{Receipt: "stat:FAILED err:008"})
	s := rig.Edge(t, "serve", "--smpp", smsc.URL)
	if got := s.Becomes(s.Start(plainSMS).ID, "failed"); !strings.HasSuffix(got.ErrorMessage, "FAILED err:008") {
		t.Errorf("failed as %+v", got)
	}
}

func TestTheIDOfALateResponseMatchesItsReceipt(t *testing.T) {
	t.Parallel()
	smsc := peer.SMSC(t, peer.SMSCOptions{Hold: true})
	s := rig.Edge(t, "serve", "--smpp", smsc.URL+"?timeout=1s")
	id := s.Start(plainSMS).ID
	first := smsc.Submits(2)[0]
	smsc.Release()
	s.Becomes(id, "delivered")
	smsc.Send("deliver_sm", fmt.Sprintf(`{"esm_class":4,"source_addr":"4712345678","short_message":"id:%s stat:UNDELIV err:001"}`, first.ID))
	s.WaitFor("failure receipt")
	s.Verifies(id, rig.CodeIn(first.Text))
}

func TestAReceiptThatBlamesTheRouteSendsTheCodeByTheNext(t *testing.T) {
	t.Parallel()
	main, backup := peer.SMSC(t, peer.SMSCOptions{Receipt: "stat:REJECTD err:011"}), peer.NetSMPP(t, peer.SMSCOptions{})
	s := rig.Edge(t, "serve", "--smpp", main.URL+"?name=main", "--smpp", backup.URL+"?name=backup")
	main.Received("bind_transceiver", 1)
	id := s.Start(plainSMS).ID
	code := rig.CodeIn(main.Submits(1)[0].Text)
	if again := rig.CodeIn(backup.Submits(1)[0].Text); again != code {
		t.Errorf("the code %s came again as %s", code, again)
	}
	s.Verifies(id, code)
}
