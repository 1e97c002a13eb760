// Package rig runs the built verifyd as its users do, and talks to it over HTTP.
// Every answer is checked against the OpenAPI file that the server itself serves.
// The rig also plays those around it: a person at the dashboard, an app that takes webhooks, and a phone.
package rig

import (
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"testing"

	"verifyd/internal/testonly/peer"
)

// The credentials of every server that Edge starts.
const (
	Key        = "e2eKeyOfTheDefaultTenant"
	AdminToken = "e2eTokenOfTheOperator"
	Secret     = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"
)

// Root returns the project's folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// A Server is a running verifyd. Its Client has the default tenant's key.
type Server struct {
	*peer.Process
	*Client
	// Admin has the admin token. It and Client are nil for a gateway.
	Admin *Client

	t     testing.TB
	build Build
	args  []string
}

// Edge starts a command that has an edge, on free ports, with Key, AdminToken
// and the sender name Acme. Later arguments override earlier ones.
func Edge(t testing.TB, command string, args ...string) *Server {
	t.Helper()
	return Build{}.Edge(t, command, args...)
}

// Edge is the function Edge for this build.
func (b Build) Edge(t testing.TB, command string, args ...string) *Server {
	t.Helper()
	api, admin := peer.FreeAddr(t), peer.FreeAddr(t)
	s := b.start(t, append([]string{
		command, "--listen", api, "--admin-listen", admin, "--api-key", Key, "--admin-token", AdminToken, "--sms-sender", "Acme",
	}, args...))
	s.Client, s.Admin = NewClient(t, "http://"+api, Key), NewClient(t, "http://"+admin, AdminToken)
	s.manner, s.Admin.manner = b.Manner, b.Manner
	return s
}

// Dev starts the sandbox.
func Dev(t testing.TB, args ...string) *Server {
	t.Helper()
	return Edge(t, "dev", args...)
}

// Gateway starts sms, whatsapp, voicegw or email as its own process.
func Gateway(t testing.TB, command string, args ...string) *Server {
	t.Helper()
	return Build{}.Gateway(t, command, args...)
}

// Gateway is the function Gateway for this build.
func (b Build) Gateway(t testing.TB, command string, args ...string) *Server {
	t.Helper()
	return b.start(t, append([]string{command}, args...))
}

// On returns the flags that put a server on a Valkey, followed by more.
func On(v *peer.ValkeyServer, more ...string) []string {
	return append([]string{"--valkey", v.URL, "--secret", Secret}, more...)
}

func (b Build) start(t testing.TB, args []string) *Server {
	t.Helper()
	s := &Server{t: t, build: b, args: args}
	if !slices.Contains(args, "--log-level") {
		s.args = append(s.args, "--log-level", "debug")
	}
	s.Restart()
	return s
}

// Restart kills the server if it runs, and starts it with the same flags and any more.
func (s *Server) Restart(more ...string) {
	s.t.Helper()
	if s.Process != nil {
		s.Kill()
	}
	s.args = append(s.args, more...)
	s.Process = Start(s.t, s.build.Command(s.t, s.args...))
	if s.Client != nil {
		s.http.CloseIdleConnections()
		s.Admin.http.CloseIdleConnections()
	}
}

// Stop sends SIGTERM and expects a clean exit.
func (s *Server) Stop() {
	s.t.Helper()
	s.Signal(syscall.SIGTERM)
	if code := s.Wait(); code != 0 {
		s.t.Fatalf("exit code %d after SIGTERM", code)
	}
}
