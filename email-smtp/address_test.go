package emailsmtp

import (
	"net/mail"
	"strings"
	"testing"

	"verifyd/internal/mask"
)

func TestTheDefaultSenderIsReadAsTyped(t *testing.T) {
	for typed, name := range map[string]string{
		" a@example.com\n":                   "",
		"Acme, Inc. <a@example.com>":         "Acme, Inc.",
		`"Acme, Inc." <a@example.com>`:       "Acme, Inc.",
		"Acme (test) <a@example.com>":        "Acme (test)",
		"=?utf-8?q?=C3=A5?= <a@example.com>": "å",
	} {
		if got, err := parseDefaultSender(typed); err != nil || *got != (mail.Address{Name: name, Address: "a@example.com"}) {
			t.Errorf("%q is %v, %v", typed, got, err)
		}
	}
}

func FuzzSender(f *testing.F) {
	for _, seed := range []string{"a@example.com", `Å "b" <c@d> <blå@bücher.example>`, "a\r\nBcc: b <\"c d\"@example.com>"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		from, err := parseSender(s)
		if err != nil {
			return
		}
		header := strings.ReplaceAll(encodeSender(from), "\r\n ", " ")
		if got, err := mail.ParseAddress(header); err != nil || got.Address != from.Address || strings.ContainsFunc(header, mask.BreaksLine) {
			t.Fatalf("%q is written %q, and read as %v, %v", s, header, got, err)
		}
	})
}
