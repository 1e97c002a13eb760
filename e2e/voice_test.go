package e2e

import (
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// codeHeard returns the code of a recording that reads it twice.
func codeHeard(t *testing.T, locale, recording string) string {
	t.Helper()
	heard := slices.DeleteFunc(peer.Hear(t, locale, recording), func(clip string) bool { return clip == "press" })
	if len(heard) != 15 {
		t.Fatalf("heard %v", heard)
	}
	digits := heard[1:7]
	if want := slices.Concat([]string{"intro"}, digits, []string{"repeat"}, digits, []string{"goodbye"}); !slices.Equal(heard, want) {
		t.Fatalf("heard %v, want %v", heard, want)
	}
	return strings.Join(digits, "")
}

func TestPocketSphinxHearsTheCodeAndSIGTERMLetsTheCallFinish(t *testing.T) {
	t.Parallel()
	v, phone := peer.Valkey(t), peer.Baresip(t, peer.BaresipOptions{})
	s := rig.Edge(t, "edge", rig.On(v)...)
	gateway := rig.Gateway(t, "voicegw", rig.On(v, "--sip", "sip:"+phone.Addr)...)
	id := s.Start(plainCall).ID
	phone.WaitEvent("CALL_ESTABLISHED")
	gateway.Signal(syscall.SIGTERM)

	digits := peer.Sphinx(t, phone.WaitCall().Recording)
	if len(digits) != 12 || digits[:6] != digits[6:] {
		t.Fatalf("PocketSphinx heard %q", digits)
	}
	if code := gateway.Wait(); code != 0 {
		t.Errorf("exit code %d", code)
	}
	if n := strings.Count(gateway.Output(), "level=INFO msg=call "); n != 1 {
		t.Errorf("%d log records of the call", n)
	}
	s.Becomes(id, "delivered")
	s.Verifies(id, digits[:6])
}

func TestTenantsCallerIDAndKeyPress(t *testing.T) {
	t.Parallel()
	phone := peer.Baresip(t, peer.BaresipOptions{})
	s := rig.Edge(t, "serve", "--sip", "sip:"+phone.Addr+";name=main", "--caller-id", "+4721535030")
	s.CLI("tenant", "update", "default", "--caller-id", "+46 8 123 456 78", "--key-press")
	id := s.Start(plainCall).ID
	phone.WaitEvent("CALL_ESTABLISHED")
	phone.Command("sndcode", "1")
	call := phone.WaitCall()
	if call.Caller != "+46812345678" {
		t.Errorf("the caller was %s", call.Caller)
	}
	s.Verifies(id, codeHeard(t, "en", call.Recording))
	peer.Eventually(t, "the trunk's metrics", func() bool { return strings.Contains(s.Metrics(), `post_dial_delay_seconds_count{trunk="main"} 1`) })
}

func TestVoicemailGetsNoCode(t *testing.T) {
	t.Parallel()
	phone := peer.Baresip(t, peer.BaresipOptions{})
	s := rig.Edge(t, "serve", "--sip", "sip:"+phone.Addr)
	s.Configure(`{"key_press":true}`)
	id := s.Start(plainCall).ID
	if heard := peer.Hear(t, "en", phone.WaitCall().Recording); len(heard) == 0 || slices.ContainsFunc(heard, func(clip string) bool { return len(clip) == 1 }) {
		t.Errorf("voicemail heard %v", heard)
	}
	s.Becomes(id, "failed")
	s.Checks(id, "123456", rig.Verdict{Status: "failed", Error: "voice_no_answer"})
}

func ringingPhone(t *testing.T) *peer.BaresipPhone {
	return peer.Baresip(t, peer.BaresipOptions{Accounts: []string{"<sip:+4712345678@127.0.0.1>;regint=0;answermode=manual;audio_codecs=PCMA"}})
}

func TestCancellingEndsTheRinging(t *testing.T) {
	t.Parallel()
	phone := ringingPhone(t)
	s := rig.Edge(t, "serve", "--sip", "sip:"+phone.Addr, "--ring-timeout", "4m")
	id := s.Start(plainCall).ID
	phone.WaitEvent("CALL_INCOMING")
	s.Cancel(id)
	phone.WaitEvent("CALL_CLOSED")
	s.Becomes(id, "cancelled")
}

func TestDyingWorkersRingTwiceAtMost(t *testing.T) {
	t.Parallel()
	phone := ringingPhone(t)
	s := rig.Edge(t, "serve", "--sip", "sip:"+phone.Addr, "--data", t.TempDir())
	id := s.Start(plainCall).ID
	for range 2 {
		phone.WaitEvent("CALL_INCOMING")
		s.Restart()
	}
	if got := s.Becomes(id, "failed").ErrorMessage; !strings.Contains(got, "not dialled again") {
		t.Errorf("the session failed with %q", got)
	}
}

func TestTestCallShowsTheLadderWithoutSecrets(t *testing.T) {
	t.Parallel()
	phone := peer.Baresip(t, peer.BaresipOptions{Accounts: []string{peer.BaresipAccount("+4712345678", "PCMA") + ";mediaenc=srtp-mand"}})
	trunk := peer.Kamailio(t, peer.KamailioOptions{Forward: phone.Addr, Password: "hunter2"})
	ladder := rig.Succeeds(t, "voicegw", "call", "+47", "12 34 56 78", "--code", "908172", "--locale", "sv", "--sip", "sip:otp:hunter2@"+trunk.Addr+";srtp")
	ladder.Has("INVITE sip:+4712345678@", "SIP/2.0 407", "Proxy-Authorization", "SIP/2.0 200", "ACK sip:", "BYE sip:", "a=crypto", "Outcome:   delivered")
	if secret := regexp.MustCompile(`hunter2|response="[0-9a-f]{32}|inline:[\w+/]{30}`).FindString(ladder.Text); secret != "" {
		t.Errorf("the ladder shows %s", secret)
	}
	if got := codeHeard(t, "sv", phone.WaitCall().Recording); got != "908172" {
		t.Errorf("heard %s", got)
	}
}

func TestCallToBaresipInEachLanguage(t *testing.T) {
	t.Parallel()
	for locale, voice := range map[string]string{"en": "en", "no": "nb", "sv": "sv", "da": "da", "fi": "fi"} {
		t.Run(locale, func(t *testing.T) {
			t.Parallel()
			v, phone := peer.Valkey(t), peer.Baresip(t, peer.BaresipOptions{})
			s := rig.Edge(t, "edge", rig.On(v)...)
			rig.Gateway(t, "voicegw", withJobKey(t, v, "--sip", "sip:"+phone.Addr, "--caller-id", "+47 21 53 50 30")...)

			id := s.Start(`{"channel":"voice","recipient":"+4712345678","locale":"` + locale + `"}`).ID
			call := phone.WaitCall()
			if call.Caller != "+4721535030" {
				t.Errorf("the caller was %s", call.Caller)
			}
			s.Becomes(id, "delivered")
			s.Verifies(id, codeHeard(t, voice, call.Recording))
		})
	}
}
