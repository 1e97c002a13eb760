package e2e

import (
	"testing"

	"verifyd/e2e/internal/rig"
)

// The rig checks every answer of every test against this file.
func TestTheOpenAPIFileIsServed(t *testing.T) {
	t.Parallel()
	source := textAt(t, rig.OpenAPIFile())
	if served := rig.Dev(t).Do("GET", "/openapi.yaml", "").Want(200).Body; served != source {
		t.Errorf("the served file has %d bytes and differs from the source's %d", len(served), len(source))
	}
}
