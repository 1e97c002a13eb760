package emailsmtp

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net/mail"
	"strings"
	"unicode"
	"unicode/utf8"

	gomail "github.com/wneessen/go-mail"

	"verifyd/core/abi"
	"verifyd/internal/mask"
)

var errRecipient = errors.New("the recipient")

// A message is a finished mail and its envelope.
type message struct {
	id       string
	from, to string
	data     []byte
	// domain is set if the mail is from a tenant's own.
	domain string
}

// compose writes a job's mail as it goes on the wire, but for the doubling of
// leading dots. No try can mend its errors.
func compose(job *abi.Job, from *mail.Address, id string) (*message, error) {
	to, err := parseAddress(job.Recipient)
	if err != nil {
		return nil, fmt.Errorf("%w %w", errRecipient, err)
	}
	m := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	m.SetGenHeaderPreformatted("From", encodeSender(from))
	m.SetGenHeaderPreformatted("To", bracketed(to))
	m.SetMessageIDWithValue(id)
	m.SetGenHeaderPreformatted(gomail.HeaderSubject, encodeSubject(mask.OneLine(job.Subject)))
	m.SetGenHeader("Auto-Submitted", "auto-generated") // No out-of-office replies: RFC 3834 §5.
	m.SetBodyString(gomail.TypeTextPlain, job.Text)
	if job.HTML != "" {
		m.AddAlternativeString(gomail.TypeTextHTML, job.HTML)
	}
	var data bytes.Buffer
	if _, err := m.WriteTo(&data); err != nil {
		return nil, fmt.Errorf("cannot write the mail: %w", err)
	}
	if !bytes.HasSuffix(data.Bytes(), []byte("\r\n")) {
		data.WriteString("\r\n")
	}
	return &message{id: id, from: from.Address, to: to, data: data.Bytes()}, nil
}

// messageID is the same for every try of a job, on any route and in any process, so
// that a mailbox can drop a second copy. Mail logs hold it, so the code is no part of it.
func messageID(job *abi.Job, domain string) string {
	if job.Session == "" {
		return rand.Text() + "@" + domain
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %d %d %q", job.Tenant, job.Session, job.Delivery, job.ExpiresAt, job.Recipient))
	return fmt.Sprintf("%x@%s", sum[:16], domain)
}

// encodeSubject writes a subject in lines of at most 76 characters (RFC 2047 §2).
// go-mail would fold a long one straight after the colon, which some parsers,
// Python's among them, read as a leading space.
func encodeSubject(s string) string {
	if isPlain(s) {
		return s
	}
	return encodeWords(s)
}

// encodeSender writes the value of From.
func encodeSender(a *mail.Address) string {
	if isPlain(a.Name) {
		return a.String()
	}
	return encodeWords(a.Name) + "\r\n " + bracketed(a.Address)
}

// isPlain reports whether s fits a header's line and reads as itself there.
func isPlain(s string) bool {
	return isASCII(s) && len(s) <= 76-len("Subject: ") && !strings.Contains(s, "=?")
}

// encodeWords writes s as encoded words, one a line.
func encodeWords(s string) string {
	const maxWord = 39
	var words []string
	for s = strings.ToValidUTF8(s, "\uFFFD"); s != ""; {
		cut := min(len(s), maxWord)
		for cut < len(s) && !utf8.RuneStart(s[cut]) {
			cut--
		}
		words, s = append(words, "=?UTF-8?B?"+base64.StdEncoding.EncodeToString([]byte(s[:cut]))+"?="), s[cut:]
	}
	return strings.Join(words, "\r\n ")
}

func isASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII })
}
