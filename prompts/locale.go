package prompts

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"verifyd/prompts/internal/wording"
)

// lastResort is spoken where no nearer language has clips.
const lastResort = "en"

// neighbours lists the languages that a language's speakers mostly understand, nearest first.
var neighbours = map[string][]string{
	"nn": {"nb"}, "fo": {"da"}, "af": {"nl"}, "lb": {"de", "fr"},
	"ca": {"es"}, "eu": {"es"}, "gl": {"es", "pt"},
	"cs": {"sk"}, "sk": {"cs"}, "bs": {"hr", "sr"}, "hr": {"bs", "sr"}, "sr": {"bs", "hr"},
	"id": {"ms"}, "ms": {"id"}, "hi": {"ur"}, "ur": {"hi"},
}

// Locales lists the locales that have built-in prompts.
func Locales() []string {
	var locales []string
	for _, language := range wording.Languages {
		locales = append(locales, language.Locale)
	}
	return locales
}

// Locale returns the name under which a language's clips are kept, given a BCP 47
// tag or an Asterisk name such as fr_CA_f_June. A built-in language has one voice
// for all its regions, so "sv-SE" is sv; "no" is nb.
func Locale(name string) (locale string, ok bool) {
	parts := strings.FieldsFunc(name, func(r rune) bool { return r == '-' || r == '_' })
	// What follows a built-in language is not read: as a tag, sv-new would be Newari.
	if len(parts) > 0 {
		if locale, ok := builtIn(strings.ToLower(parts[0])); ok {
			return locale, true
		}
	}
	for n := min(len(parts), 3); n > 0; n-- {
		tag, err := language.Parse(strings.Join(parts[:n], "-"))
		base, script, region := tag.Raw()
		// Most words of three letters are some language's code, so it must be one with a name.
		if err != nil || base == (language.Base{}) || display.English.Languages().Name(base) == "" {
			continue
		}
		if locale, ok := builtIn(base.String()); ok {
			return locale, true
		}
		tag, err = language.Compose(base, script, region)
		return tag.String(), err == nil
	}
	return "", false
}

func builtIn(language string) (locale string, ok bool) {
	if language == "no" {
		return "nb", true
	}
	return language, slices.Contains(Locales(), language)
}

func languageOf(locale string) string {
	language, _, _ := strings.Cut(locale, "-")
	return language
}

// nearest orders those of the locales that could stand for want: itself, its
// language elsewhere, its neighbours, and the last resort.
func nearest(want string, locales []string) (chain []string) {
	for _, spoken := range slices.Concat([]string{languageOf(want)}, neighbours[languageOf(want)], []string{lastResort}) {
		kin := slices.DeleteFunc(slices.Clone(locales), func(l string) bool { return languageOf(l) != spoken })
		slices.SortStableFunc(kin, func(a, b string) int { return cmp.Compare(distance(want, a), distance(want, b)) })
		chain = append(chain, kin...)
	}
	return chain
}

// distance compares two locales by their likely script and region, so that zh-TW is next to zh-Hant.
func distance(a, b string) (d int) {
	if a == b {
		return -1
	}
	scriptA, _ := language.Make(a).Script()
	scriptB, _ := language.Make(b).Script()
	regionA, _ := language.Make(a).Region()
	regionB, _ := language.Make(b).Region()
	if scriptA != scriptB {
		d += 2
	}
	if regionA != regionB {
		d++
	}
	return d
}

// A Phrase is the name of a clip and its words.
type Phrase = wording.Phrase

// Phrases lists the clips of a voice, digits first. If the locale has no wording,
// own is false: the digits are then numerals, and the rest is in English.
func Phrases(locale string) (phrases []Phrase, own bool) {
	if i := slices.Index(Locales(), locale); i >= 0 {
		return wording.Languages[i].Phrases(), true
	}
	phrases, _ = Phrases(lastResort)
	for i := range 10 {
		phrases[i].Text = phrases[i].Name
	}
	return phrases, false
}
