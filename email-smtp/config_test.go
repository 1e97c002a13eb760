package emailsmtp

import (
	"log/slog"
	"strings"
	"testing"
)

func TestTLSIsRequiredUnlessLoopbackOrSwitchedOff(t *testing.T) {
	for raw, want := range map[string]server{
		"smtp://mail.example.com":            {addr: "mail.example.com:587", security: startTLS},
		"smtp://127.0.0.1.example.com:25/":   {addr: "127.0.0.1.example.com:25", security: startTLS},
		"smtp://mail.example.com:25?tls=off": {addr: "mail.example.com:25", security: plainText},
		"smtps://localhost?tls=on":           {addr: "localhost:465", security: implicitTLS},
		"smtp://me@example.com:pw@[::1]:25":  {addr: "[::1]:25", security: plainText, user: "me@example.com"},
		" smtp://localhost:25?tls=on\n":      {addr: "localhost:25", security: startTLS},
	} {
		if got, err := parseServer(raw); err != nil || got.addr != want.addr || got.security != want.security || got.user != want.user {
			t.Errorf("%q is %+v, %v", raw, got, err)
		}
	}
}

func TestABadValueIsNamedWithoutItsPassword(t *testing.T) {
	const good = "smtp://me:hunter2@127.0.0.1:1"
	for raw, want := range map[string]string{
		"http://me:hunter2@127.0.0.1":          "--smtp: want smtp://",
		"smtp://me:hunter2/@127.0.0.1":         "--smtp: want smtp://",
		"smtp://me:1?hunter2@127.0.0.1":        "--smtp: want smtp://",
		"smtps://me:hunter2@127.0.0.1?tls=off": "--smtp: tls=off contradicts",
		good + "00000":                         "--smtp: the port",
		good + "?ssl=on":                       "--smtp: unknown option ssl",
		good + "?ca=missing.pem":               "--smtp: the option ca: cannot read",
		good + "?ca=config.go":                 "--smtp: the option ca: the file holds no certificate",
		good + "?ca=a.pem&tls=off":             "--smtp: tls=off contradicts ca",
		good + "?tls=maybe":                    "--smtp: the option tls: want on or off",
		good + "?prefix=+47":                   "--smtp: unknown option prefix",
		good + "?sender=US:a@example.com":      "--smtp: the option sender: want",
		good + "?connections=0":                "--smtp: the option connections: want",
		"smtp://me:1?hunter2&a@127.0.0.1":      "--smtp: want smtp://",
		good:                                   "--email-from: want",
	} {
		if _, err := New(Config{URL: raw, From: "nobody"}); err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: %v, want %q", raw, err, want)
		}
	}
}

func TestOfUnnamedServersAtOneAddressTheLastIsUsed(t *testing.T) {
	var log strings.Builder
	routes, err := Open(Config{
		URLs: []string{"smtp://old:hunter2@127.0.0.1:1", "smtp://127.0.0.1:1?name=spare", "smtp://new:hunter2@127.0.0.1:1"},
		From: "a@example.com", Log: slog.New(slog.NewTextHandler(&log, nil)),
	})
	if err != nil || len(routes) != 2 || routes[0].Name != "spare" || routes[1].Carrier.(*carrier).user != "new" {
		t.Fatalf("%+v, %v", routes, err)
	}
	if got := log.String(); !strings.Contains(got, "127.0.0.1:1") || !strings.Contains(got, "only the last") || strings.Contains(got, "hunter2") {
		t.Errorf("the log is %s", got)
	}
	named := "smtp://127.0.0.1:1?name=a"
	if _, err := Open(Config{URLs: []string{named, named}, From: "a@example.com"}); err == nil || !strings.Contains(err.Error(), "two mail servers are named a") {
		t.Errorf("with one name given twice: %v", err)
	}
}
