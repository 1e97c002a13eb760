package compat

import (
	"slices"
	"strings"
	"sync"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
	"verifyd/sandbox/phone"
)

const (
	tenantsPath  = "/admin/v1/tenants"
	plainHookURL = "http://127.0.0.1:PORT"
)

// A world is what outlasts an upgrade: the carriers and DNS.
type world struct {
	t    *testing.T
	smsc *peer.SMSCServer
	mail *peer.SMTPDServer
	dns  *peer.DNSServer
	// gateways holds each gateway's flags, by its command.
	gateways map[string][]string

	mu    sync.Mutex
	calls []phone.Call
}

func newWorld(t *testing.T) *world {
	w := &world{t: t, smsc: peer.SMSC(t, peer.SMSCOptions{}), mail: peer.SMTPD(t, peer.SMTPDOptions{}), dns: peer.DNS(t)}
	handset := rig.Phone(t, func(c phone.Call) {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.calls = append(w.calls, c)
	})
	w.gateways = map[string][]string{
		"sms":     {"--smpp", w.smsc.URL},
		"email":   {"--smtp", w.mail.URL, "--email-from", "codes@operator.test"},
		"voicegw": {"--sip", handset},
	}
	return w
}

func (w *world) edgeFlags() []string {
	return []string{"--resolver", w.dns.Addr, "--private-webhooks", "--channels", "sms,voice,email"}
}

func (w *world) gatewayFlags() []string {
	return slices.Concat(w.gateways["sms"], w.gateways["email"], w.gateways["voicegw"])
}

// codes returns each code that has reached a recipient, on any channel.
func (w *world) codes(recipient string) (codes []string) {
	if strings.Contains(recipient, "@") {
		for _, m := range w.mail.Mails(0) {
			if strings.EqualFold(m.To[0], recipient) {
				codes = append(codes, rig.CodeIn(m.Text))
			}
		}
		return codes
	}
	for _, s := range w.smsc.Submits(0) {
		if "+"+s.Destination == recipient {
			codes = append(codes, rig.CodeIn(s.Text))
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, c := range w.calls {
		if c.To == recipient && len(c.Code) >= 4 {
			codes = append(codes, c.Code)
		}
	}
	return codes
}

// code waits for a recipient's first code.
func (w *world) code(recipient string) (code string) {
	w.t.Helper()
	peer.Eventually(w.t, "a code for "+recipient, func() bool { return len(w.codes(recipient)) > 0 })
	return w.codes(recipient)[0]
}
