package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func textAt(t *testing.T, path ...string) string {
	t.Helper()
	return string(rig.Must(os.ReadFile(filepath.Join(path...)))(t))
}

func readAll(t *testing.T, dir string) (dump string) {
	for _, file := range rig.Must(os.ReadDir(dir))(t) {
		dump += textAt(t, dir, file.Name())
	}
	return dump
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	overwrite(t, path, text)
	return path
}

func overwrite(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// runTool runs an installed program in a folder, expects it to succeed, and returns what it printed.
func runTool(t *testing.T, dir, name string, args ...string) string {
	t.Helper()
	cmd := exec.Command(peer.Program(t, name), args...)
	cmd.Dir = dir
	return peer.Run(t, cmd)
}
