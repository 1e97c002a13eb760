package emailsmtp

import (
	"bufio"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"verifyd/internal/mask"
)

const (
	// maxReplyLine is the longest line of a login (RFC 4954 §4). Others should keep to 512 bytes, and do not.
	maxReplyLine  = 12288
	maxReplyLines = 100
	maxQueueID    = 200
)

var (
	// replyLine is RFC 5321 §4.2, where the text and the space before it may be missing.
	replyLine = regexp.MustCompile(`^([2-5][0-9][0-9])(?:(-)|[ \t]|$)`)
	// enhancedStatus is RFC 3463 §2. qmail writes it last, after a #.
	enhancedStatus = regexp.MustCompile(`(?:^|#)([245]\.[0-9]{1,3}\.[0-9]{1,3})(?:$|[^0-9.]|\.(?:$|\s))`)

	// queueIDs finds a server's name for a mail in its reply to the final dot. No standard covers it.
	queueIDs = []*regexp.Regexp{
		regexp.MustCompile(`(?i)\bqueued as:? <?([^\s<>,;()]+)`),            // Postfix, SendGrid
		regexp.MustCompile(`(?i)\b(?:internal)?id[=:] ?<?([^\s<>,;()\]]+)`), // Exim, Exchange
		regexp.MustCompile(`(\S+) - gsmtp$`),                                // Google
		regexp.MustCompile(`(?i)([\w-]*\d[\w-]{5,}) message accepted`),      // Sendmail, OpenSMTPD
		regexp.MustCompile(`(?i)\bok (\d+ qp \d+)`),                         // qmail
		regexp.MustCompile(`(?i)\b(?:ok|queued):? [<(]([^\s<>()]{8,})[>)]`), // Microsoft 365, Haraka
		regexp.MustCompile(`(?i)\bok:? ([\w-]*\d[\w-]{7,})$`),               // Amazon SES
	}

	errNotSMTP   = errors.New("the reply is not SMTP")
	errLongReply = fmt.Errorf("the reply has over %d lines, or a line of over %d bytes", maxReplyLines, maxReplyLine)
)

// A reply is the server's answer to a command. One that was not hoped for is an error.
type reply struct {
	code int
	// lines holds the text of each line.
	lines []string
}

// readReply takes a line's end with or without its CR. in must buffer maxReplyLine bytes.
func readReply(in *bufio.Reader) (*reply, error) {
	var r reply
	for range maxReplyLines {
		raw, err := in.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) {
			break
		} else if err != nil {
			return nil, err
		}
		line := strings.TrimSpace(string(raw))
		if line == "" {
			continue
		}
		m := replyLine.FindStringSubmatch(line)
		if m == nil {
			return nil, errNotSMTP
		}
		r.code, _ = strconv.Atoi(m[1])
		r.lines = append(r.lines, strings.TrimSpace(line[len(m[0]):]))
		if m[2] == "" {
			return &r, nil
		}
	}
	return nil, errLongReply
}

func (r *reply) Error() string { return strings.TrimSpace(strconv.Itoa(r.code) + " " + r.text()) }

func (r *reply) text() string { return mask.OneLine(strings.Join(r.lines, " ")) }

// class is the first digit, by which a client must judge a code that it does not know.
func (r *reply) class() int { return r.code / 100 }

// status returns the enhanced status code, or "".
func (r *reply) status() string {
	if m := enhancedStatus.FindStringSubmatch(r.text()); m != nil {
		return m[1]
	}
	return ""
}

// queueID returns "" if the reply names none.
func (r *reply) queueID() string {
	text := r.text()
	for _, form := range queueIDs {
		if m := form.FindStringSubmatch(text); m != nil && len(m[1]) <= maxQueueID && isASCII(m[1]) {
			return strings.TrimSuffix(m[1], ".")
		}
	}
	return ""
}

// extensions reads the reply to EHLO: each keyword's parameters, all in upper case.
func (r *reply) extensions() map[string][]string {
	offers := map[string][]string{}
	for _, line := range r.lines[1:] {
		// Servers from before RFC 2554 write AUTH=LOGIN.
		if words := strings.Fields(strings.Replace(strings.ToUpper(line), "AUTH=", "AUTH ", 1)); len(words) > 0 {
			offers[words[0]] = append(offers[words[0]], words[1:]...)
		}
	}
	return offers
}
