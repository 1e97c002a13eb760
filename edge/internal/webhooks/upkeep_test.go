package webhooks

import (
	"log/slog"
	"strings"
	"testing"

	"verifyd/edge/internal/engine"
	"verifyd/edge/internal/tenants"
	"verifyd/store"
	"verifyd/store/embedded"
)

func TestTenantsThatCannotBeReadForSealingAreLogged(t *testing.T) {
	t.Parallel()
	db, err := embedded.Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if _, err := db.Commit(t.Context(), store.Txn{Writes: []store.Write{store.Put("tenants", "damaged", 0)}}); err != nil {
		t.Fatal(err)
	}
	var log strings.Builder
	directory := tenants.NewDirectory(&engine.Engine{Config: engine.Config{Store: db}}, tenants.Seed{})
	New(Config{Store: db, Tenants: directory, Log: slog.New(slog.NewTextHandler(&log, nil))}).sealURLs(t.Context())
	if !strings.Contains(log.String(), "a backup needs --secret") {
		t.Errorf("the log is %q", log.String())
	}
}
