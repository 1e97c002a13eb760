package media

import (
	"time"

	"verifyd/prompts"
)

// sampleTime is how long one byte of G.711 lasts.
const sampleTime = time.Second / prompts.SampleRate

// A codec is a G.711 law, numbered by its static payload type (RFC 3551 §6).
type codec uint8

const (
	pcmu codec = 0
	pcma codec = 8
)

// A format is a codec under a payload type.
type format struct {
	codec
	payload uint8
}

func (c codec) name() string {
	if c == pcma {
		return "PCMA"
	}
	return "PCMU"
}

func (c codec) silence() byte {
	if c == pcma {
		return 0xD5
	}
	return 0xFF
}

func (c codec) audio(clip *prompts.Clip) []byte {
	if c == pcma {
		return clip.ALaw
	}
	return clip.ULaw
}
