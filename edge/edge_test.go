package edge

import (
	"bytes"
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"verifyd/core/abi"
	"verifyd/edge/internal/tenants"
	"verifyd/internal/testonly/peer"
	"verifyd/store"
	"verifyd/store/embedded"
)

// A site is an edge on a store of its own, with the tenant "shop".
type site struct {
	*Edge
	t   *testing.T
	log bytes.Buffer
}

func newSite(t *testing.T, settings string) *site {
	t.Parallel()
	db, err := embedded.Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	s := &site{t: t}
	s.Edge, err = New(t.Context(), Config{
		Store: db, Secrets: []string{strings.Repeat("s", 32)}, AdminToken: "token", Log: slog.New(slog.NewTextHandler(&s.log, nil)),
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	s.post("/admin/v1/tenants", `{"id":"shop","settings":`+settings+`}`)
	return s
}

func (s *site) post(path, body string) {
	s.t.Helper()
	r, w := httptest.NewRequest(http.MethodPost, path, strings.NewReader(body)), httptest.NewRecorder()
	r.Header.Set("Authorization", "Bearer token")
	if s.Admin().ServeHTTP(w, r); w.Code >= 300 {
		s.t.Fatalf("%s gave %d %s", path, w.Code, w.Body)
	}
}

func TestErasingTakesAliasesOutOfTheOperatorsValues(t *testing.T) {
	s := newSite(t, `{"test_recipients":[{"recipient":"kari+ci@example.com","code":"024680"}],
		"fraud":{"allowed_recipients":["kari+shop@example.com","kari+kept@example.com","ola@example.com"]}}`)
	_, err := s.tenants.Update(t.Context(), "shop", func(shop *tenants.Tenant) error {
		return shop.PatchSettings([]byte(`{"test_recipients":null,"fraud":{"allowed_recipients":["kari+kept@example.com"]}}`))
	})
	if err != nil {
		t.Fatal(err)
	}
	s.post("/admin/v1/tenants/shop/recipients/erase", `{"recipient":"kari@example.com"}`)
	shop, err := s.tenants.Get(t.Context(), "shop")
	if err != nil {
		t.Fatal(err)
	}
	operator := shop.OperatorPolicy()
	if left := operator.Fraud.AllowedRecipients; len(operator.TestRecipients) > 0 || !slices.Equal(left, []string{"kari+kept@example.com", "ola@example.com"}) {
		t.Errorf("the operator's values have %v and %v", operator.TestRecipients, left)
	}
}

func TestARestoreThatIsRefusedWritesNothing(t *testing.T) {
	s := newSite(t, `{}`)
	var file bytes.Buffer
	if err := Backup(t.Context(), s.config.Store, &file); err != nil {
		t.Fatal(err)
	}
	if n, err := s.Restore(t.Context(), file.Bytes(), false); n != 1 || err != nil {
		t.Fatalf("its own backup gave %d tenants, %v", n, err)
	}
	for _, second := range []string{"Not an id", "first"} {
		damaged := `{"verifyd_backup":1,"tenants":[{"tenant":{"id":"first"}},{"tenant":{"id":"` + second + `"}}]}`
		_, refusal := s.Restore(t.Context(), []byte(damaged), false)
		if ids, err := s.tenants.IDs(t.Context()); refusal == nil || err != nil || len(ids) != 1 {
			t.Errorf("with %q the restore gave %v, and the store has %v, %v", second, refusal, ids, err)
		}
	}
}

func TestTheLogNamesATenantThatCannotBeRead(t *testing.T) {
	s := newSite(t, `{}`)
	newer := store.Put("tenant:shop", string(rune(abi.Format+1)), 0)
	if _, err := s.config.Store.Commit(t.Context(), store.Txn{Writes: []store.Write{newer}}); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), peer.Patience)
	defer cancel()
	if s.reviewTenants(ctx); !strings.Contains(s.log.String(), "record tenant:shop") {
		t.Errorf("the log has %s", &s.log)
	}
}
