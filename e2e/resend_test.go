package e2e

import (
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestResend(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	id := s.Start(plainSMS).ID
	body := `{"session_id":"` + id + `"}`
	s.Do("POST", resendPath, body).Stopped(429, "resend_cooldown")
	s.Configure(`{"limits":{"resend_cooldown_seconds":0}}`)
	s.Do("POST", resendPath, body).Want(200)
	if got := rig.Decode[rig.Session](s.Do("POST", resendPath, `{"session_id":"`+id+`","channel":"voice"}`).Want(200)); got.Channel != "voice" {
		t.Errorf("%+v", got)
	}
	got := s.Inbox(id, 3)
	if got[1].Code != got[0].Code || got[2].Code != got[0].Code || got[2].Channel != "voice" {
		t.Errorf("%+v", got)
	}
	s.Verifies(id, got[0].Code)
	s.Do("POST", resendPath, body).Refused(409, "not_resendable")
}

func TestRefusedResendsAreNotCounted(t *testing.T) {
	t.Parallel()
	s := rig.Edge(t, "edge", rig.On(peer.Valkey(t))...)
	s.Configure(`{"limits":{"resend_cooldown_seconds":2}}`)
	id := s.Start(`{"recipient":"+4712345678","fallback":[{"channel":"email","recipient":"kari@example.com"}]}`).ID
	sent := 0
	peer.Eventually(t, "the cooldown", func() bool {
		sent = inParallel(6, func(int) int { return s.Do("POST", resendPath, `{"session_id":"`+id+`","channel":"email"}`).Status })[200]
		return sent > 0
	})
	if got := inParallel(6, func(int) int { return s.Do("POST", startPath, startBody("kari@example.com")).Status }); got[200] != 5-sent {
		t.Errorf("%v after %d resends", got, sent)
	}
}

func TestResendsKeepToTheirChannelsAddress(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Configure(`{"limits":{"resend_cooldown_seconds":0},"fraud":{"blocked_recipients":["bad@example.com"]}}`)
	// A refused step makes the next due at once, so it is the last.
	for channel, rest := range map[string]string{"sms": `"kari@example.com"},{"channel":"sms","recipient":"+4722334455"`, "": `"bad@example.com"`} {
		id := s.Start(`{"recipient":"+4791234567","fallback":[{"channel":"email","after_seconds":1,"recipient":` + rest + `}]}`).ID
		peer.Eventually(t, "the first step", func() bool { return len(s.Session(id).Deliveries) > 1 })
		s.Do("POST", resendPath, `{"session_id":"`+id+`","channel":"`+channel+`"}`).Want(200)
		if got := s.Session(id).Deliveries; got[len(got)-1].Channel != "sms" || got[len(got)-1].Recipient != "" {
			t.Errorf("%+v", got)
		}
	}
}
