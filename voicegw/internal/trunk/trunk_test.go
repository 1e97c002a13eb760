package trunk

import (
	"net"
	"net/url"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func parsed(t *testing.T, uri string) *Trunk {
	t.Helper()
	trunk, err := Parse(uri)
	if err != nil {
		t.Fatalf("%q: %v", uri, err)
	}
	return trunk
}

func TestParse(t *testing.T) {
	for uri, want := range map[string][4]string{
		"sip:127.0.0.1":                         {"127.0.0.1:5060", UDP},
		" SIP://trunk.test:5080;transport=UDP ": {"trunk.test:5080", UDP},
		"sip:acme@[::1]:5060;transport=tcp":     {"[::1]:5060", TCP, "acme"},
		"sip:+47:p@s:s;%25@[::1]":               {"[::1]:5060", UDP, "+47", "p@s:s;%"},
		"sips:h;transport=tcp":                  {"h:5061", TLS},
		"sip://u:p@h/?name=øst&auth-user=a%40b": {"øst", UDP, "a@b", "p"},
	} {
		if tr := parsed(t, uri); [4]string{tr.Name, tr.Transport, tr.AuthUser, tr.Password} != want {
			t.Errorf("%q: got %+v", uri, tr)
		}
	}
}

func TestPingInterval(t *testing.T) {
	for options, want := range map[string][2]time.Duration{
		"": {0, defaultPing}, ";ping": {defaultPing, defaultPing}, ";ping=off": {}, ";ping=1": {time.Second, time.Second},
	} {
		if tr := parsed(t, "sip:h"+options); [2]time.Duration{tr.PingInterval(true), tr.PingInterval(false)} != want {
			t.Errorf("%q: want %v when alone and not", options, want)
		}
	}
}

func TestParseNamesTheFaultAndNotThePassword(t *testing.T) {
	for uri, fault := range map[string]string{
		"tel:u:hunter2@h":                         "starts with sip:",
		"sips:u:hunter2@h;transport=udp":          "cannot go with",
		"sip:u:hunter2@h;prefx=47":                "unknown option prefx",
		"sip:u:hunter2@h?cps=NaN":                 "cps",
		"sip:u:hunter2@h;max-calls=0":             "max-calls",
		"sip:u:hunter2@h;prefix=+47,":             "prefix",
		"sip:u:hunter2@h;prefix=04x":              "prefix",
		"sip:u:hunter2@h;srtp=maybe":              "on or off",
		"sip:u:hunter2@h;srtp;srtp=off":           "twice",
		"sip:u:hunter2@h;from-user=a%0D":          "control character",
		"sip:u:hunter2@h;proxy=a%20b":             "proxy",
		"sips:u:hunter2@h;ca=trunk.go":            "no certificate",
		"sip:u:hunter2@h;header=X-A:b%0D%0AVia:c": "one line",
		"sip:u:hunter2@h;header=call-ID:b":        "writes that header",
		"sip:u:hunter2@h;header=v:b":              "want a name",
		"sip:u:hunter2@h;display-name=a%0Ab":      "control character",
		"sip:u:hunter2@h;rsa_kex":                 "need sips:",
		"sip:h;register":                          "needs a user",
		"sip:u:hunter2":                           "port",
		"sip:u:hunter2@h:65536":                   "port",
		"sip:u:hunter2@":                          "host",
		"sip:u:hunter2@::1":                       "host",
		"sip::hunter2@h":                          "user",
		"sip:u%0A:hunter2@h":                      "control character",
		"sip:u:%hunter2@h":                        "percent-escape",
		"sip:u:1;hunter2":                         "option",
		"sip:" + strings.Repeat("h", 1021):        "limit",
	} {
		if _, err := Parse(uri); err == nil || !strings.Contains(err.Error(), fault) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: got %v, want %q", uri, err, fault)
		}
	}
}

func TestAnyEscapedPasswordSurvives(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		password := rapid.StringN(0, 64, 256).Draw(t, "password")
		if got, err := Parse("sip:u:" + url.PathEscape(password) + "@h"); err != nil || got.Password != password {
			t.Fatalf("got %+v, %v", got, err)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add("sip:u:p%40@[::1]:5060;transport=udp;name=a?proxy=b:1&prefix=+47,46&prepend=9%23")
	f.Fuzz(func(t *testing.T, uri string) {
		got, err := Parse(uri)
		if err != nil {
			return
		}
		if host, _, err := net.SplitHostPort(HostPort(got.Host, got.Port)); err != nil || host != got.Host || strings.ContainsAny(host+got.Name+got.Proxy.Host+got.Callee("+47123"), "\r\n <>;@") {
			t.Fatalf("%q gave the name %q", uri, got.Name)
		}
	})
}
