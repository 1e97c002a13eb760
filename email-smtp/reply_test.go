package emailsmtp

import (
	"bufio"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"verifyd/core/abi"
	"verifyd/internal/mask"
	"verifyd/internal/testonly/peer"
)

func parseReply(text string) (*reply, error) {
	return readReply(bufio.NewReaderSize(strings.NewReader(text), maxReplyLine))
}

func TestEverySpellingOfAReplyWorksAtEveryStage(t *testing.T) {
	t.Parallel()
	for _, form := range []string{"%[1]d\r\n", "%[1]d \r\n", "%[1]d-\r\n%[1]d-a\tb\r\n%[1]d\r\n", "%[1]d blå\n"} {
		replies := map[string]string{"EHLO": "250-peer.test\r\n250-\r\n250-auth=login\r\n250\r\n"}
		for command, code := range map[string]int{"": 220, "MAIL": 250, "RCPT": 251, "DATA": 354, ".": 250} {
			replies[command] = fmt.Sprintf(form, code)
		}
		smtpd := peer.SMTPD(t, peer.SMTPDOptions{User: "me", Password: "pw", Replies: replies})
		expect(t, start(t, smtpd.URL).Send(t.Context(), mailTo("a@example.org")), abi.OutcomeDelivered, "")
		smtpd.Mails(1)
	}
}

func TestOddServers(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ command, reply, outcome, reason string }{
		{"EHLO", "502 What\r\n", abi.OutcomeDelivered, ""},
		{".", "299 New\r\n", abi.OutcomeDelivered, ""},
		{"RCPT", "550\r\n", abi.OutcomeFailed, "550"},
		{"", "* OK IMAP\r\n", abi.OutcomeRetrying, "not SMTP"},
		{"", strings.Repeat("220-more\r\n", maxReplyLines), abi.OutcomeRetrying, "over 100 lines"},
		{"", "220 " + strings.Repeat("x", maxReplyLine), abi.OutcomeRetrying, "over 12288 bytes"},
		{".", "OK\r\n", abi.OutcomeRetrying, "not acknowledged"},
	} {
		smtpd := peer.SMTPD(t, peer.SMTPDOptions{Replies: map[string]string{c.command: c.reply}})
		expect(t, start(t, smtpd.URL).Send(t.Context(), mailTo("a@example.org")), c.outcome, c.reason)
	}
}

func TestAnyReplyOfTheGrammarIsRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		code := rapid.StringMatching(`[2-5][0-5][0-9]`).Draw(t, "code")
		texts := rapid.SliceOfN(rapid.StringMatching(`[\t -~]{0,20}`), 1, 5).Draw(t, "texts")
		var wire string
		for i, text := range texts {
			if texts[i] = strings.TrimSpace(text); i < len(texts)-1 {
				text = "-" + text
			} else if text != "" {
				text = " " + text
			}
			wire += code + text + "\r\n"
		}
		if got, err := parseReply(wire + "221 next\r\n"); err != nil || fmt.Sprint(got.code) != code || !slices.Equal(got.lines, texts) {
			t.Fatalf("%q is %#v, %v", wire, got, err)
		}
	})
}

func TestTheReferenceIsTheQueueID(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"2.0.0 Ok: queued as 4Bx9Zk1Q2Xz":                           "4Bx9Zk1Q2Xz",
		"2.0.0 OK: queued as <2026.123@relay.example>":              "2026.123@relay.example",
		"OK id=1tAbCd-000123-Xy":                                    "1tAbCd-000123-Xy",
		"Ok 0102018c-5e2a-4b1c-000000":                              "0102018c-5e2a-4b1c-000000",
		"2.0.0 OK  1797742800 a640c23a62f3a-b1si.12 - gsmtp":        "a640c23a62f3a-b1si.12",
		"2.0.0 OK <AM0PR01@outlook.example> [Hostname=AM0.example]": "AM0PR01@outlook.example",
		"2.6.0 <a@b> [InternalId=8812, Hostname=EX1] Queued mail":   "8812",
		"2.0.0 5BK55abc012345 Message accepted for delivery":        "5BK55abc012345",
		"ok 1797742800 qp 4242":                                     "1797742800 qp 4242",
		"2.0.0 Message accepted":                                    "",
		"2.6.10 Message accepted":                                   "",
		"2.0.0 OK: queued":                                          "",
		"Great success":                                             "",
	} {
		if got := (&reply{250, []string{text}}).queueID(); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
	smtpd := peer.SMTPD(t, peer.SMTPDOptions{Replies: map[string]string{".": "250-Thanks\r\n250 Queued as 7F3A\r\n"}})
	if got := start(t, smtpd.URL).Send(t.Context(), mailTo("a@example.org")); got.Reference != "7F3A" {
		t.Errorf("%+v", got)
	}
}

func FuzzReply(f *testing.F) {
	for _, seed := range []string{"250\r\n", "250-a\r\n250 AUTH=LOGIN\n", "550 5.1.1 no\x00\xff\r\n", "250 ok queued as <a>\r\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, wire string) {
		r, err := parseReply(wire)
		if err != nil {
			return
		}
		r.extensions()
		a, id := new(server).judge(stageRcpt, r), r.queueID()
		if a.Reason == "" || len(a.Reason) > maxReason || len(id) > maxQueueID || strings.ContainsFunc(a.Reason+id, mask.BreaksLine) {
			t.Fatalf("%q gives %+v and %q", wire, a, id)
		}
	})
}
