package emailsmtp

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/mail"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"verifyd/delivery"
	"verifyd/internal/network"
	"verifyd/internal/option"
	"verifyd/store"
)

// Config configures the mail servers.
type Config struct {
	// URL is a value of --smtp: smtp://[USER:PASSWORD@]HOST[:PORT], port 587
	// unless given, or smtps:// for implicit TLS, port 465. smtp:// requires
	// STARTTLS except on loopback. docs/carriers/email.md lists the options.
	URL string
	// URLs are further values. URL may be empty if there are any.
	URLs []string
	// From is the value of --email-from, the sender of a job that names none: a
	// bare address or "Name <address>". It may be empty if every URL has a sender.
	From string
	// DomainKey returns the key of a tenant's domain, which is given in lower-case
	// ASCII. No key and no error means that the domain is not the tenant's: the
	// mail goes unsigned, from From, as every mail does if DomainKey is nil.
	// After an error the job is tried again.
	DomainKey func(ctx context.Context, tenant, domain string) (*DomainKey, error)
	// Store, if not nil, keeps a server's refusal of a tenant's domain where the tenant sees it.
	Store store.Store
	// Metrics, if not nil, gets the verifyd_email_* series.
	Metrics prometheus.Registerer
	// Log, if not nil, is told when a mail server is lost and when it is back.
	Log *slog.Logger
}

const (
	// defaultConnections stays under the limits that most mail servers set for one client.
	defaultConnections = 8
	defaultTimeout     = 30 * time.Second
	// defaultDataTimeout is that of RFC 5321 §4.5.3.2.6. To give up sooner makes copies.
	defaultDataTimeout = 10 * time.Minute
)

// senderOption is the one place after the host where an @ is no sign of a password with a ? in it.
var senderOption = regexp.MustCompile(`(?i)(^|[&;])sender=[^&;]*`)

// A security is how a connection comes to be encrypted.
type security int

const (
	plainText   security = iota
	startTLS             // RFC 3207
	implicitTLS          // RFC 8314 §3.3
)

// A server is a value of --smtp.
type server struct {
	delivery.Options
	host, addr     string
	user, password string
	security       security
	tls            *tls.Config
	// timeout bounds connecting, then the greeting and login, then the mail up to
	// its final dot. dataTimeout bounds the wait for the reply to that.
	timeout, dataTimeout time.Duration
	// from is the sender of mail that is not from a tenant's domain.
	from *mail.Address
	// helo is the client's name in EHLO.
	helo string
	// dkim says that mail from a tenant's domain is signed.
	dkim bool
	// tokens is nil unless the login is by OAuth.
	tokens *tokens
}

// parseServer never quotes raw, nor a part of it that may be a password.
func parseServer(raw string) (*server, error) {
	u, err := url.Parse(strings.TrimSpace(raw))
	if err != nil || u.Scheme != "smtp" && u.Scheme != "smtps" || u.Hostname() == "" ||
		strings.Trim(u.Path, "/") != "" || u.Fragment != "" || strings.Contains(senderOption.ReplaceAllString(u.RawQuery, ""), "@") {
		return nil, errors.New("want smtp://USER:PASSWORD@HOST:PORT or smtps://, with any / ? # or % in the password percent-encoded")
	}
	s := &server{host: u.Hostname(), user: u.User.Username(), security: startTLS, dkim: true, timeout: defaultTimeout, dataTimeout: defaultDataTimeout}
	s.password, _ = u.User.Password()
	port := cmp.Or(u.Port(), "587")
	if u.Scheme == "smtps" {
		s.security, port = implicitTLS, cmp.Or(u.Port(), "465")
	} else if network.IsLoopback(s.host) {
		s.security = plainText
	}
	if err := network.CheckPort(u); err != nil {
		return nil, err
	}
	s.addr = net.JoinHostPort(s.host, port)
	s.Name, s.Concurrency = s.addr, defaultConnections
	return s, s.readOptions(u.RawQuery)
}

func (s *server) readOptions(query string) (err error) {
	var files network.ClientTLS
	var oauth grant
	var on, given bool
	table := s.Table(nil).With(option.TLS(&files)).With(oauth.options()).With(option.Table{
		"helo":         option.Match(&s.helo, heloForm, "a host name, such as mail.example.com"),
		"dkim":         option.Switch(&s.dkim),
		"tls":          option.Func(func(value string) error { given = true; return option.Switch(&on).Set(value) }),
		"connections":  option.Number(&s.Concurrency, 1, 64),
		"timeout":      option.Duration(&s.timeout),
		"data_timeout": option.Duration(&s.dataTimeout),
		// The router's list by country would split a name at its comma, and an address has no country.
		"sender": option.Func(s.setSender),
	})
	delete(table, "prefix")
	if err := table.Parse(query); err != nil {
		return err
	}
	if oauth != (grant{}) {
		if err := oauth.check(s.user, s.password); err != nil {
			return err
		}
		s.tokens = &tokens{grant: oauth, user: s.user}
	}
	switch wanted := files != (network.ClientTLS{}); {
	case given && !on && wanted:
		return errors.New("tls=off contradicts ca, cert and rsa_kex")
	case given && !on && s.security == implicitTLS:
		return errors.New("tls=off contradicts smtps://; use smtp://")
	case given && !on:
		s.security = plainText
	case on || wanted:
		s.security = max(s.security, startTLS)
	}
	s.tls, err = files.Config(s.host)
	return err
}

const wantSender = `want no-reply@example.com or "Name <no-reply@example.com>"`

func (s *server) setSender(value string) (err error) {
	if s.from, err = parseDefaultSender(value); err != nil {
		return errors.New(wantSender)
	}
	return nil
}
