package prompts

import (
	"bytes"
	"fmt"
	"slices"
)

// Limits on a recording.
const (
	maxRate    = 192000
	maxSeconds = 30
)

var errTooLong = fmt.Errorf("it is longer than %d seconds", maxSeconds)

// decodeClip returns the speech in an MP3 or WAV file, at SampleRate.
func decodeClip(file []byte) ([]int16, error) {
	pcm, rate, err := decodeByContent(file)
	if err != nil {
		return nil, err
	}
	return polish(resample(pcm, rate))
}

// decodeByContent tells MP3 from WAV itself, since files are often renamed and not converted.
func decodeByContent(file []byte) (pcm []int16, rate int, err error) {
	if bytes.HasPrefix(file, []byte("RIFF")) {
		return decodeWAV(file)
	}
	return decodeMP3(file)
}

// trim drops the silence that a studio or an MP3 encoder leaves at both ends,
// so that the script alone decides how long a pause is.
func trim(pcm []int16) []int16 {
	const floor = 48 // -57 dBFS, below the quietest consonant.
	audible := func(sample int16) bool { return sample > floor || sample < -floor }
	first := slices.IndexFunc(pcm, audible)
	if first < 0 {
		return nil
	}
	end := len(pcm)
	for !audible(pcm[end-1]) {
		end--
	}
	return pcm[first:end]
}
