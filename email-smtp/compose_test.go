package emailsmtp

import (
	"bytes"
	"mime"
	"net/mail"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"verifyd/core/abi"
	"verifyd/internal/mask"
	"verifyd/internal/testonly/peer"
)

func TestNoFieldAddsAHeader(t *testing.T) {
	const injection = "\r\nBcc: b@example.org"
	from := &mail.Address{Address: "a@example.com"}
	for _, job := range []abi.Job{
		{Recipient: "a@example.org" + injection},
		{Recipient: "a@example.org, b@example.org"},
		{Recipient: "a\u2028Bcc:b@example.org"},
		{Recipient: "a@example.org> NOTIFY=NEVER <b@example.org"},
		{Recipient: strings.Repeat("a", 250) + "@example.org"},
	} {
		if _, err := compose(&job, from, "id@example.com"); err == nil {
			t.Errorf("%+v was accepted", job)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.String().Draw(t, "before") + injection + rapid.String().Draw(t, "after")
		sender, err := parseSender(text + " <a@example.com>")
		if err != nil {
			t.Fatal(err)
		}
		m, err := compose(&abi.Job{Recipient: "a@example.org", Subject: text, Text: text, HTML: text}, sender, "id@example.com")
		if err != nil {
			t.Fatal(err)
		}
		got, err := mail.ReadMessage(bytes.NewReader(m.data))
		if err != nil || got.Header.Get("Bcc") != "" || got.Header.Get("To") != "<a@example.org>" {
			t.Fatalf("%v in\n%s", err, m.data)
		}
		if list, err := got.Header.AddressList("From"); err != nil || len(list) != 1 || *list[0] != *sender {
			t.Fatalf("From is %v, %v, want %v", list, err, sender)
		}
		for line := range strings.SplitSeq(string(m.data), "\r\n") {
			if len(line) > 998 || !isASCII(line) || strings.ContainsAny(line, "\r\n\x00") {
				t.Fatalf("the line %q", line)
			}
		}
	})
}

func TestASubjectDecodesToItselfFromShortLines(t *testing.T) {
	pieces := rapid.SliceOfN(rapid.SampledFrom([]string{"code", " ", "å", "😀", "=?utf-8?q?a?=", "0123456789"}), 0, 40)
	rapid.Check(t, func(t *rapid.T) {
		subject := mask.OneLine(strings.Join(pieces.Draw(t, "pieces"), ""))
		encoded := encodeSubject(subject)
		if got, err := new(mime.WordDecoder).DecodeHeader(encoded); err != nil || got != subject {
			t.Fatalf("%q decodes to %q, %v", encoded, got, err)
		}
		for line := range strings.SplitSeq("Subject: "+encoded, "\r\n") {
			if len(line) > 76 || !isASCII(line) {
				t.Fatalf("the line %q", line)
			}
		}
	})
}

func TestInternationalAddresses(t *testing.T) {
	t.Parallel()
	old := peer.SMTPD(t, peer.SMTPDOptions{})
	expect(t, start(t, old.URL).Send(t.Context(), mailTo("blå@example.org")), abi.OutcomeFailed, "SMTPUTF8")

	smtpd := peer.SMTPD(t, peer.SMTPDOptions{SMTPUTF8: true})
	g := start(t, smtpd.URL)
	for i, c := range []struct {
		recipient, want string
		marked          bool
	}{
		{"a@bücher.example", "a@xn--bcher-kva.example", false},
		{"blå@example.org", "blå@example.org", true},
	} {
		job := mailTo(c.recipient)
		expect(t, g.Send(t.Context(), job), abi.OutcomeDelivered, "")
		if got := smtpd.Mails(i + 1)[i]; got.To[0] != c.want || slices.Contains(got.MailOptions, "SMTPUTF8") != c.marked {
			t.Errorf("%s arrived from %s to %v with %v", c.recipient, got.From, got.To, got.MailOptions)
		}
	}
}
