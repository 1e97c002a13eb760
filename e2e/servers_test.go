package e2e

import (
	"regexp"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// onBothStores runs a test against the sandbox on the embedded store and on Valkey.
func onBothStores(t *testing.T, test func(*testing.T, *rig.Server)) {
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		test(t, rig.Dev(t))
	})
	t.Run("valkey", func(t *testing.T) {
		t.Parallel()
		test(t, rig.Dev(t, rig.On(peer.Valkey(t))...))
	})
}

// twoEdges starts two edges on one Valkey, and no gateway.
func twoEdges(t *testing.T) (*peer.ValkeyServer, [2]*rig.Server) {
	v := peer.Valkey(t)
	return v, [2]*rig.Server{rig.Edge(t, "edge", rig.On(v)...), rig.Edge(t, "edge", rig.On(v)...)}
}

// devWith starts the sandbox with settings of the default tenant.
func devWith(t *testing.T, settings string, args ...string) *rig.Server {
	t.Helper()
	s := rig.Dev(t, args...)
	s.Configure(settings)
	return s
}

// serveInPublic starts serve with its own API as its public URL.
func serveInPublic(t *testing.T, args ...string) *rig.Server {
	t.Helper()
	s := rig.Edge(t, "serve", args...)
	s.Restart("--public-url", s.URL)
	return s
}

// withJobKey is rig.On without the secret, to show that a gateway needs only the job key.
func withJobKey(t *testing.T, v *peer.ValkeyServer, more ...string) []string {
	return append([]string{"--valkey", v.URL, "--job-key", rig.JobKey(t)}, more...)
}

// furnish gives the default tenant one of each thing that is stored sealed.
func furnish(s *rig.Server) {
	s.Configure(`{"test_recipients":[{"recipient":"+4790000000","code":"024680"}]}`)
	s.Do("POST", "/v1/domains", `{"domain":"example.test"}`).Want(201)
	s.WebhookAt("default", "http://127.0.0.1:PORT/", `["cancelled"]`)
}

// keepsToItself fails the test if a server's log or metrics hold a secret.
func keepsToItself(t *testing.T, s *rig.Server, secrets ...string) {
	t.Helper()
	told := s.Output()
	if s.Admin != nil {
		told += s.Metrics()
	}
	for _, secret := range secrets {
		if regexp.MustCompile(`(^|[^0-9.])` + regexp.QuoteMeta(secret)).MatchString(told) {
			t.Errorf("%q is in the log or the metrics", secret)
		}
	}
}
