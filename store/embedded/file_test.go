package embedded

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.etcd.io/bbolt"

	"verifyd/store"
	st "verifyd/store/storetest"
)

// Released files must open for ever: these bytes do not change.
func TestFormat1(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		s := open(t, dir)
		c := st.Client{T: t, Store: s}
		c.Commit(store.Txn{
			Partition: 7,
			Writes:    []store.Write{{Record: store.Record{Name: "a", Version: 0x0102030405060708, Link: "b", Value: "v"}, TTL: time.Microsecond}},
			Tasks:     []store.Task{{Queue: "q", ID: "id", Body: "body"}},
			Adds:      []store.Add{{Name: "c", Field: "f", N: -2, TTL: time.Microsecond}},
		})
		c.Claim(1, time.Microsecond)
		const now, soon, one = "\x00\x03\x5d\x01\x3b\x37\xe0\x00", "\x00\x03\x5d\x01\x3b\x37\xe0\x01", "\x00\x00\x00\x00\x00\x00\x00\x01"
		got, _ := contents(t, s)
		st.Equal(t, got, map[string]string{
			"verifyd format":          "1",
			"records a":               soon + "\x01\x02\x03\x04\x05\x06\x07\x08\x00\x01bv",
			"counters c":              soon,
			"fields \x00\x01cf":       "\xff\xff\xff\xff\xff\xff\xff\xfe",
			"expiries " + soon + "ra": "",
			"expiries " + soon + "cc": "",
			"tasks " + one:            now + "\x07\x00\x01q\x00\x02idbody",
		})
		leases, err := os.ReadFile(filepath.Join(dir, "verifyd.leases"))
		st.Is(t, err, nil)
		st.Equal(t, string(leases[:28]), one+soon+"\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\x01")
	})
}

func TestGroupsBucket(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s := open(t, dir)
	c := st.Client{T: t, Store: s}
	c.Commit(st.Enqueue("a/1", "", 0), st.Enqueue("a/2", "", 0))
	st.Is(t, s.db.Update(func(tx *bbolt.Tx) error { return tx.DeleteBucket(groupsBucket) }), nil)
	st.Is(t, s.Close(), nil)

	s = open(t, dir)
	c.Store = s
	before, _ := contents(t, s)
	c.Commit(st.Grouped("b", 0, 1)...)
	got, _ := contents(t, s)
	st.Equal(t, got["groups \x00\x00\x00\x00\x00\x00\x00\x03"], "b")
	st.Equal(t, c.Turns(3, 1), "aba")
	c.Commit(store.Txn{Drops: []store.Drop{{Queue: "q", ID: "b/000000"}}})
	got, _ = contents(t, s)
	st.Equal(t, got, before)
}

func FuzzDecodeTask(f *testing.F) {
	f.Add(encodeTask(&task{taskName: taskName{"q", "id"}}, "body"))
	f.Fuzz(func(t *testing.T, stored []byte) {
		if task, body, err := decodeTask(stored); err == nil {
			st.Equal(t, encodeTask(&task, string(body)), stored)
		}
	})
}

func refuses(t *testing.T, dir, why string) {
	t.Helper()
	if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), why) {
		t.Fatalf("Open: %v, want %q", err, why)
	}
}

func TestOpen(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "new", "data")
	s := open(t, dir)
	for name, want := range map[string]os.FileMode{"": 0o700, "verifyd.db": 0o600, "verifyd.leases": 0o600} {
		info, err := os.Stat(filepath.Join(dir, name))
		st.Is(t, err, nil)
		st.Equal(t, info.Mode().Perm(), want)
	}
	st.Is(t, s.Close(), nil)

	path := filepath.Join(dir, "verifyd.db")
	edit := func(change func(*bbolt.Tx) error) {
		db, err := bbolt.Open(path, 0o600, nil)
		st.Is(t, err, nil)
		st.Is(t, db.Update(change), nil)
		st.Is(t, db.Close(), nil)
	}
	edit(func(tx *bbolt.Tx) error { return tx.Bucket(metaBucket).Put(formatKey, []byte("2")) })
	refuses(t, dir, "it has format 2")
	edit(func(tx *bbolt.Tx) error { return tx.DeleteBucket(metaBucket) })
	refuses(t, dir, "not a verifyd store")
	for _, size := range []int{1, 10000} {
		st.Is(t, os.WriteFile(path, []byte(strings.Repeat("text\n", size)), 0o600), nil)
		refuses(t, dir, "not a verifyd store")
	}
	refuses(t, path, "not a directory")
}
