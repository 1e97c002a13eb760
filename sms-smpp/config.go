package smssmpp

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"verifyd/delivery"
	"verifyd/internal/gsm"
	"verifyd/internal/network"
	"verifyd/internal/smpp"
	"verifyd/sms-smpp/internal/receipts"
	"verifyd/store"
)

// Config configures the SMSCs.
type Config struct {
	// SMSCs holds the values of --smpp, 1 to 64 of them:
	// smpp[s]://SYSTEM_ID:PASSWORD@HOST[:PORT][?OPTION=VALUE&...].
	// docs/carriers/smpp.md lists the options.
	SMSCs []string
	// Log, if not nil, is told when a bind is made, refused or lost.
	Log *slog.Logger
	// Store, if not nil, lets receipts reach their sessions.
	Store store.Store
	// Metrics, if not nil, gets the verifyd_sms_* metrics.
	Metrics prometheus.Registerer
	// Trace, if not nil, gets every PDU sent and received, with the password
	// hidden. Numbers and texts are shown whole, so it is for test messages only.
	Trace io.Writer
}

// maxCredential is above the limits of §4.1.5, as many providers' passwords are.
const maxCredential = 64

// An account is one value of --smpp.
type account struct {
	// Options.Concurrency is the window.
	delivery.Options
	addr string
	// tls is nil for smpp://.
	tls  *tls.Config
	bind smpp.Bind
	// binds holds the command of each connection. The first carries the submits.
	binds       []smpp.Command
	enquireLink time.Duration
	timeout     time.Duration

	charset             gsm.Charset
	source, destination override
	validity            validity
	minValidity         time.Duration
	serviceType         string
	tlvs                []smpp.TLV
	// receipts is the registered_delivery of each submit.
	receipts     byte
	receiptIDs   receipts.IDFormat
	receiptGroup string
}

// parseAccount never quotes raw, nor a part of it that may be a password.
func parseAccount(raw string) (*account, error) {
	defaultPorts := map[string]string{"smpp": "2775", "smpps": "3550"}
	u, err := url.Parse(strings.TrimSpace(raw))
	if err != nil || defaultPorts[u.Scheme] == "" || u.Hostname() == "" ||
		strings.Trim(u.Path, "/") != "" || u.Fragment != "" || strings.Contains(u.RawQuery, "@") {
		return nil, errors.New("want smpp://SYSTEM_ID:PASSWORD@HOST:PORT?OPTION=VALUE, or smpps:// for TLS, with any / ? # or % in the password percent-encoded")
	}
	if err := network.CheckPort(u); err != nil {
		return nil, err
	}
	addr := net.JoinHostPort(strings.ToLower(u.Hostname()), cmp.Or(u.Port(), defaultPorts[u.Scheme]))
	a := &account{
		Options: delivery.Options{Name: addr, Concurrency: 10}, addr: addr, binds: []smpp.Command{smpp.BindTransceiver},
		enquireLink: 30 * time.Second, timeout: 30 * time.Second,
		receipts: smpp.ReceiptAlways, receiptGroup: u.User.Username() + "@" + addr,
	}
	a.bind.SystemID = u.User.Username()
	a.bind.Password, _ = u.User.Password()
	var security network.ClientTLS
	if err := a.options(&security).Parse(u.RawQuery); err != nil {
		return nil, err
	}
	if u.Scheme == "smpps" {
		if a.tls, err = security.Config(u.Hostname()); err != nil {
			return nil, err
		}
	} else if security != (network.ClientTLS{}) {
		return nil, errors.New("the options ca, cert, key and rsa_kex need smpps://, since smpp:// has no TLS")
	}
	if a.minValidity != 0 && a.validity == validityOff {
		return nil, errors.New("the option min_validity contradicts validity=off")
	}
	for _, field := range []string{a.bind.SystemID, a.bind.Password, a.bind.SystemType} {
		if len(field) > maxCredential || strings.ContainsRune(field, 0) {
			return nil, fmt.Errorf("the system id, password and system_type may each have at most %d bytes, and no NUL", maxCredential)
		}
	}
	return a, nil
}
