package phone

import (
	"strings"

	"verifyd/prompts"
)

// A transcript is the clips heard, with nil for a sound that is none of them.
type transcript []*prompts.Clip

func isDigit(clip *prompts.Clip) bool { return clip != nil && len(clip.Name) == 1 }

func (t transcript) String() string {
	words := make([]string, len(t))
	for i, clip := range t {
		switch {
		case clip == nil:
			words[i] = "…"
		case !isDigit(clip):
			words[i] = clip.Text
		case i+1 < len(t) && (t[i+1] == nil || isDigit(t[i+1])):
			words[i] = clip.Text + ","
		default:
			words[i] = clip.Text + "."
		}
	}
	return strings.Join(words, " ")
}

// code returns the longest run of digits between phrases that has no unknown
// sound in it, for such a sound may have been a digit.
func (t transcript) code() string {
	var runs strings.Builder
	for _, clip := range t {
		switch {
		case clip == nil:
			runs.WriteString("?")
		case isDigit(clip):
			runs.WriteString(clip.Name)
		default:
			runs.WriteString(" ")
		}
	}
	var code string
	for run := range strings.FieldsSeq(runs.String()) {
		if len(run) > len(code) && !strings.Contains(run, "?") {
			code = run
		}
	}
	return code
}
