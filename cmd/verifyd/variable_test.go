package main

import (
	"io"
	"slices"
	"strings"
	"testing"
)

// valuesOf returns what a flag that may repeat gets from its variable and from the command line.
func valuesOf(t *testing.T, flag, variable string, args ...string) []string {
	t.Helper()
	var cli commandLine
	command := "serve"
	if flag == "job-key" {
		command = "email"
	}
	getenv := func(name string) string { return map[string]string{variableOf(flag): variable}[name] }
	if _, err := parse(&cli, append([]string{command}, args...), getenv, terminal{io.Discard, io.Discard}); err != nil {
		t.Fatal(err)
	}
	s := &cli.Serve
	return map[string][]string{
		"smtp": s.SMTP, "smpp": s.SMPP, "sms-http": s.SMSHTTP, "whatsapp": s.WhatsApp, "sip": s.SIP,
		"old-secret": s.OldSecret, "job-key": cli.Email.JobKey, "price": s.Price, "mmdb": s.MMDB, "channels": s.Channels,
	}[flag]
}

func TestAVariableIsCutWhereAValueStarts(t *testing.T) {
	t.Parallel()
	key := strings.Repeat("5e", 32)
	for _, c := range []struct {
		flag string
		want []string
	}{
		{"smtp", []string{"smtp://a?ca=/my  files/ca.pem", "file:/run/mail server", "smtps://b?sender=Acme Inc <a@b.test>"}},
		{"smtp", []string{"smtp://a", "smtp//user:hunter2@b", "smtp:/c", "d.test:25"}},
		{"smpp", []string{"smpp://a?prefix=+47, +46", `file:C:\Program Files\smsc`}},
		{"sms-http", []string{"twilio://a:b@c?sender=Acme Inc", "file:my account"}},
		{"whatsapp", []string{"file:my number", "whatsapp://1:t@h"}},
		{"sip", []string{"sip:a;display-name=Acme Inc;header=X-Account: 12", "SIPS:b"}},
		{"old-secret", []string{"file:/run/old secret", key[1:], key, "file:b"}},
		{"job-key", []string{key, "file:/run/job key", key}},
		{"price", []string{"session=10, sms=4", "SE:sms=60", "voice=9"}},
		{"mmdb", []string{"asn.mmdb", "geo", "/srv/GeoIP"}},
		{"channels", []string{"sms", "voice"}},
	} {
		for _, gap := range []string{" ", "\r\n\t"} {
			if got := valuesOf(t, c.flag, gap+strings.Join(c.want, gap)+gap); !slices.Equal(got, c.want) {
				t.Errorf("%s: got %q, want %q", variableOf(c.flag), got, c.want)
			}
		}
	}
}

func TestValuesOnTheCommandLineAreNeverJoined(t *testing.T) {
	t.Parallel()
	want := []string{"smtp://a?ca=my file", "mail.example.com"}
	for _, flag := range []string{"smtp", "smpp", "sms-http", "whatsapp", "sip", "old-secret", "job-key", "price", "mmdb", "channels"} {
		if got := valuesOf(t, flag, "unused", "--"+flag, want[0], "--"+flag, want[1]); !slices.Equal(got, want) {
			t.Errorf("--%s: got %q", flag, got)
		}
	}
}

func TestABlankSMTPNamesNoServer(t *testing.T) {
	t.Parallel()
	for _, values := range [][]string{valuesOf(t, "smtp", " "), valuesOf(t, "smtp", "smtp://a", "--smtp", "")} {
		if (&relayFlags{values}).hasSMTP() {
			t.Errorf("%q names a server", values)
		}
	}
}

func FuzzSplitVariable(f *testing.F) {
	f.Add(" file:/a  b\u00a0smtp://c, d\n", "URL")
	f.Fuzz(func(t *testing.T, text, placeholder string) {
		values := splitVariable(text, placeholder)
		if !slices.Equal(strings.Fields(strings.Join(values, " ")), strings.Fields(text)) {
			t.Fatalf("%q gave %q", text, values)
		}
	})
}
