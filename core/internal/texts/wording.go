package texts

import (
	"strings"
	"sync/atomic"
)

// A wording is an SMS with gaps for the code. Most starts differ only in their code,
// and in WebAssembly filling the gaps is several times cheaper than wording the SMS again.
type wording struct {
	locale, appName string
	validSeconds    int64
	codeLength      int
	style           Style
	parts           []string
}

var recent [32]atomic.Pointer[wording]

// SMS returns the text of the SMS.
func (m Message) SMS(style Style) string {
	hash := len(m.AppName) + 3*len(style.Template) + 5*len(style.WebOTPHost) + int(m.ValidSeconds/60)
	for i := range len(m.Locale) {
		hash = hash*7 + int(m.Locale[i])
	}
	slot := &recent[uint(hash)%uint(len(recent))]
	w := slot.Load()
	if w == nil || w.validSeconds != m.ValidSeconds || w.codeLength != len(m.Code) || w.locale != m.Locale || w.appName != m.AppName || w.style != style {
		// No name or template has a carriage return, and in every alphabet one is as long as a code's character.
		blank := m
		blank.Code = strings.Repeat("\r", len(m.Code))
		w = &wording{ // The core's input is overwritten by the next call, hence the clones.
			strings.Clone(m.Locale), strings.Clone(m.AppName), m.ValidSeconds, len(m.Code),
			Style{strings.Clone(style.Template), strings.Clone(style.AppHash), strings.Clone(style.WebOTPHost)},
			strings.Split(blank.wordSMS(style), blank.Code),
		}
		slot.Store(w)
	}
	if len(w.parts) == 2 {
		return w.parts[0] + m.Code + w.parts[1]
	}
	return strings.Join(w.parts, m.Code)
}
