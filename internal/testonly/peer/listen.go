package peer

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

const (
	telephoneRate = 8000
	// likeness is the normalised correlation from which a clip counts as heard.
	likeness = 0.85
	// audible is the amplitude above which a sample is not silence.
	audible = 100
)

// A sound is a clip as LAME decodes it and SoX resamples it.
type sound struct {
	name    string
	samples []float64
}

// A hit is a place in a recording that sounds like a clip.
type hit struct {
	name       string
	start, end int
	score      float64
}

// Hear returns the names of the locale's prompts that a recording holds, in
// order: "intro", "4", "2" and so on. The recording is a mono 16-bit WAV file at
// 8 kHz, which may still be open. Hear shares only the MP3 files with package prompts.
func Hear(t testing.TB, locale, wavPath string) []string {
	t.Helper()
	var names []string
	for _, h := range findSounds(readRecording(t, wavPath), soundsOf(t, locale)) {
		names = append(names, h.name)
	}
	return names
}

// findSounds keeps the best of each group of overlapping hits.
func findSounds(recording []float64, sounds []sound) []hit {
	candidates := correlate(recording, sounds)
	slices.SortFunc(candidates, func(a, b hit) int { return cmp.Compare(b.score, a.score) })
	var hits []hit
	for _, c := range candidates {
		if !slices.ContainsFunc(hits, func(h hit) bool { return c.start < h.end && h.start < c.end }) {
			hits = append(hits, c)
		}
	}
	slices.SortFunc(hits, func(a, b hit) int { return a.start - b.start })
	return hits
}

var decoded = struct {
	sync.Mutex
	locales map[string][]sound
}{locales: map[string][]sound{}}

func soundsOf(t testing.TB, locale string) []sound {
	t.Helper()
	lame, sox := Program(t, "lame"), Program(t, "sox")
	if locale == "no" {
		locale = "nb"
	}
	decoded.Lock()
	defer decoded.Unlock()
	if sounds := decoded.locales[locale]; sounds != nil {
		return sounds
	}
	folder := filepath.Join(Script("../../../../prompts/clips"), locale)
	files, err := os.ReadDir(folder)
	if err != nil {
		t.Fatalf("no prompts for locale %q: %v", locale, err)
	}
	var sounds []sound
	dir := t.TempDir()
	wav, pcm := filepath.Join(dir, "clip.wav"), filepath.Join(dir, "clip.raw")
	for _, file := range files {
		Run(t, exec.Command(lame, "--quiet", "--decode", filepath.Join(folder, file.Name()), wav))
		Run(t, exec.Command(sox, "-D", wav, "-t", "s16", "-L", "-c", "1", "-r", "8000", pcm))
		samples := fromPCM(readFile(t, pcm))
		parts := utterances(samples)
		if len(parts) == 0 {
			t.Fatalf("prompt %s/%s is silent", locale, file.Name())
		}
		sounds = append(sounds, sound{strings.TrimSuffix(file.Name(), ".mp3"), samples[parts[0].start:parts[len(parts)-1].end]})
	}
	decoded.locales[locale] = sounds
	return sounds
}

// utterances returns the stretches of sound between pauses of 250 ms or more.
func utterances(samples []float64) []hit {
	var parts []hit
	for i, sample := range samples {
		if math.Abs(sample) <= audible {
			continue
		}
		if len(parts) == 0 || i-parts[len(parts)-1].end >= telephoneRate/4 {
			parts = append(parts, hit{start: i})
		}
		parts[len(parts)-1].end = i + 1
	}
	return parts
}

func readRecording(t testing.TB, path string) []float64 {
	t.Helper()
	samples, err := parseWAV(readFile(t, path))
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return samples
}

func parseWAV(file []byte) ([]float64, error) {
	if len(file) < 12 || string(file[:4]) != "RIFF" || string(file[8:12]) != "WAVE" {
		return nil, errors.New("not a WAV file")
	}
	le := binary.LittleEndian
	for rest := file[12:]; len(rest) >= 8; {
		id, body := string(rest[:4]), rest[8:]
		size := min(int(le.Uint32(rest[4:])), len(body))
		switch {
		case id == "fmt " && size >= 16:
			if channels, rate, bits := le.Uint16(body[2:]), le.Uint32(body[4:]), le.Uint16(body[14:]); channels != 1 || rate != telephoneRate || bits != 16 {
				return nil, fmt.Errorf("%d channels of %d bits at %d Hz; want 1 of 16 at 8000", channels, bits, rate)
			}
		case id == "data" && size == 0: // A recorder fills the length in when it closes the file.
			return fromPCM(body), nil
		case id == "data":
			return fromPCM(body[:size]), nil
		}
		rest = body[min(size+size%2, len(body)):]
	}
	return nil, errors.New("the WAV file has no data chunk")
}

func fromPCM(pcm []byte) []float64 {
	samples := make([]float64, len(pcm)/2)
	for i := range samples {
		samples[i] = float64(int16(binary.LittleEndian.Uint16(pcm[2*i:])))
	}
	return samples
}
