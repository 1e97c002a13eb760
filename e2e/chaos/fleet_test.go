package chaos

import (
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
	"verifyd/sandbox/mailbox"
	"verifyd/sandbox/phone"
	"verifyd/sandbox/smsc"
)

// codeLength is the shortest, which keeps calls short.
const codeLength = 4

var quiet = slog.New(slog.DiscardHandler)

// compileCore fills the cache, so that ten fleets do not compile the core at once.
var compileCore sync.Once

// An inbox holds the codes that reached the far ends, by recipient.
type inbox struct {
	mu    sync.Mutex
	codes map[string][]string
}

func (in *inbox) add(recipient, code string) {
	if len(code) != codeLength {
		code = ""
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	in.codes[recipient] = append(in.codes[recipient], code)
}

func (in *inbox) of(recipient string) []string {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clone(in.codes[recipient])
}

// smsc starts an SMSC that fills the inbox, and returns its URL.
func (in *inbox) smsc(t testing.TB) string {
	centre := rig.Must(smsc.Listen(quiet, func(m smsc.Message) { in.add(m.To, rig.CodeIn(m.Text)) }))(t)
	t.Cleanup(func() { _ = centre.Close() })
	return centre.URL()
}

// A fleet is two edges and three gateways, each a process, and their far ends.
type fleet struct {
	edges              [2]*rig.Server
	sms, voice, email  *rig.Server
	smscLink, mailLink *peer.Link
	inbox              inbox
	progress
}

// proxied returns a link to the host of a URL, and the URL that leads through it.
func proxied(t testing.TB, target string) (*peer.Link, string) {
	u := rig.Must(url.Parse(target))(t)
	link := peer.Proxy(t, u.Host)
	u.Host = link.Addr
	return link, u.String()
}

func startFleet(t testing.TB, storeURL string) *fleet {
	f := &fleet{inbox: inbox{codes: map[string][]string{}}}
	mail := rig.Must(mailbox.Listen(quiet, func(m mailbox.Message) { f.inbox.add(m.To, rig.CodeIn(m.Text)) }))(t)
	t.Cleanup(func() { _ = mail.Close() })

	on := func(more ...string) []string {
		return append([]string{"--valkey", storeURL, "--secret", rig.Secret}, more...)
	}
	compileCore.Do(func() { rig.Edge(t, "edge", on()...).Kill() })
	f.edges[0] = rig.Edge(t, "edge", on()...)
	peer.Eventually(t, "the store to take a setting", func() bool {
		return f.edges[0].Admin.Do("PATCH", "/admin/v1/tenants/default", `{"settings":{"fraud":{"guard":"off"}}}`).Status == http.StatusOK
	})
	f.edges[1] = rig.Edge(t, "edge", on()...)
	var smpp, smtp string
	f.smscLink, smpp = proxied(t, f.inbox.smsc(t))
	f.mailLink, smtp = proxied(t, mail.URL())
	f.sms = rig.Gateway(t, "sms", on("--smpp", smpp+"?window=64")...)
	f.email = rig.Gateway(t, "email", on("--smtp", smtp, "--email-from", "codes@example.com")...)
	f.voice = rig.Gateway(t, "voicegw", on("--sip", rig.Phone(t, func(c phone.Call) { f.inbox.add(c.To, c.Code) }))...)
	return f
}
