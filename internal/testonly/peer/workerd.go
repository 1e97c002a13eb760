package peer

import (
	"os/exec"
	"path/filepath"
	"testing"
)

// Workerd serves a workerd configuration, with its socket "http" on a free
// loopback port, and returns that socket's URL.
func Workerd(t testing.TB, config string) string {
	t.Helper()
	// npm installs the one package that suits this machine.
	programs, _ := filepath.Glob(filepath.Join(npmFolder(t, "workerd"), "../@cloudflare/workerd-*/bin/workerd")) // The pattern is valid.
	if len(programs) == 0 {
		Missing(t, "the npm package workerd")
	}
	addr := FreeAddr(t)
	Start(t, exec.Command(programs[0], "serve", config, "--verbose", "--socket-addr", "http="+addr)).waitForListener(addr)
	return "http://" + addr
}
