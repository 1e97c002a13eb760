package e2e

import (
	"debug/elf"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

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
