// Package httproute is what the routes to HTTP providers share: the URL of an
// account, the client that makes one request, and the tickets by which a
// delivery report finds its job.
package httproute

import (
	"context"
	"encoding/base64"
	"errors"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"

	"verifyd/delivery"
	"verifyd/internal/network"
	"verifyd/internal/option"
)

// An Account is one route's URL, and the connections to its provider. A carrier embeds it.
type Account struct {
	delivery.Options
	// Provider is the URL's scheme.
	Provider       string
	User, Password string
	// Trace, if not nil, gets each request and its answer, with the credentials hidden.
	Trace io.Writer

	// origin is the scheme and host of every request, and query the options that are not read yet.
	origin, query string
	timeout       time.Duration
	transport     *http.Transport
	secrets       []*regexp.Regexp

	// open ends when Close is called.
	open context.Context
	shut context.CancelFunc
}

// Parse reads PROVIDER://USER:PASSWORD@HOST[:PORT]?OPTIONS as far as the options,
// which Configure reads. Its errors never quote raw, and show form instead.
func Parse(raw, form string) (*Account, error) {
	// net/url takes no scheme that starts with a digit, as 46elks does.
	scheme, rest, _ := strings.Cut(strings.TrimSpace(raw), "://")
	u, err := url.Parse("https://" + rest)
	if err != nil || u.Hostname() == "" || strings.Trim(u.Path, "/") != "" || u.Fragment != "" || strings.Contains(u.RawQuery, "@") {
		return nil, errors.New("want " + form + ", with no path, and with any @ / ? # or % in the credentials and options percent-encoded")
	}
	if err := network.CheckPort(u); err != nil {
		return nil, err
	}
	a := &Account{Provider: strings.ToLower(scheme), User: u.User.Username(), query: u.RawQuery, timeout: 10 * time.Second}
	a.Password, _ = u.User.Password()
	a.Name, a.Concurrency = a.Provider, 32
	if u.Port() != "" {
		a.Name += ":" + strings.ToLower(u.Host)
	}
	if a.origin = "https://" + u.Host; network.IsLoopback(u.Hostname()) {
		a.origin = "http://" + u.Host
	}
	a.Hide(a.Basic(), a.Password)
	if a.Password == "" || len(a.User) >= longSecret {
		a.Hide(a.User) // It is the token, or a key's id.
	}
	a.open, a.shut = context.WithCancel(context.Background())
	return a, nil
}

// Configure reads the URL's options: those of every route, and the provider's own.
// sender checks a value of that option, and is nil for a provider that has no senders.
func (a *Account) Configure(own option.Table, sender func(string) (string, error)) error {
	var trust network.ClientTLS
	table := a.Table(sender).With(option.TLS(&trust)).With(own).With(option.Table{
		"concurrency": option.Number(&a.Concurrency, 1, 1000),
		"timeout":     option.Duration(&a.timeout),
	})
	if err := table.Parse(a.query); err != nil {
		return err
	}
	config, err := trust.Config("") // net/http names the server, which may be a proxy.
	a.transport = newTransport(config, a.Concurrency, a.timeout)
	return err
}

// Basic returns the credentials as HTTP's Basic scheme writes them (RFC 7617).
func (a *Account) Basic() string {
	return base64.StdEncoding.EncodeToString([]byte(a.User + ":" + a.Password))
}

// Close implements delivery.Carrier. It ends the waits for late answers.
func (a *Account) Close() error {
	a.shut()
	a.transport.CloseIdleConnections()
	return nil
}
