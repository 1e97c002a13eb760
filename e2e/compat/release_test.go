package compat

import (
	"path/filepath"
	"testing"

	"verifyd/e2e/internal/rig"
)

// A release is a built checkout.
type release struct {
	dir string
	// old is its program. The clients of that and of today know only its OpenAPI file.
	old, today rig.Build
}

func (r release) path(name string) string { return filepath.Join(r.dir, name) }

// eachRelease runs a test for each of rig.Releases.
func eachRelease(t *testing.T, test func(*testing.T, release)) {
	t.Parallel()
	for _, commit := range rig.Releases {
		t.Run(commit, func(t *testing.T) {
			t.Parallel()
			r := release{dir: rig.Checkout(t, commit)}
			r.today.Manner = rig.Manner{OpenAPI: r.path("edge/internal/api/openapi.yaml"), Patient: true}
			r.old = rig.Build{Path: r.path("bin/verifyd"), Manner: r.today.Manner}
			test(t, r)
		})
	}
}
