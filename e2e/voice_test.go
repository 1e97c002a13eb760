package e2e

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const plainCall = `{"channel":"voice","recipient":"+4712345678"}`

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

func TestStudioRecordings(t *testing.T) {
	t.Parallel()
	dir, said := t.TempDir(), filepath.Join(t.TempDir(), "said.wav")
	swedish := filepath.Join(dir, "sv")
	if err := os.Mkdir(swedish, 0o700); err != nil {
		t.Fatal(err)
	}
	// The Finnish clips stand in for a studio's Swedish.
	for _, clip := range rig.Must(filepath.Glob(builtInClip("fi", "*")))(t) {
		wav := strings.TrimSuffix(filepath.Base(clip), "mp3") + "wav"
		runTool(t, swedish, "sox", soxed(t, clip, wav, ""), "-r", "48000", "-c", "2", "-b", "24", wav)
	}
	rig.Succeeds(t, "prompts", "check", dir).Has("sv: 14 clips, your recordings")
	rig.Succeeds(t, "prompts", "say", "--prompts", dir, "--locale", "sv", "123456", "-o", said)
	if got := codeHeard(t, "fi", said); got != "123456" {
		t.Errorf("heard %s", got)
	}

	runTool(t, swedish, "lame", "--quiet", "--resample", "22.05", "-b", "32", "4.wav", "4.mp3")
	if err := errors.Join(os.Remove(swedish+"/4.wav"), os.Remove(swedish+"/5.wav")); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{{"prompts", "check"}, {"dev", "--listen", "127.0.0.1:0", "--admin-listen", "127.0.0.1:0"}} {
		rig.Fails(t, append(args, "--prompts", dir)...).Has("sv/4.mp3: the decoder misreads", "sv/5.wav or .mp3: missing")
	}
}

func TestDebiansAsteriskPackIsUnderstood(t *testing.T) {
	t.Parallel()
	pack := filepath.Dir(filepath.Dir(peer.File(t, "/usr/share/asterisk/sounds/en_US*/digits/0.gsm")))
	// PocketSphinx misreads this speaker's 4 and 5 in the pack's own files. Package prompts compares all ten with SoX.
	const code = "90817263"
	said := filepath.Join(t.TempDir(), "said.wav")
	rig.Succeeds(t, "prompts", "check", filepath.Dir(pack)).Has("en: 14 clips, your recordings")
	rig.Succeeds(t, "prompts", "say", "--prompts", pack, code, "-o", said).Has("Wrote")
	if heard := peer.Hear(t, "en", said); !slices.Equal(heard, []string{"intro", "repeat"}) {
		t.Errorf("of the built-in clips, the call has %v", heard)
	}
	// PocketSphinx knows only digits, so it may take the pack's goodbye for some.
	if heard := peer.Sphinx(t, said); !strings.HasPrefix(heard, code+code) {
		t.Errorf("PocketSphinx heard %s", heard)
	}
}
