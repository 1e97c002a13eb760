package rig

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"verifyd/internal/testonly/peer"
)

// A Build is a verifyd program, and the manner of its servers' clients. The zero
// value is what `make build` has built, or the program that E2E_VERIFYD names.
type Build struct {
	Path string
	Manner
}

// Command returns the command that runs today's verifyd.
func Command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	return Build{}.Command(t, args...)
}

// Command returns the command that runs the build. The caller's settings do not reach it.
func (b Build) Command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	path := cmp.Or(b.Path, os.Getenv("E2E_VERIFYD"), filepath.Join(Root(), "bin", "verifyd"))
	if _, err := os.Stat(path); err != nil {
		t.Fatalf("run `make build` first: %v", err)
	}
	cmd := exec.Command(path, args...)
	cmd.Dir = t.TempDir()
	cmd.Env = []string{"TMPDIR=" + cmd.Dir}
	for _, v := range os.Environ() {
		if !strings.HasPrefix(v, "VERIFYD_") && !strings.HasPrefix(v, "TMPDIR=") {
			cmd.Env = append(cmd.Env, v)
		}
	}
	return cmd
}

// Run runs a command to its end and returns what it printed and its exit code.
func Run(t testing.TB, args ...string) (output string, code int) {
	t.Helper()
	return Build{}.Run(t, args...)
}

// Run is the function Run for this build.
func (b Build) Run(t testing.TB, args ...string) (output string, code int) {
	t.Helper()
	p := peer.Start(t, b.Command(t, args...))
	code = p.Wait()
	return p.Output(), code
}

var ready = regexp.MustCompile(`msg"?[=:]"?ready`)

// Start runs a Command that serves, and waits until its log, in either format, says that it is ready.
func Start(t testing.TB, cmd *exec.Cmd) *peer.Process {
	t.Helper()
	p := peer.Start(t, cmd)
	p.Until("the word ready", func() bool { return ready.MatchString(p.Output()) })
	return p
}

// A Printout is what a command has printed.
type Printout struct {
	Text string

	t testing.TB
}

// Succeeds runs a command, and ends the test unless its exit code is 0.
func Succeeds(t testing.TB, args ...string) Printout {
	t.Helper()
	return Build{}.Succeeds(t, args...)
}

// Succeeds is the function Succeeds for this build.
func (b Build) Succeeds(t testing.TB, args ...string) Printout {
	t.Helper()
	return b.exits(t, 0, args)
}

// Fails runs a command, and ends the test unless its exit code is 1.
func Fails(t testing.TB, args ...string) Printout {
	t.Helper()
	return Build{}.exits(t, 1, args)
}

func (b Build) exits(t testing.TB, want int, args []string) Printout {
	t.Helper()
	output, code := b.Run(t, args...)
	if code != want {
		t.Fatalf("verifyd %v: exit code %d, want %d:\n%s", args, code, want, output)
	}
	return Printout{output, t}
}

// Has fails the test unless each of the texts was printed.
func (p Printout) Has(texts ...string) Printout {
	p.t.Helper()
	Has(p.t, p.Text, texts...)
	return p
}

// Lacks fails the test if any of the texts was printed.
func (p Printout) Lacks(texts ...string) {
	p.t.Helper()
	Lacks(p.t, p.Text, texts...)
}

// JobKey returns the job key of Secret.
func JobKey(t testing.TB) string {
	t.Helper()
	return strings.TrimSpace(Succeeds(t, "job-key", "--secret", Secret).Text)
}
