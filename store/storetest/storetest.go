// Package storetest holds the tests and the benchmark that every back end of
// package store must pass.
package storetest

import (
	"context"
	"errors"
	"reflect"
	"testing"
	"time"

	"verifyd/internal/testonly/peer"
	"verifyd/store"
)

const (
	// long does not pass during a test, and brief is waited for.
	long  = time.Hour
	brief = 30 * time.Millisecond
)

// Run tests the contract. open returns an empty store, and closes it when its test ends.
func Run(t *testing.T, open func(*testing.T) store.Store) {
	for name, test := range map[string]func(Client){
		"binary data":            binaryData,
		"conflict":               conflictAppliesNothing,
		"links":                  links,
		"record expiry":          recordExpiry,
		"counters":               counters,
		"counter expiry":         counterExpiry,
		"parallel increments":    parallelIncrements,
		"large batches":          largeBatches,
		"limits":                 limits,
		"cancelled commits":      cancelledCommits,
		"earliest first":         earliestFirst,
		"groups take turns":      groupsTakeTurns,
		"returned tasks":         returnedTasksKeepTheirGroup,
		"dropped tasks":          droppedTasksCostNoTurn,
		"oldest":                 oldest,
		"claim waits":            claimWaits,
		"lapse":                  lapse,
		"renew and release":      renewAndRelease,
		"drop and replace":       dropAndReplace,
		"each task claimed once": eachTaskClaimedOnce,
		"scans":                  scans,
		"close":                  closed,
		"model":                  againstModel,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(Client{t, open(t)})
		})
	}
}

// A Client calls a store, and fails its test on any error.
type Client struct {
	T     *testing.T
	Store store.Store
}

// Equal fails the test unless got and want are deeply equal.
func Equal[V any](t testing.TB, got, want V) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got  %+v\nwant %+v", got, want)
	}
}

// Is fails the test unless err wraps want, which may be nil.
func Is(t testing.TB, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got the error %v, want %v", err, want)
	}
}

// Put returns a transaction that writes one record, in partition 0.
func Put(name, value string, ttl time.Duration) store.Txn {
	return store.Txn{Writes: []store.Write{{Record: store.Record{Name: name, Version: 1, Value: value}, TTL: ttl}}}
}

// Enqueue returns a transaction that adds one task to the queue "q", in partition 0.
func Enqueue(id, body string, after time.Duration) store.Txn {
	return store.Txn{Tasks: []store.Task{{Queue: "q", ID: id, Body: body, After: after}}}
}

// Commit returns the transactions' results.
func (c Client) Commit(txns ...store.Txn) []store.Result {
	c.T.Helper()
	results, err := c.Store.Commit(c.T.Context(), txns...)
	Is(c.T, err, nil)
	Equal(c.T, len(results), len(txns))
	return results
}

// Get reads a record of partition 0.
func (c Client) Get(name string) store.Record {
	c.T.Helper()
	return c.Commit(store.Txn{Reads: []store.Read{{Name: name, Version: store.NewVersion()}}})[0].Current[0]
}

// Claim waits for tasks of the queue "q".
func (c Client) Claim(limit int, lease time.Duration) []store.Claimed {
	c.T.Helper()
	ctx, cancel := context.WithTimeout(c.T.Context(), peer.Patience)
	defer cancel()
	claimed, err := c.Store.Claim(ctx, "q", limit, lease)
	Is(c.T, err, nil)
	return claimed
}

// Backlog counts the queue "q". It leaves out Oldest, so that the result can be compared.
func (c Client) Backlog() store.Backlog {
	c.T.Helper()
	backlog, err := c.Store.Backlog(c.T.Context(), "q")
	Is(c.T, err, nil)
	backlog.Oldest = 0
	return backlog
}

// Counter returns the fields of one counter.
func (c Client) Counter(name string) map[string]int64 {
	c.T.Helper()
	counters, err := c.Store.Counters(c.T.Context(), name)
	Is(c.T, err, nil)
	return counters[0]
}

// Renew reports which leases are held.
func (c Client) Renew(lease time.Duration, leases ...store.Lease) []bool {
	c.T.Helper()
	held, err := c.Store.Renew(c.T.Context(), leases, lease)
	Is(c.T, err, nil)
	return held
}

// Release gives a task back.
func (c Client) Release(lease store.Lease, after time.Duration) {
	c.T.Helper()
	Is(c.T, c.Store.Release(c.T.Context(), lease, after), nil)
}

// Unavailable checks that every method fails with store.ErrUnavailable.
func (c Client) Unavailable() {
	c.T.Helper()
	ctx, cancel := context.WithTimeout(c.T.Context(), peer.Patience)
	defer cancel()
	lease := store.Lease{Queue: "q", ID: "none", Claims: 1}
	_, commitErr := c.Store.Commit(ctx, Put("unavailable", "", 0))
	_, claimErr := c.Store.Claim(ctx, "q", 1, long)
	_, renewErr := c.Store.Renew(ctx, []store.Lease{lease}, long)
	_, backlogErr := c.Store.Backlog(ctx, "q")
	_, countersErr := c.Store.Counters(ctx, "c")
	for _, err := range []error{commitErr, claimErr, renewErr, backlogErr, countersErr, c.Store.Release(ctx, lease, 0), c.Store.Ping(ctx)} {
		Is(c.T, err, store.ErrUnavailable)
	}
}
