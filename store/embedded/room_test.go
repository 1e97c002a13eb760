package embedded

import (
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"verifyd/store"
	st "verifyd/store/storetest"
)

func TestFailedWriteAppliesNothing(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s := open(t, t.TempDir())
		c := st.Client{T: t, Store: s}
		synctest.Wait()
		s.db.MaxSize = 1 << 20
		txn := st.Enqueue("a", "", 0)
		txn.Writes = st.Put("big", strings.Repeat("x", 2<<20), 0).Writes
		_, err := s.Commit(t.Context(), txn)
		st.Is(t, err, store.ErrUnavailable)
		st.Is(t, s.Ping(t.Context()), store.ErrUnavailable)
		st.Equal(t, c.Backlog(), store.Backlog{})
		st.Equal(t, c.Get("big").Version, store.Absent)
		time.Sleep(sweepEvery)
		synctest.Wait()
		st.Is(t, s.Ping(t.Context()), nil)
	})
}

func TestFullDiskRefusesNewWorkUntilThereIsRoom(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s := open(t, t.TempDir())
		c := st.Client{T: t, Store: s}
		synctest.Wait()
		s.db.MaxSize = 1 << 20
		started := 0
		start := func() error {
			started++
			txn := st.Put(strconv.Itoa(started), strings.Repeat("x", 20_000), time.Minute)
			txn.NewWork = true
			_, err := s.Commit(t.Context(), txn)
			return err
		}
		for start() == nil {
		}
		for range 5 {
			c.Commit(store.Txn{Adds: []store.Add{{Name: "small", N: 1}}})
			time.Sleep(sweepEvery)
			synctest.Wait()
			st.Is(t, s.Ping(t.Context()), store.ErrUnavailable)
			st.Is(t, start(), store.ErrUnavailable)
		}

		// What expires makes room, though the file cannot grow.
		time.Sleep(time.Minute)
		synctest.Wait()
		st.Is(t, s.Ping(t.Context()), nil)
		st.Is(t, start(), nil)
		entries, _ := contents(t, s)
		for key := range entries {
			st.Equal(t, strings.HasPrefix(key, string(ballastBucket)), false)
		}
	})
}
