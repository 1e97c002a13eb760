package e2e

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// builtInClip returns the path of a clip that stands in for a person's recording.
func builtInClip(locale, name string) string {
	return filepath.Join(rig.Root(), "prompts/clips", locale, name+".mp3")
}

// soxed converts a built-in clip into a file of the given name, through SoX's effects.
func soxed(t *testing.T, clip, name, effects string) string {
	t.Helper()
	wav, path := filepath.Join(t.TempDir(), "clip.wav"), filepath.Join(t.TempDir(), name)
	runTool(t, "", "lame", "--quiet", "--decode", clip, wav)
	runTool(t, "", "sox", append([]string{wav, path}, strings.Fields(effects)...)...)
	return path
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
