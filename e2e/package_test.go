package e2e

import (
	"debug/elf"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// runTool runs an installed program in a folder, expects it to succeed, and returns what it printed.
func runTool(t *testing.T, dir, name string, args ...string) string {
	t.Helper()
	cmd := exec.Command(peer.Program(t, name), args...)
	cmd.Dir = dir
	return peer.Run(t, cmd)
}

func textAt(t *testing.T, path ...string) string {
	t.Helper()
	return string(rig.Must(os.ReadFile(filepath.Join(path...)))(t))
}

// makeAside runs make, but leaves alone the core that other tests are using.
func makeAside(t *testing.T, args ...string) {
	t.Helper()
	runTool(t, rig.Root(), "make", append([]string{"-o", "core", "VERSION=v1.2.0-rc1"}, args...)...)
}

// deliversAlone runs a copy of the program in an empty folder, and checks a code that it sent.
func deliversAlone(t *testing.T, program, manual string) {
	for _, name := range []string{"README.md", "LICENSE", "prompts/NOTICE", "prompts/LICENSE.LGPL-2", "docs/operators/install.md"} {
		if textAt(t, manual, name) == "" {
			t.Errorf("%s is empty", name)
		}
	}
	linksResolve(t, manual)
	if !strings.Contains(textAt(t, manual, "THIRD-PARTY"), "wazero: LICENSE") {
		t.Error("the libraries' licences are missing")
	}
	build := rig.Build{Path: program}
	build.Succeeds(t, "version").Has("v1.2.0-rc1")
	c := build.Edge(t, "dev")
	id := c.Start(plainSMS).ID
	c.Verifies(id, c.Code(id))
}

func TestMakeInstall(t *testing.T) {
	t.Parallel()
	root := filepath.Join(t.TempDir(), "with space")
	makeAside(t, "install", "BIN="+filepath.Join(t.TempDir(), "verifyd"), "DESTDIR="+root, "PREFIX=/opt")
	deliversAlone(t, root+"/opt/bin/verifyd", root+"/opt/share/doc/verifyd")
}

func TestMakeDist(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("the package is for Linux")
	}
	peer.Program(t, "dpkg-deb")
	dist, root := t.TempDir(), t.TempDir()
	makeAside(t, "dist", "DIST="+dist, "DIST_TARGETS=linux/"+runtime.GOARCH, "DIST_FLAGS=")
	archive, deb := "verifyd_v1.2.0-rc1_linux_"+runtime.GOARCH, "verifyd_1.2.0~rc1_"+runtime.GOARCH+".deb"
	if got := runTool(t, dist, "sha256sum", "-c", "SHA256SUMS"); strings.Count(got, "\n") != 2 {
		t.Errorf("checksums: %s", got)
	}
	runTool(t, dist, "dpkg-deb", "--raw-extract", deb, root)

	t.Run("archive", func(t *testing.T) {
		runTool(t, dist, "tar", "-xf", archive+".tar.gz")
		program := filepath.Join(dist, archive, "verifyd")
		file := rig.Must(elf.Open(program))(t)
		defer file.Close()
		if file.Section(".interp") != nil {
			t.Error("the program is not static")
		}
		deliversAlone(t, program, filepath.Dir(program))
	})
	t.Run("configuration is private and kept", func(t *testing.T) {
		info, err := os.Stat(root + packagedConfig)
		if err != nil || info.Mode().Perm() != 0o640 || textAt(t, root, "DEBIAN/conffiles") != packagedConfig+"\n" {
			t.Errorf("%v, %v", info, err)
		}
	})
	t.Run("units are sound", func(t *testing.T) { unitsAreSound(t, root) })
	t.Run("serve", func(t *testing.T) { unitsDeliver(t, root, "", "verifyd") })
	t.Run("roles", func(t *testing.T) {
		store := fmt.Sprintf("valkey = %q\nsecret = %q\n", peer.Valkey(t).URL, rig.Secret)
		unitsDeliver(t, root, store, "verifyd-edge", "verifyd-sms", "verifyd-email", "verifyd-voicegw")
	})
	t.Run("every example is a setting", func(t *testing.T) {
		examples := regexp.MustCompile(`(?m)^#(\S+ = )`).ReplaceAllString(textAt(t, root, packagedConfig), "$1")
		rig.Succeeds(t, "job-key", "--secret", rig.Secret, "--config", writeFile(t, "all.toml", examples))
	})
}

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
