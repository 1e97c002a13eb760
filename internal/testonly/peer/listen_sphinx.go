package peer

import (
	"encoding/binary"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// digitWords leaves out the model's "oh". No prompt says it, and the model
// sometimes hears it in the tail of "nine".
var digitWords = map[string]string{
	"zero": "0", "one": "1", "two": "2", "three": "3", "four": "4",
	"five": "5", "six": "6", "seven": "7", "eight": "8", "nine": "9",
}

// Sphinx returns the digits that PocketSphinx hears in an English recording: a
// whole call gives its code twice.
//
// The tidigits model knows nothing but digits and takes any speech for some. So
// the phrases, such as "I repeat", are found as Hear finds them and silenced
// first. What the remaining sounds say is for PocketSphinx alone to decide.
func Sphinx(t testing.TB, wavPath string) string {
	t.Helper()
	program, tidigits := Program(t, "pocketsphinx_batch"), File(t, "/usr/share/pocketsphinx/test/data/tidigits")
	recording := readRecording(t, wavPath)
	phrases := slices.DeleteFunc(slices.Clone(soundsOf(t, "en")), func(s sound) bool { return len(s.name) == 1 })
	const margin = telephoneRate / 10
	for _, h := range findSounds(recording, phrases) {
		clear(recording[max(0, h.start-margin):min(len(recording), h.end+margin)])
	}

	dir := t.TempDir()
	var list []byte
	for i, part := range utterances(recording) {
		var pcm []byte
		for _, sample := range recording[max(0, part.start-2*margin):min(len(recording), part.end+2*margin)] {
			pcm = binary.LittleEndian.AppendUint16(pcm, uint16(int16(sample)))
		}
		putFile(t, dir, strconv.Itoa(i)+".raw", pcm)
		list = append(list, strconv.Itoa(i)+"\n"...)
	}
	hypotheses := filepath.Join(dir, "hypotheses")
	Run(t, exec.Command(program, "-hmm", tidigits+"/hmm", "-lm", tidigits+"/lm/tidigits.lm.bin", "-dict", tidigits+"/lm/tidigits.dic",
		"-samprate", "8000", "-seed", "1", "-adcin", "yes", "-cepdir", dir, "-cepext", ".raw", "-ctl", putFile(t, dir, "list", list), "-hyp", hypotheses))
	var digits strings.Builder
	for word := range strings.FieldsSeq(string(readFile(t, hypotheses))) { // Lines such as "four (0 -1234)".
		digits.WriteString(digitWords[word])
	}
	return digits.String()
}
