// Package trunk describes the carriers that calls go out through.
package trunk

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"verifyd/delivery"
	"verifyd/internal/network"
)

const (
	defaultPort    = 5060
	defaultSilence = 4 * time.Second
	defaultPing    = 30 * time.Second
	// defaultProgress leaves a mobile network time to find a telephone that is asleep or abroad.
	defaultProgress = 10 * time.Second
	maxURI          = 1024
)

var hostName = regexp.MustCompile(`^[A-Za-z0-9_]([A-Za-z0-9_.-]{0,252})$`)

// The transports, spelt as in a Via.
const (
	UDP = "UDP"
	TCP = "TCP"
	TLS = "TLS"
)

// An Address is the host and port of a SIP URI.
type Address struct {
	// Host is a name or an IP address, without brackets.
	Host string
	// Port is zero if the URI gave none.
	Port int
}

// A Trunk is one value of --sip.
type Trunk struct {
	delivery.Options
	Address
	// User is the account. AuthUser and Password answer digest challenges.
	User, AuthUser, Password string
	// Transport is UDP, TCP or TLS.
	Transport string
	// TLS is nil with another transport. It names no server.
	TLS *tls.Config
	// Proxy, if it has a host, is the outbound proxy.
	Proxy Address
	// Server is the one of the trunk's servers that At chose.
	Server netip.AddrPort

	// Silence is how long a request may go with no response at all.
	Silence time.Duration

	// Register asks for a registration.
	Register bool
	// FromUser, if set, takes the caller ID's place in From.
	FromUser string
	// UserPhone marks numbers with ;user=phone.
	UserPhone bool
	// SRTP demands encrypted audio. Latch sends audio to where the peer's comes from.
	SRTP, Latch bool

	// Warnings say which options are accepted, but unwise or of no use.
	Warnings []string

	plus, strip, prepend string
	ping, progress       timer
	displayName          string
	identity             []string
	headers              []Header
	tls                  network.ClientTLS
}

// ClientCertificate returns the path of the option cert, or "".
func (t *Trunk) ClientCertificate() string { return t.tls.Cert }

// NextHop is where requests are sent: the proxy, or else the trunk's own host.
func (t *Trunk) NextHop() Address { return cmp.Or(t.Proxy, t.Address) }

// At returns the trunk pinned to one server, so that a call's requests stay together.
func (t *Trunk) At(server netip.AddrPort) *Trunk {
	pinned := *t
	pinned.Server = server
	return &pinned
}

// DefaultPort is the port of a transport when neither the URI nor DNS gives one.
func DefaultPort(transport string) int {
	if transport == TLS {
		return defaultPort + 1
	}
	return defaultPort
}

// HostPort joins the host and port of a SIP URI. Port zero means SIP's own.
func HostPort(host string, port int) string {
	return net.JoinHostPort(strings.Trim(host, "[]"), strconv.Itoa(cmp.Or(port, defaultPort)))
}

// Parse reads sip[s]:[user[:password]@]host[:port][;option=value]. Its errors quote
// no more than an option's name, because in a mistyped URI any part may be the password.
func Parse(uri string) (*Trunk, error) {
	if len(uri) > maxURI {
		return nil, fmt.Errorf("the URI has %d bytes; the limit is %d", len(uri), maxURI)
	}
	scheme, rest, _ := strings.Cut(strings.TrimSpace(uri), ":")
	secure := strings.EqualFold(scheme, "sips")
	if !secure && !strings.EqualFold(scheme, "sip") {
		return nil, errors.New("want a URI that starts with sip: or sips:, such as sip:user:pass@127.0.0.1:5060")
	}
	rest = strings.TrimPrefix(rest, "//")

	t := &Trunk{Silence: defaultSilence, plus: "+", identity: identities["asserted"]}
	if at := strings.LastIndexByte(rest, '@'); at >= 0 {
		if err := t.setCredentials(rest[:at]); err != nil {
			return nil, err
		}
		rest = rest[at+1:]
	}
	end := strings.IndexAny(rest+";", ";?")
	var err error
	if t.Address, err = parseAddress(strings.TrimSuffix(rest[:end], "/")); err != nil {
		return nil, err
	}
	if err := t.options().Parse(strings.ReplaceAll(rest[end:], "?", ";")); err != nil {
		return nil, err
	}
	return t, t.settle(secure)
}

// settle fills in the defaults that depend on options, and refuses options that conflict.
func (t *Trunk) settle(secure bool) (err error) {
	if secure {
		if t.Transport == UDP {
			return errors.New("sips: means TLS, which cannot go with transport=udp")
		}
		t.Transport = TLS
	}
	t.Transport = cmp.Or(t.Transport, UDP)
	t.AuthUser = cmp.Or(t.AuthUser, t.User)
	t.Name = cmp.Or(t.Name, HostPort(t.Host, cmp.Or(t.Port, DefaultPort(t.Transport))))
	if t.SRTP && t.Transport != TLS {
		t.Warnings = append(t.Warnings, "the SRTP keys will travel in clear text: use sips: for this trunk")
	}
	switch {
	case t.tls != network.ClientTLS{} && t.Transport != TLS:
		return errors.New("the options ca, cert, key and rsa_kex need sips: or transport=tls")
	case t.Register && t.User == "":
		return errors.New("the option register needs a user before @")
	case t.Transport == TLS:
		t.TLS, err = t.tls.Config("")
	}
	return err
}

func (t *Trunk) setCredentials(userinfo string) error {
	user, password, _ := strings.Cut(userinfo, ":")
	var userErr, passwordErr error
	t.User, userErr = url.PathUnescape(user)
	t.Password, passwordErr = url.PathUnescape(password)
	switch {
	case userErr != nil || passwordErr != nil:
		return errors.New("the credentials hold a broken percent-escape; write % as %25")
	case t.User == "":
		return errors.New("the user before @ is empty")
	case strings.ContainsFunc(t.User, unicode.IsControl):
		return errors.New("the user holds a control character")
	}
	return nil
}

func parseAddress(text string) (Address, error) {
	address := Address{Host: text}
	if colon := strings.LastIndexByte(text, ':'); colon > strings.LastIndexByte(text, ']') {
		port, err := strconv.ParseUint(text[colon+1:], 10, 16)
		if err != nil || port == 0 {
			return address, errors.New("the port must be a number from 1 to 65535")
		}
		address = Address{text[:colon], int(port)}
	}
	if host := address.Host; len(host) > 2 && host[0] == '[' && host[len(host)-1] == ']' {
		if ip, err := netip.ParseAddr(host[1 : len(host)-1]); err == nil && ip.Is6() && ip.Zone() == "" {
			return Address{ip.String(), address.Port}, nil
		}
	}
	if !hostName.MatchString(address.Host) {
		return address, errors.New("the host must be a name, an IPv4 address, or an IPv6 address in brackets")
	}
	return address, nil
}
