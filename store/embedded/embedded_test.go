package embedded

import (
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"go.etcd.io/bbolt"

	"verifyd/store"
	st "verifyd/store/storetest"
)

func open(t testing.TB, dir string) *Store {
	t.Helper()
	s, err := Open(dir)
	st.Is(t, err, nil)
	t.Cleanup(func() { st.Is(t, s.Close(), nil) })
	return s
}

func TestContract(t *testing.T) {
	t.Parallel()
	st.Run(t, func(t *testing.T) store.Store { return open(t, t.TempDir()) })
}

func BenchmarkVerification(b *testing.B) { st.Load(b, open(b, b.TempDir())) }

func BenchmarkFairClaim(b *testing.B) { st.FairClaim(b, open(b, b.TempDir())) }

// contents returns every bucket's entries, and the number of the last synced transaction.
func contents(t *testing.T, s *Store) (entries map[string]string, synced int) {
	t.Helper()
	entries = map[string]string{}
	st.Is(t, s.db.View(func(tx *bbolt.Tx) error {
		synced = tx.ID()
		return tx.ForEach(func(name []byte, b *bbolt.Bucket) error {
			return b.ForEach(func(k, v []byte) error {
				entries[string(name)+" "+string(k)] = string(v)
				return nil
			})
		})
	}), nil)
	return entries, synced
}

func TestOnlyChangesAreSynced(t *testing.T) {
	t.Parallel()
	s := open(t, t.TempDir())
	c := st.Client{T: t, Store: s}
	c.Commit(st.Put("a", "", 0), st.Enqueue("a", "", 0))
	_, before := contents(t, s)
	c.Get("a")
	c.Commit(store.Txn{Reads: []store.Read{{Name: "a", Version: 1}}, Drops: []store.Drop{{Queue: "q", ID: "missing"}}})
	lease := c.Claim(1, time.Hour)[0].Lease
	c.Renew(time.Hour, lease)
	c.Release(lease, 0)
	_, after := contents(t, s)
	st.Equal(t, after, before)
}

func TestSweeperErases(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s := open(t, t.TempDir())
		c := st.Client{T: t, Store: s}
		count := func(name string, ttl time.Duration) store.Txn {
			return store.Txn{Adds: []store.Add{{Name: name, Field: "f", N: 1, TTL: ttl}}}
		}
		c.Commit(st.Put("kept", "", time.Second), st.Put("kept", "", time.Hour), count("c", time.Second), count("c", 0))
		want, _ := contents(t, s)
		var txns []store.Txn
		for i := range 2 * sweepLimit {
			txns = append(txns, st.Put(strconv.Itoa(i), "", time.Second), count("c"+strconv.Itoa(i), time.Second))
		}
		c.Commit(txns...)
		time.Sleep(time.Second + sweepEvery)
		synctest.Wait()
		got, _ := contents(t, s)
		st.Equal(t, got, want)
	})
}

func TestClaimWakesOnTime(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		c, start := st.Client{T: t, Store: open(t, t.TempDir())}, time.Now()
		time.AfterFunc(time.Millisecond, func() { c.Commit(st.Enqueue("a", "", 0), st.Enqueue("b", "", 7*time.Millisecond)) })
		c.Claim(2, time.Hour)
		st.Equal(t, time.Since(start), time.Millisecond)
		c.Claim(2, time.Hour)
		st.Equal(t, time.Since(start), 8*time.Millisecond)
	})
}
