package compat

import (
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// A browser sends a host's cookies to all of its ports, as it would to a load balancer.
func TestAReleasedEdgeGivesASupportKeyNoRightToWrite(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		store := rig.On(peer.Valkey(t))
		old, today := r.old.Edge(t, "edge", store...), r.today.Edge(t, "edge", store...)
		for kind, writes := range map[string]bool{"--dashboard": true, "--support": false} {
			key := today.NewKey("default", kind)
			for _, entrance := range []*rig.Server{old, today} {
				v := entrance.Visit()
				v.Post("/sign-in", "key", key)
				v.URL = old.Admin.URL
				v.Get("/tenants/default/keys")
				if made := strings.Contains(v.Post("/tenants/default/keys", "kind", "api").Body, `id="secret"`); made != writes {
					t.Errorf("a key made with %s has made another on the released edge: %v", kind, made)
				}
			}
		}
	})
}
