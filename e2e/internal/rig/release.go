package rig

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"verifyd/internal/testonly/peer"
)

// Releases holds the commit of each release, oldest first.
var Releases = []string{
	"b0ad3c3",
}

var building sync.Mutex

// Checkout returns the folder of a built commit, which is kept under bin/releases/.
func Checkout(t testing.TB, commit string) string {
	t.Helper()
	building.Lock()
	defer building.Unlock()
	dir := filepath.Join(Root(), "bin", "releases", commit)
	if _, err := os.Stat(dir); err == nil {
		return dir
	}
	archive := exec.Command(peer.Program(t, "git"), "-C", Root(), "archive", commit)
	source, err := archive.Output()
	if err != nil {
		t.Log(archive, err)
		peer.Missing(t, "the commit "+commit+" (a shallow clone gets it with `git fetch --unshallow`)")
	}
	// The folder gets its name last, so that a build that is cut short is never used.
	if err := os.MkdirAll(filepath.Dir(dir), 0o755); err != nil {
		t.Fatal(err)
	}
	work := Must(os.MkdirTemp(filepath.Dir(dir), "building"))(t)
	defer os.RemoveAll(work)
	unpack := exec.Command(peer.Program(t, "tar"), "-xf", "-", "--exclude=*_test.go")
	unpack.Stdin = bytes.NewReader(source)
	for _, step := range []*exec.Cmd{unpack, exec.Command(peer.Program(t, "make"), "build", "VERSION="+commit, "BIN=bin/verifyd")} {
		step.Dir = work
		peer.Run(t, step)
	}
	if err := os.Rename(work, dir); err != nil && !os.IsExist(err) { // Another run may have been first.
		t.Fatal(err)
	}
	return dir
}
