// Package prompts holds what a verification call says: recorded clips in each
// language, ready to send as G.711, and the order in which a call plays them.
package prompts

import (
	"embed"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/zaf/g711"
	"golang.org/x/text/language"
)

// SampleRate is the rate of every clip, in hertz: that of G.711.
const SampleRate = 8000

//go:embed clips
var embedded embed.FS

// A Clip is a word, a phrase or a pause, with the same samples in three
// encodings. Calls share clips, and must not change them.
type Clip struct {
	// Name is "0" to "9", "intro", "repeat", "goodbye" or "press". A pause has none.
	Name string
	// Text is the words that the clip says.
	Text       string
	PCM        []int16
	ALaw, ULaw []byte
}

func newClip(name, text string, pcm []int16) *Clip {
	clip := &Clip{Name: name, Text: text, PCM: pcm, ALaw: make([]byte, len(pcm)), ULaw: make([]byte, len(pcm))}
	for i, sample := range pcm {
		clip.ALaw[i], clip.ULaw[i] = g711.EncodeAlawFrame(sample), g711.EncodeUlawFrame(sample)
	}
	return clip
}

// A Library is the clips of every locale. It never changes, so it is safe for concurrent use.
type Library struct {
	voices map[string]voice
	// recorded holds the locales that have clips which are not built in.
	recorded map[string]bool
	warnings []string
}

// A voice is one locale's clips, by name. It has all the digits or none.
type voice map[string]*Clip

// Load decodes, resamples, levels and encodes the embedded clips.
func Load() (*Library, error) {
	locales := Locales()
	takes, problems := make([]take, len(locales)), make([]error, len(locales))
	var readers sync.WaitGroup
	for i, locale := range locales {
		readers.Go(func() { takes[i], problems[i] = readFolder(embedded, "clips/"+locale, locale) })
	}
	readers.Wait()
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	library := new(Library)
	for i, locale := range locales {
		library = library.With(locale, takes[i].recording)
	}
	clear(library.recorded)
	return library, nil
}

// With returns a library in which a recording takes the place of the same clips
// of a locale, as Locale names it. The recording must have all the digits or none.
func (l *Library) With(locale string, r Recording) *Library {
	with := &Library{voices: map[string]voice{}, recorded: map[string]bool{locale: true}, warnings: l.warnings}
	maps.Copy(with.voices, l.voices)
	maps.Copy(with.recorded, l.recorded)
	with.voices[locale] = voice{}
	maps.Copy(with.voices[locale], l.voices[locale])
	phrases, _ := Phrases(locale)
	for _, phrase := range phrases {
		if sound := r[phrase.Name]; len(sound) > 0 {
			with.voices[locale][phrase.Name] = newClip(phrase.Name, phrase.Text, sound)
		}
	}
	return with
}

// Warnings names the files that LoadDir took although they hold no speech.
func (l *Library) Warnings() []string { return slices.Clone(l.warnings) }

// Locales lists the locales that have clips, the built-in ones first.
func (l *Library) Locales() []string {
	locales := Locales()
	for _, locale := range slices.Sorted(maps.Keys(l.voices)) {
		if !slices.Contains(locales, locale) {
			locales = append(locales, locale)
		}
	}
	return locales
}

// Recorded reports whether a locale has clips that are not built in.
func (l *Library) Recorded(locale string) bool {
	locale, _ = Locale(locale)
	return l.recorded[locale]
}

// Clips returns the clips of a call in a locale, digits first, or none if it names no language.
func (l *Library) Clips(locale string) (clips []*Clip) {
	spoken, _ := l.voice(locale)
	phrases, _ := Phrases(lastResort)
	for _, phrase := range phrases {
		if clip := spoken[phrase.Name]; clip != nil {
			clips = append(clips, clip)
		}
	}
	return clips
}

// Borrowed maps each clip that a locale's language lacks to the locale that lends it.
func (l *Library) Borrowed(locale string) map[string]string {
	_, borrowed := l.voice(locale)
	return borrowed
}

// voice takes each clip from the nearest locale that has it.
func (l *Library) voice(name string) (spoken voice, borrowed map[string]string) {
	want, ok := Locale(name)
	if !ok {
		// A language too small to have a name still gets a call.
		tag, err := language.Parse(name)
		if err != nil {
			return nil, nil
		}
		want = tag.String()
	}
	spoken, borrowed = voice{}, map[string]string{}
	for _, locale := range nearest(want, l.Locales()) {
		for name, clip := range l.voices[locale] {
			if spoken[name] != nil {
				continue
			}
			if spoken[name] = clip; languageOf(locale) != languageOf(want) {
				borrowed[name] = locale
			}
		}
	}
	return spoken, borrowed
}
