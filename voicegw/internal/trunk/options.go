package trunk

import (
	"regexp"
	"strings"
	"time"

	"verifyd/delivery"
	"verifyd/internal/option"
)

// nobody is a whole number under a country code that E.164 keeps in reserve.
const nobody = "+999999999999999"

var (
	prefixForm = regexp.MustCompile(`^\+?[0-9]{1,15}$`)
	dialString = regexp.MustCompile(`^[0-9+*#]{1,20}$`)
)

// ParseAll reads every value of --sip.
func ParseAll(uris []string) ([]*Trunk, error) {
	return delivery.ParseAll("trunk", uris, Parse, func(t *Trunk) *delivery.Options { return &t.Options })
}

// options returns those of every route, and a trunk's own.
func (t *Trunk) options() option.Table {
	common := t.Table(Number)
	addPrefix := common["prefix"].Set
	return common.With(option.TLS(&t.tls)).With(option.Table{
		"auth-user":    option.Text(&t.AuthUser),
		"cps":          option.Rate(&t.Spacing),
		"display-name": option.Text(&t.displayName),
		"header":       {Set: t.addHeader, Repeats: true},
		"identity":     option.Choice(&t.identity, identities),
		"format":       option.Choice(&t.plus, map[string]string{"e164": "+", "digits": "", "00": "00", "011": "011"}),
		"from-user":    option.Text(&t.FromUser),
		"latch":        option.Switch(&t.Latch),
		"max-calls":    option.Number(&t.Concurrency, 1, 1_000_000),
		"ping":         t.ping.option(defaultPing),
		"prefix":       option.List(func(prefix string) error { return t.addPrefix(prefix, addPrefix) }),
		"prepend":      option.Match(&t.prepend, dialString, "up to 20 digits, +, * or #"),
		"progress":     t.progress.option(defaultProgress),
		"proxy": option.Func(func(value string) (err error) {
			t.Proxy, err = parseAddress(strings.TrimPrefix(value, "sip:"))
			return err
		}),
		"register":  option.Switch(&t.Register),
		"silence":   option.Duration(&t.Silence),
		"srtp":      option.Switch(&t.SRTP),
		"strip":     option.Match(&t.strip, prefixForm, "a prefix such as +47"),
		"transport": option.Choice(&t.Transport, map[string]string{"udp": UDP, "tcp": TCP, "tls": TLS}),
		"user":      option.Choice(&t.UserPhone, map[string]bool{"phone": true}),
	})
}

// addPrefix also takes a prefix that starts with 0, as the first release does. It
// matches nothing, and must not leave the trunk with no prefix, which matches all.
func (t *Trunk) addPrefix(prefix string, add func(string) error) error {
	if err := add(prefix); err == nil || !prefixForm.MatchString(prefix) {
		return err
	}
	t.Warnings = append(t.Warnings, "the option prefix: "+prefix+" matches no number; start it with a country code, such as +47")
	return add(nobody)
}

// A timer is a time that serves to choose between trunks, and that can be switched off.
type timer struct {
	given bool
	time  time.Duration
}

func (t *timer) option(usual time.Duration) option.Option {
	return option.Func(func(value string) error {
		t.given = true
		var on bool
		if value == "1" || option.Switch(&on).Set(value) != nil {
			return option.Duration(&t.time).Set(value)
		}
		if on {
			t.time = usual
		}
		return nil
	})
}

// or returns the time given. With none, it is off where there is nothing to choose.
func (t timer) or(usual time.Duration, alone bool) time.Duration {
	if t.given || alone {
		return t.time
	}
	return usual
}

// PingInterval is the time between OPTIONS requests, or zero for none.
func (t *Trunk) PingInterval(alone bool) time.Duration { return t.ping.or(defaultPing, alone) }

// ProgressWait is how long a call may stay at 100 Trying, or zero for as long as it
// may ring. last says that no other server or trunk is left for the call.
func (t *Trunk) ProgressWait(last bool) time.Duration { return t.progress.or(defaultProgress, last) }
