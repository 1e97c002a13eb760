package e2e

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const packagedConfig = "/etc/verifyd/verifyd.toml"

// unitValues returns what an unpacked unit assigns to a key.
func unitValues(t *testing.T, root, unit, key string) (values []string) {
	for line := range strings.Lines(textAt(t, root, "lib/systemd/system", unit+".service")) {
		if value, ok := strings.CutPrefix(line, key+"="); ok {
			values = append(values, strings.TrimSpace(value))
		}
	}
	return values
}

func unitsAreSound(t *testing.T, root string) {
	dir := t.TempDir()
	for _, unit := range []string{"verifyd", "verifyd-edge", "verifyd-sms", "verifyd-email", "verifyd-voicegw", "verifyd-whatsapp"} {
		seconds, _ := strconv.Atoi(unitValues(t, root, unit, "TimeoutStopSec")[0])
		outlastsDrain(t, unit, seconds)
		if unit == "verifyd" || unit == "verifyd-edge" {
			if got := unitValues(t, root, unit, "MemoryDenyWriteExecute"); got != nil {
				t.Errorf("%s could not run its compiled core: MemoryDenyWriteExecute=%v", unit, got)
			}
		}
		text := strings.ReplaceAll(textAt(t, root, "lib/systemd/system", unit+".service"), "=/usr/bin/", "="+root+"/usr/bin/")
		path := writeFile(t, unit+".service", text)
		// An unknown key is only a warning.
		if got := runTool(t, dir, "systemd-analyze", "verify", path); strings.Contains(got, unit) {
			t.Error(got)
		}
		runTool(t, dir, "systemd-analyze", "security", "--offline=true", "--threshold=20", path)
	}
}

// unitsDeliver starts units by their own ExecStart lines, with settings added to
// the package's file. It reloads them, sends codes and stops them.
func unitsDeliver(t *testing.T, root, store string, units ...string) {
	to, api := startCarriers(t), peer.FreeAddr(t)
	config := writeFile(t, "verifyd.toml", textAt(t, root, packagedConfig)+store+fmt.Sprintf(`
listen = %q
admin-listen = "127.0.0.1:0"
api-key = %q
sms-sender = "Acme"
smpp = [%q]
sip = ["sip:%s"]
smtp = %q
email-from = "no-reply@example.com"
`, api, rig.Key, to.smsc.URL, to.phone.Addr, to.mail.URL))

	var running []*peer.Process
	for _, unit := range units {
		line := strings.Fields(strings.Replace(unitValues(t, root, unit, "ExecStart")[0], packagedConfig, config, 1))
		cmd := rig.Build{Path: root + line[0]}.Command(t, line[1:]...)
		onFreePort := regexp.MustCompile(`:\d+$`)
		for _, v := range unitValues(t, root, unit, "Environment") {
			cmd.Env = append(cmd.Env, onFreePort.ReplaceAllString(strings.Replace(v, "=/", "="+root+"/", 1), ":0"))
		}
		p := rig.Start(t, cmd)
		if unitValues(t, root, unit, "ExecReload") != nil {
			p.Signal(syscall.SIGHUP)
		}
		running = append(running, p)
	}
	to.receiveCodes(t, rig.NewClient(t, "http://"+api, rig.Key))
	for i, p := range running {
		p.Signal(syscall.SIGTERM)
		if code := p.Wait(); code != 0 {
			t.Errorf("%s: exit code %d", units[i], code)
		}
	}
	if kept, _ := os.ReadDir(root + "/var/cache/verifyd"); len(kept) == 0 {
		t.Error("the compiled core is not in the units' CacheDirectory")
	}
}
