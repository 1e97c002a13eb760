package e2e

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// fill starts large sessions until the store refuses one.
func fill(t *testing.T, s *rig.Server) {
	t.Helper()
	s.Configure(`{"limits":{"stored_mb":0}}`)
	for n := range 2000 {
		body := fmt.Sprintf(`{"channel":"email","recipient":"u%d@example.com","metadata":{"m":%q}}`, n, strings.Repeat("m", 4000))
		if answer := s.Do("POST", startPath, body); answer.Status != 200 {
			answer.Refused(503, "unavailable")
			return
		}
	}
	t.Fatal("the store did not fill up")
}

func becomesReady(t *testing.T, s *rig.Server) {
	t.Helper()
	peer.Eventually(t, "/readyz to recover", func() bool { return s.Do("GET", "/readyz", "").Status == 200 })
	s.Start(`{"recipient":"+4791000009"}`)
}

func TestFullValkeyRefusesOnlyStarts(t *testing.T) {
	t.Parallel()
	v, smsc := peer.Valkey(t), peer.SMSC(t, peer.SMSCOptions{})
	s := rig.Edge(t, "edge", rig.On(v)...)
	shop, other := s.Tenant("shop", `{"sms_sender":"Shop"}`), s.Tenant("other", `{"sms_sender":"Other"}`)
	live := s.Start(plainSMS).ID
	cancelled := s.Start(`{"channel":"email","recipient":"kari@example.com"}`).ID
	v.Do("CONFIG", "SET", "maxmemory", "3mb")
	fill(t, s)
	// The server's buffers come and go. With this it stays full.
	v.Do("CONFIG", "SET", "maxmemory", "1mb")

	// Processes start, and the job that waited is sent.
	s.Restart()
	rig.Gateway(t, "sms", rig.On(v, "--smpp", smsc.URL)...)
	code := rig.CodeIn(smsc.Submits(1)[0].Text)
	s.Becomes(live, "delivered")
	s.Checks(live, rig.Wrong(code), rig.Verdict{Status: "pending", Error: "invalid_code", AttemptsRemaining: 4})
	s.Verifies(live, code)
	s.Cancel(cancelled)

	s.CLI("tenant", "revoke", "shop")
	s.CLI("key", "revoke", "other", other.Key[:10])
	for _, revoked := range []*rig.Client{shop, other} {
		revoked.Do("GET", "/v1/usage", "").Refused(401, "unauthorized")
	}
	rig.Succeeds(t, append([]string{"backup"}, rig.On(v)...)...).Has(`"shop"`)
	s.CLI("backup", filepath.Join(t.TempDir(), "backup.json"))

	s.Do("POST", startPath, `{"recipient":"+4791000009"}`).Refused(503, "unavailable")
	s.Do("GET", "/readyz", "").Want(503)
	v.Do("CONFIG", "SET", "maxmemory", "0")
	becomesReady(t, s)
}
