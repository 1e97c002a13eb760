package httproute

import (
	"encoding/json"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"verifyd/internal/mask"
)

const (
	// longSecret is the length from which a secret is hidden even inside a word.
	longSecret = 8
	// maxWords bounds what is quoted of a provider's answer, in bytes.
	maxWords = 200
)

// Hide keeps secrets out of reasons, errors and traces, in each spelling that a request gives them.
func (a *Account) Hide(secrets ...string) {
	for _, secret := range secrets {
		if secret = strings.ToValidUTF8(secret, ""); secret == "" {
			continue
		}
		inJSON, _ := json.Marshal(secret) // A string always encodes.
		quoted := strconv.Quote(secret)
		spellings := []string{url.QueryEscape(secret), url.PathEscape(secret), string(inJSON[1 : len(inJSON)-1]), quoted[1 : len(quoted)-1], secret}
		for i, spelling := range spellings {
			spellings[i] = regexp.QuoteMeta(spelling)
		}
		pattern := "(?:" + strings.Join(spellings, "|") + ")"
		if len(secret) < longSecret && !strings.ContainsFunc(secret, isNotWord) {
			pattern = `\b` + pattern + `\b`
		}
		a.secrets = append(a.secrets, regexp.MustCompile(pattern))
	}
}

func isNotWord(r rune) bool {
	return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r)
}

// ticketInURL finds a ticket's token where a provider quotes the callback URL, escaped or not.
var ticketInURL = regexp.MustCompile(`(?i)(reports(?:\\?/|%2F)sms(?:\\?/|%2F))[\w-]+`)

func (a *Account) hidden(text string) string {
	for _, secret := range a.secrets {
		text = secret.ReplaceAllLiteralString(text, "[hidden]")
	}
	return ticketInURL.ReplaceAllString(text, "$1[hidden]")
}

// excerpt makes a provider's words one short line. It cuts through no number,
// since half a code or a recipient would slip past those who hide the whole.
func excerpt(text string) string {
	if text = mask.OneLine(text); len(text) > maxWords {
		text = strings.TrimRight(text[:maxWords], "0123456789") + "…"
	}
	return strings.ToValidUTF8(text, "")
}

// printable keeps a provider's answer from steering the terminal.
func printable(line string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, line)
}
