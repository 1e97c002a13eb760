package tenants

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"verifyd/edge/internal/engine"
	"verifyd/store"
	"verifyd/store/embedded"
)

type countingStore struct {
	store.Store
	commits int
}

func (s *countingStore) Commit(ctx context.Context, txns ...store.Txn) ([]store.Result, error) {
	s.commits++
	return s.Store.Commit(ctx, txns...)
}

func TestAKeyIsReadAgainInOneRoundTrip(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		db, err := embedded.Open(t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		counted, hash := &countingStore{Store: db}, hashKey("the key")
		d := NewDirectory(&engine.Engine{Config: engine.Config{Store: counted}}, Seed{})
		write := func(writes ...store.Write) {
			if _, err := db.Commit(t.Context(), store.Txn{Partition: partition, Writes: writes}); err != nil {
				t.Fatal(err)
			}
		}
		giveKeyTo := func(id string) {
			write(store.Put(keyRecord(hash), encode(id), 0), store.Put(tenantRecord(id), encode(Tenant{ID: id, Keys: []Key{{Kind: APIKey, Hash: hash}}}), 0))
		}
		opens := func(want string, roundTrips int) {
			t.Helper()
			time.Sleep(maxAge)
			counted.commits = 0
			var got string
			if account, err := d.Authenticate(t.Context(), "the key"); err == nil {
				got = account.ID
			}
			if got != want || counted.commits != roundTrips {
				t.Errorf("the key opens %q in %d round trips, want %q in %d", got, counted.commits, want, roundTrips)
			}
		}
		opens("", 1)
		giveKeyTo("shop")
		opens("shop", 2)
		opens("shop", 1)
		giveKeyTo("other")
		opens("other", 2)
		write(store.Delete(keyRecord(hash)))
		opens("", 1)
	})
}
