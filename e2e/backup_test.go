package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestBackupMovesTheEmbeddedStoreToValkey(t *testing.T) {
	t.Parallel()
	data, file := t.TempDir(), filepath.Join(t.TempDir(), "backup.json")
	s := rig.Dev(t, "--data", data)
	furnish(s)
	shop := s.Tenant("shop", `{"sms_sender":"Shop"}`)
	id := shop.Start(plainSMS).ID
	shop.Becomes(id, "delivered")
	shop.Verifies(id, s.Code(id))
	usage, domains := shop.Do("GET", "/v1/usage", "").Body, s.Do("GET", "/v1/domains", "").Body

	rig.Fails(t, "backup", file, "--data", data).Has("--admin-token")
	s.CLI("backup", file, "--data", data)
	s.Stop()
	rig.Succeeds(t, "backup", "--data", data).Has(`"shop"`)
	rig.Fails(t, "backup", "--data", t.TempDir()).Has("holds no store")
	rig.Lacks(t, textAt(t, file), shop.Key, "024680")

	v := peer.Valkey(t)
	restore := append([]string{"restore", file}, rig.On(v)...)
	rig.Fails(t, restore...).Has("--old-secret")
	if strings.Contains(v.Dump(), "shop") {
		t.Fatal("a refused restore wrote something")
	}
	spare := t.TempDir()
	rig.Succeeds(t, "restore", file, "--data", spare, "--lost-secret").Has("the DKIM key of example.test")
	rig.Succeeds(t, "restore", file, "--data", spare, "--old-secret", "file:"+filepath.Join(data, "secret")).Has("Restored")
	rig.Succeeds(t, "doctor", "--data", spare).Has("opens all")
	restore = append(restore, "--old-secret", "file:"+filepath.Join(data, "secret"))
	rig.Succeeds(t, restore...).Has("Restored 2 tenants")
	rig.Succeeds(t, restore...).Has("Restored 2 tenants")

	moved := rig.Dev(t, rig.On(v)...)
	shop = moved.With(shop.Key)
	if got := shop.Do("GET", "/v1/usage", "").Body; got != usage || !strings.Contains(got, `"cost":160`) {
		t.Errorf("usage %s, want %s", got, usage)
	}
	if got := moved.Do("GET", "/v1/domains", "").Body; got != domains {
		t.Errorf("domains %s, want %s", got, domains)
	}
	moved.Verifies(moved.Start(`{"recipient":"+4790000000"}`).ID, "024680")
	rig.Succeeds(t, append([]string{"doctor"}, rig.On(v)...)...).Has("opens all")

	moved.CLI("tenant", "update", "shop", "--sms-sender", "Newer")
	rig.Fails(t, restore...).Has("--overwrite")
	rig.Succeeds(t, append(restore, "--overwrite")...).Has("Restored")
}
