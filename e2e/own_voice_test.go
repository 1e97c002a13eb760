package e2e

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
	"verifyd/prompts"
)

func TestUploadsThatCannotBeUsedAreRefusedByName(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Tenant("shop", `{}`)
	v := s.SignIn(s.NewKey("shop", "--dashboard"))
	const page = "/tenants/shop/voice"
	intro := textAt(t, builtInClip("fi", "intro"))
	for want, c := range map[string]struct {
		status int
		clip   string
		file   string
	}{
		"Intro cannot be used: it is silent":   {400, "intro", string(prompts.WAV(make([]int16, 8000)))},
		"neither a WAV file nor an MP3":        {400, "intro", "<script>"},
		"longer than 30 seconds":               {400, "intro", string(prompts.WAV(make([]int16, 31*8000)))},
		"Digit 4 cannot be used: its sound":    {400, "4", textAt(t, builtInClip("fi", "press"))},
		"all ten digits or none; missing: 0, ": {400, "4", intro},
		"one file each":                        {400, "jingle", intro},
		"larger than 8 MiB":                    {413, "intro", strings.Repeat("\x00", 8<<20+1)},
		"larger than 16 MiB":                   {413, "intro", strings.Repeat("\x00", 16<<20)},
	} {
		v.Upload(page, map[string]string{c.clip: c.file}).Has(c.status, want)
	}
	good := map[string]string{"intro": intro}
	v.Upload(page+"?locale=../x", good).Has(400, "language tag")
	v.Upload("/tenants/default/voice", good).Has(404)
	v.Upload("/tenants/default/voice/call", nil).Has(404)
	v.CSRF = "stale"
	v.Upload(page, good).Has(403)
	v.Get(page).Has(200, "You have no clips yet")
}

func TestOwnVoiceIsRestoredAndTheSandboxReadsIt(t *testing.T) {
	t.Parallel()
	data, moved, file := t.TempDir(), t.TempDir(), filepath.Join(t.TempDir(), "backup.json")
	s := rig.Dev(t, "--data", data)
	shop := s.Tenant("shop", `{"key_press":true,"allow_custom_code":true}`)
	v := s.SignIn(s.NewKey("shop", "--dashboard"))
	// At another speed, the clips are like none that the sandbox's phone knows.
	clips := map[string]string{}
	for name := range strings.FieldsSeq("0 1 2 3 4 5 6 7 8 9 intro press") {
		clips[name] = textAt(t, soxed(t, builtInClip("en", name), "clip.wav", "speed 1.4"))
	}
	const page = "/tenants/shop/voice?locale=pt_br"
	v.Upload(page, clips).Has(200, "Saved.", "Remove all clips in Brazilian Portuguese")
	s.CLI("backup", file, "--data", data)
	v.Post("/tenants/shop/voice/remove?locale=pt-BR", "clips", "digits").Has(200, "a call reads them in English")
	s.Stop()
	rig.Fails(t, "restore", file, "--data", data).Has("other clips in pt-BR")
	rig.Succeeds(t, "restore", file, "--data", data, "--overwrite").Has("Restored")
	for range 2 {
		rig.Succeeds(t, "restore", file, "--data", moved).Has("Restored")
	}

	shop = rig.Dev(t, "--data", moved).With(shop.Key)
	id := shop.Start(`{"channel":"voice","recipient":"+4712345678","locale":"pt-BR","custom_code":"9081726354"}`).ID
	if reason := shop.Becomes(id, "delivered").Deliveries[0].Reason; reason != "200 OK" {
		t.Errorf("the delivery says %q", reason)
	}
	shop.Verifies(id, shop.Code(id))
}

func TestACallInALanguageWithoutClipsSaysWhatItUsed(t *testing.T) {
	t.Parallel()
	phone := peer.Baresip(t, peer.BaresipOptions{})
	s := rig.Edge(t, "serve", "--sip", "sip:"+phone.Addr)
	id := s.Start(`{"channel":"voice","recipient":"+4712345678","locale":"nn"}`).ID
	if reason := s.Becomes(id, "delivered").Deliveries[0].Reason; !strings.HasSuffix(reason, "read in nb, as there are no clips in nn") {
		t.Errorf("the delivery says %q", reason)
	}
	s.Verifies(id, codeHeard(t, "nb", phone.WaitCall().Recording))
}

// wantsIntro checks whether a recording has the Finnish intro, which stands for the tenant's own, or the English one.
func wantsIntro(t *testing.T, recording string, own bool) {
	t.Helper()
	finnish, english := peer.Hear(t, "fi", recording), peer.Hear(t, "en", recording)
	if slices.Contains(finnish, "intro") != own || slices.Contains(english, "intro") == own {
		t.Errorf("heard %v in Finnish and %v in English", finnish, english)
	}
}
