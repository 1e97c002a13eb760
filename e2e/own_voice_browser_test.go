package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestAVoiceRecordedInChromiumIsHeardInBaresip(t *testing.T) {
	t.Parallel()
	v, phone := peer.Valkey(t), peer.Baresip(t, peer.BaresipOptions{})
	s := rig.Edge(t, "edge", rig.On(v)...)
	rig.Gateway(t, "voicegw", rig.On(v, "--sip", "sip:"+phone.Addr)...)
	shop := s.Tenant("shop", `{}`)

	// The microphone says "seven", which PocketSphinx can tell after the browser's filters and Opus.
	microphone := soxed(t, builtInClip("en", "7"), "microphone.wav", "rate 48000 gain -12 pad 1.5 1")
	b := rig.Chromium(t, chromedp.Flag("use-fake-device-for-media-stream", true), chromedp.Flag("use-fake-ui-for-media-stream", true),
		chromedp.Flag("use-file-for-fake-audio-capture", microphone+"%noloop"))
	b.Do(chromedp.Navigate(s.Admin.URL+"/tenants/shop/voice"), chromedp.SendKeys("#key", s.NewKey("shop", "--dashboard")+"\r"))
	b.Sees(`.scripted [data-clip="intro"]`, "Your verification code is:")
	click := func(selector string) {
		rig.Eval[bool](b, fmt.Sprintf(`document.querySelector(%q).click(), true`, selector))
	}
	upload := func(clip, path string) {
		b.Do(chromedp.SetUploadFiles(`[data-clip="`+clip+`"] input`, []string{path}))
	}

	click(`[data-clip="goodbye"] [data-record]`)
	b.Sees(`[data-clip="goodbye"] [data-record]`, "Stop")
	time.Sleep(5 * time.Second) // The microphone plays in real time.
	click(`[data-clip="goodbye"] [data-record]`)
	b.Sees(`[data-clip="goodbye"]`, "not saved")

	upload("intro", soxed(t, builtInClip("fi", "intro"), "silence.wav", "gain -90"))
	b.Sees(`[data-clip="intro"] .error`, "it is silent")
	upload("intro", rig.OpenAPIFile())
	b.Sees(`[data-clip="intro"] .error`, "Save it as WAV")
	// Only the browser can decode Ogg Vorbis.
	upload("intro", soxed(t, builtInClip("fi", "intro"), "intro.ogg", "rate 44100 channels 2 gain -20 pad 1 1"))
	b.Sees(`[data-clip="intro"]`, "not saved")

	click("#hear")
	peer.Eventually(t, "the call to play", func() bool { return rig.Eval[bool](b, `document.querySelector("audio").currentTime > 0`) })
	if seconds := rig.Eval[float64](b, `document.querySelector("audio").duration`); seconds < 15 {
		t.Errorf("the call lasts %.1f s", seconds)
	}
	b.Inspect("voice")
	click("#save")
	b.Sees(".banner.good", "Saved.")
	b.Inspect("voice-saved")

	id := shop.Start(plainCall).ID
	recording := phone.WaitCall().Recording
	wantsIntro(t, recording, true)
	digits := slices.DeleteFunc(peer.Hear(t, "en", recording), func(clip string) bool { return len(clip) > 1 })
	if heard := peer.Sphinx(t, recording); len(digits) < 12 || heard[len(heard)-2:] != digits[11]+"7" {
		t.Fatalf("PocketSphinx heard %s, and the digits were %v", heard, digits)
	}
	shop.Verifies(id, strings.Join(digits[:6], ""))

	s.Start(plainCall)
	wantsIntro(t, phone.WaitCall().Recording, false)

	rig.Eval[bool](b, `window.confirm = () => true, true`)
	click(`[value="all"]`)
	b.Sees("#language", "You have no clips yet")
}
