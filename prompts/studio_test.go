package prompts

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"verifyd/internal/testonly/peer"
)

// englishAs lays the English clips out as a studio's recordings in a folder.
func englishAs(t *testing.T, folder string) fstest.MapFS {
	tree := fstest.MapFS{"README.txt": {}, ".DS_Store": {}, "__MACOSX/x": {}, folder + "/._0.wav": {}}
	for _, clip := range library(t).Clips("en") {
		tree[folder+"/"+strings.ToUpper(clip.Name)+".WAV"] = &fstest.MapFile{Data: WAV(clip.PCM)}
	}
	return tree
}

func TestRecordingsReplaceOneLocale(t *testing.T) {
	t.Parallel()
	lib, err := load(englishAs(t, "no-NO"), "")
	if err != nil {
		t.Fatal(err)
	}
	for locale, source := range map[string]string{"nb": "en", "sv": "sv"} {
		if likeness(lib.Clips(locale)[3].PCM, library(t).Clips(source)[3].PCM) < 0.999 || lib.Recorded(locale) != (locale == "nb") {
			t.Errorf("%s does not have the voice of %s", locale, source)
		}
	}
}

func TestEveryProblemIsNamedAtOnce(t *testing.T) {
	t.Parallel()
	tree := englishAs(t, "sv")
	delete(tree, "sv/7.WAV")
	tree["sv/intro.mp3"], tree["sv/2.WAV"], tree["german/0.wav"] = &fstest.MapFile{}, &fstest.MapFile{}, &fstest.MapFile{}
	_, err := load(tree, "")
	want := `german: this folder is not named after a language, as de and pt-BR are
sv/2.WAV: it is neither a WAV file nor an MP3 file with a stated bit rate
sv/7.wav or .mp3: missing; it says "sju"
sv/INTRO.WAV and sv/intro.mp3: these are the same clip; keep one`
	if err == nil || err.Error() != want {
		t.Errorf("got:\n%v\nwant:\n%s", err, want)
	}
	if _, err := load(fstest.MapFS{"0.wav": {}}, ""); err == nil || !strings.Contains(err.Error(), "en/0.wav") {
		t.Errorf("clips with no locale folder: %v", err)
	}
}

func TestDigitsAloneBorrowThePhrases(t *testing.T) {
	t.Parallel()
	tree := englishAs(t, "pt_BR")
	maps.Copy(tree, englishAs(t, "sv"))
	maps.DeleteFunc(tree, func(name string, _ *fstest.MapFile) bool { return !strings.ContainsAny(name, "0123456789") })
	lib, err := load(tree, "")
	if err != nil {
		t.Fatal(err)
	}
	sv, _ := lib.Script("sv", "1")
	hears(t, "sv", overALaw(sv.Reading), "intro")
	hears(t, "en", overALaw(sv.Reading), "1")
	if want := map[string]string{"intro": "en", "repeat": "en", "goodbye": "en", "press": "en"}; !maps.Equal(lib.Borrowed("pt"), want) {
		t.Errorf("pt borrows %v", lib.Borrowed("pt"))
	}
}

func TestAsteriskPacks(t *testing.T) {
	t.Parallel()
	for ext, sox := range map[string]string{
		".wav": "-t wav", ".gsm": "-t gsm", ".alaw": "-t al", ".ulaw": "-t ul", ".sln": "-t s16 -L", ".sln16": "-t s16 -L -r 16000",
	} {
		t.Run(ext, func(t *testing.T) {
			t.Parallel()
			pack := fstest.MapFS{"core-sounds-fr.txt": {}, "letters/a.wav": {}, "digits/10.wav": {}}
			for _, clip := range library(t).Clips("en")[:10] {
				pack["digits/"+clip.Name+ext] = &fstest.MapFile{Data: convert(t, "sox", WAV(clip.PCM), "-D -t wav IN "+sox+" OUT")}
				pack["digits/"+clip.Name+".g722"] = &fstest.MapFile{}
			}
			lib, err := load(pack, "unpacked")
			if err != nil {
				t.Fatal(err)
			}
			const code = "9081726354"
			s, _ := lib.Script("fr", code)
			if got := peer.Sphinx(t, save(t, overALaw(s.LeadIn, s.Reading))); got != code || s.StandIn != "" {
				t.Errorf("PocketSphinx heard %s, in the voice of %q", got, s.StandIn)
			}
		})
	}
}

func TestAsterisksSoundsFolder(t *testing.T) {
	t.Parallel()
	tree := fstest.MapFS{"custom/welcome.wav": {}}
	for _, pack := range []string{"en", "en_US", "en_US_f_Allison", "fr_CA_f_June"} {
		maps.Copy(tree, englishAs(t, pack+"/digits"))
	}
	lib, err := load(tree, "sounds")
	if err != nil || !lib.Recorded("en") || !slices.Equal(lib.Locales(), append(Locales(), "fr-CA")) {
		t.Fatalf("%v, %v", lib, err)
	}
	if _, err := load(fstest.MapFS{"digits/0.g722": {}}, "it_IT_f_Carlo"); err == nil || !strings.Contains(err.Error(), "digits/0.g722: G.722 is not supported") {
		t.Error(err)
	}
}

func TestWhatFollowsABuiltInLanguageIsFreeText(t *testing.T) {
	t.Parallel()
	// As a BCP 47 tag, sv-new is Newari and en-ben is Bengali.
	for folder, want := range map[string]string{"sv-new": "sv", "EN_ben": "en", "no-fin": "nb", "da-studio 2": "da", "swe": "sv", "nor-NO": "nb"} {
		if got, _ := Locale(folder); got != want {
			t.Errorf("%s is the locale %q, want %s", folder, got, want)
		}
	}
}

func TestAnOperatorsFaintClipIsPlayedAsItIsWithAWarning(t *testing.T) {
	t.Parallel()
	tree, faint := englishAs(t, "en"), slices.Repeat([]int16{50, 0, -50, 0}, SampleRate/4)
	tree["en/GOODBYE.WAV"].Data = WAV(faint)
	lib, err := load(tree, "")
	if err != nil {
		t.Fatal(err)
	}
	if s, _ := lib.Script("en", "1"); !slices.Equal(s.Goodbye[1].PCM, trim(faint)) {
		t.Error("the clip was changed")
	}
	if want := []string{"en/GOODBYE.WAV: it is silent, so nobody will hear it"}; !slices.Equal(lib.Warnings(), want) {
		t.Errorf("got the warnings %q", lib.Warnings())
	}
	if err := (Recording{}).Add("goodbye", WAV(faint)); err == nil {
		t.Error("a tenant could upload it")
	}
	tree["en/GOODBYE.WAV"].Data = WAV(make([]int16, SampleRate))
	if _, err := load(tree, ""); err == nil || err.Error() != "en/GOODBYE.WAV: it is silent" {
		t.Errorf("a clip with no sound at all: %v", err)
	}
}
