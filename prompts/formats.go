package prompts

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/zaf/g711"
)

// maxFileSize holds maxSeconds of stereo at 96 kHz and 32 bits.
const maxFileSize = 32 << 20

// A decoder returns a file's samples, in mono, and their rate.
type decoder func(file []byte) (pcm []int16, rate int, err error)

// A format is a file's extension, and the way to its samples.
type format struct {
	ext    string
	decode decoder
}

// formats lists the best first. Asterisk's own have no header, so only the extension tells them apart.
var formats = []format{
	{".wav", decodeByContent},
	{".mp3", decodeByContent},
	{".sln16", headerless(16000, 2, linear)},
	{".sln", headerless(SampleRate, 2, linear)},
	{".alaw", headerless(SampleRate, 1, aLaw)},
	{".ulaw", headerless(SampleRate, 1, uLaw)},
	{".gsm", decodeGSM},
	{".g722", refused("G.722")},
	{".g729", refused("G.729")},
	{".siren7", refused("Siren7")},
	{".siren14", refused("Siren14")},
}

// formatOf returns a file's place among the formats, or -1.
func formatOf(name string) int {
	return slices.IndexFunc(formats, func(f format) bool { return f.ext == strings.ToLower(path.Ext(name)) })
}

func linear(b []byte) float64 { return float64(int16(binary.LittleEndian.Uint16(b[len(b)-2:]))) }
func aLaw(b []byte) float64   { return float64(g711.DecodeAlawFrame(b[0])) }
func uLaw(b []byte) float64   { return float64(g711.DecodeUlawFrame(b[0])) }

func headerless(rate, width int, sample func([]byte) float64) decoder {
	return func(file []byte) ([]int16, int, error) {
		pcm, err := (&wavFormat{channels: 1, rate: rate, width: width, sample: sample}).mono(file)
		return pcm, rate, err
	}
}

func refused(codec string) decoder {
	return func([]byte) ([]int16, int, error) {
		return nil, 0, fmt.Errorf("%s is not supported; use the same sounds as WAV or GSM", codec)
	}
}

// readSamples returns all that a file holds, at SampleRate.
func readSamples(tree fs.FS, name string) ([]int16, error) {
	f, err := tree.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	file, err := io.ReadAll(io.LimitReader(f, maxFileSize+1))
	if err != nil {
		return nil, err
	}
	if len(file) > maxFileSize {
		return nil, errors.New("it is larger than 32 MiB")
	}
	pcm, rate, err := formats[formatOf(name)].decode(file)
	if err != nil {
		return nil, err
	}
	return resample(pcm, rate), nil
}
