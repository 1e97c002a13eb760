package phone

import (
	"math"
	"slices"

	"verifyd/prompts"
)

// Lengths are in samples.
const (
	// slack is how far a clip may lie from where its first loud sample suggests.
	slack = prompts.SampleRate / 25
	// probeLength is how much of a clip is used to line it up.
	probeLength = prompts.SampleRate / 25
	// wordGap is more than any silence within a word, and less than a pause.
	wordGap = prompts.SampleRate / 4
)

const (
	// loudness is the amplitude above which a sample is speech.
	loudness = 500
	// minScore is the normalised correlation from which a sound is a clip.
	minScore = 0.85
)

// An ear recognises the library's clips in audio, by their waveforms.
type ear []template

// A template is a clip and the landmarks that line it up with a recording.
type template struct {
	*prompts.Clip
	// voice is the clips that it is heard with.
	voice *[]*prompts.Clip
	// first and last are its outermost loud samples; probe starts its strongest stretch.
	first, last, probe int
}

func newEar(lib *prompts.Library) (e ear) {
	for _, locale := range lib.Locales() {
		e = append(e, templates(lib.Clips(locale))...)
	}
	return e
}

func templates(voice []*prompts.Clip) (e ear) {
	for _, clip := range voice {
		t := template{Clip: clip, voice: &voice, first: slices.IndexFunc(clip.PCM, loud), last: lastLoud(clip.PCM)}
		var strongest int64
		for at := 0; at+probeLength <= len(clip.PCM); at += probeLength / 2 {
			var energy int64
			for _, sample := range clip.PCM[at : at+probeLength] {
				energy += int64(sample) * int64(sample)
			}
			if energy > strongest {
				strongest, t.probe = energy, at
			}
		}
		e = append(e, t)
	}
	return e
}

// transcribe names each sound in a recording.
func (e ear) transcribe(pcm []int16) transcript {
	var words transcript
	for at := 0; at < len(pcm); at++ {
		if !loud(pcm[at]) {
			continue
		}
		var best template
		bestScore, bestStart := minScore, 0
		likely := map[*[]*prompts.Clip]bool{}
		for _, t := range e {
			start, score := t.match(pcm, at-t.first)
			if score > minScore {
				likely[t.voice] = true
			}
			if score > bestScore {
				best, bestScore, bestStart = t, score, start
			}
		}
		words = append(words, best.Clip)
		if best.Clip == nil {
			at = endOfSound(pcm, at)
			continue
		}
		at = max(at, bestStart+len(best.PCM)-1)
		// A phrase rules out the voices that lack it. A digit does not: several share "tre" and "fem".
		if !isDigit(best.Clip) {
			e = slices.DeleteFunc(slices.Clone(e), func(t template) bool { return !likely[t.voice] })
		}
	}
	return words
}

// asksForKey reports whether the speech that ends at pcm[end] asks for a key press.
func (e ear) asksForKey(pcm []int16, end int) bool {
	return slices.ContainsFunc(e, func(t template) bool {
		if t.Name != "press" {
			return false
		}
		_, score := t.match(pcm, end-t.last)
		return score > minScore
	})
}

// match lines the clip up near pcm[guess], and scores the whole of it there.
func (t template) match(pcm []int16, guess int) (start int, score float64) {
	probe := t.PCM[t.probe:min(len(t.PCM), t.probe+probeLength)]
	start = guess
	for at := guess - slack; at <= guess+slack; at++ {
		if s := correlation(probe, pcm, at+t.probe); s > score {
			start, score = at, s
		}
	}
	return start, correlation(t.PCM, pcm, start)
}

// correlation compares clip with pcm from an index on: 1 is the same waveform
// at any volume. Beyond its ends, pcm counts as silent.
func correlation(clip, pcm []int16, at int) float64 {
	var dot, clipEnergy, pcmEnergy int64
	for i, sample := range clip {
		a := int64(sample)
		clipEnergy += a * a
		if j := at + i; j >= 0 && j < len(pcm) {
			b := int64(pcm[j])
			dot, pcmEnergy = dot+a*b, pcmEnergy+b*b
		}
	}
	if dot <= 0 {
		return 0
	}
	return float64(dot) / math.Sqrt(float64(clipEnergy)*float64(pcmEnergy))
}

func loud(sample int16) bool { return sample > loudness || sample < -loudness }

// lastLoud returns the index of the last loud sample, or 0.
func lastLoud(pcm []int16) int {
	for i, sample := range slices.Backward(pcm) {
		if loud(sample) {
			return i
		}
	}
	return 0
}

// endOfSound returns the last loud sample before the next pause.
func endOfSound(pcm []int16, at int) int {
	for i := at; i < min(len(pcm), at+wordGap); i++ {
		if loud(pcm[i]) {
			at = i
		}
	}
	return at
}
