package compat

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

var (
	helpCommand = regexp.MustCompile(`(?m)^  ([a-z][a-z-]*(?: [a-z][a-z-]*)?)(?:  | [<\[]|$)`)
	// A default follows the flag as a quoted string or a number; a placeholder is in capitals.
	helpFlag = regexp.MustCompile(`(?m)^ {2,6}(?:-\w, )?(--[a-z-]+)(=(?:"[^"]*"|\d\S*))?`)
)

func flagsIn(help string) (flags []string) {
	for _, m := range helpFlag.FindAllStringSubmatch(help, -1) {
		flags = append(flags, m[1], m[1]+m[2])
	}
	return flags
}

// A flag's name is also its variable's and its key's in the configuration file.
func TestCommandsKeepTheirFlagsAndDefaults(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		commands := []string{""}
		for i := 0; i < len(commands); i++ {
			args := append(strings.Fields(commands[i]), "--help")
			help := r.old.Succeeds(t, args...).Text
			today := flagsIn(r.today.Succeeds(t, args...).Text)
			for _, flag := range slices.Compact(flagsIn(help)) {
				if !slices.Contains(today, flag) {
					t.Errorf("verifyd %s has lost %s", commands[i], flag)
				}
			}
			for _, m := range helpCommand.FindAllStringSubmatch(help, -1) {
				if !slices.Contains(commands, m[1]) {
					commands = append(commands, m[1])
				}
			}
		}
		for _, want := range []string{"serve", "key revoke", "sms send"} {
			if !slices.Contains(commands, want) {
				t.Errorf("the release's help was not understood: %q lacks %s", commands, want)
			}
		}
	})
}

func TestConfigurationAndURLOptionsAreTaken(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		packaged := rig.Must(os.ReadFile(r.path("deploy/debian/verifyd.toml")))(t)
		config := filepath.Join(t.TempDir(), "verifyd.toml")
		if err := os.WriteFile(config, regexp.MustCompile(`(?m)^#(\S+ = )`).ReplaceAll(packaged, []byte("$1")), 0o600); err != nil {
			t.Fatal(err)
		}
		jobKey := []string{"job-key", "--secret", rig.Secret, "--config", config}
		if old, today := r.old.Succeeds(t, jobKey...).Text, r.today.Succeeds(t, jobKey...).Text; old != today {
			t.Errorf("the job key was %s, and is %s", old, today)
		}

		pem := peer.SelfSigned(t, "127.0.0.1")
		v := peer.Valkey(t, peer.ValkeyTLS(pem)...)
		nobody := func() string { return peer.FreeAddr(t) }
		for _, b := range []rig.Build{r.old, r.today} {
			b.Edge(t, "serve", "--secret", rig.Secret, "--email-from", "Acme <codes@example.com>",
				"--valkey", v.URL+"/1?ca="+pem+"&cert="+pem+"&key="+pem+"&server_name=127.0.0.1&wait_replicas=0&wait_timeout=2s",
				"--smtp", "smtp://u:p@"+nobody()+"?tls=on&ca="+pem,
				"--smpp", "smpps://u:p@"+nobody()+"?name=a&ca="+pem+"&bind=pair&system_type=otp&enquire_link=20s&timeout=10s&window=64&rate=0.5",
				"--smpp", "smpp://u:p@"+nobody()+"?prefix=+47,+46&priority=1&alphabet=latin1&source_ton=5&source_npi=0&dest_ton=1&dest_npi=1"+
					"&validity=absolute&receipts=failures&receipt_ids=hex-to-decimal&receipt_group=g",
				"--sip", "sip:u:p@"+nobody()+"?name=a&transport=tls&ca="+pem+"&srtp&latch&register&auth-user=x&from-user=y&user=phone",
				"--sip", "sip:"+nobody()+"?proxy="+nobody()+"&format=digits&strip=+46&prepend=0&prefix=+47,+46&priority=1&max-calls=5&cps=0.5&ping=10s&silence=2s",
			).Kill()
		}
	})
}
