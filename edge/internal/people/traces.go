package people

import (
	"context"
	"slices"
	"strings"
	"time"

	"verifyd/core/abi"
	"verifyd/core/seal"
	"verifyd/internal/httproute"
	"verifyd/store"
)

// A trace is a kind of record that is about sessions, but is not named after a recipient.
type trace struct {
	prefix string
	// erase returns the write that takes the person out of a record, or nil if it does not hold them.
	erase func(context.Context, store.Record) (*store.Write, error)
}

func (e *erasure) dropTraces(ctx context.Context) error {
	if len(e.sessions) == 0 {
		return nil
	}
	jobKeys := seal.DeriveKeys(e.engine.Secrets, seal.ForJobs)
	traces := []trace{
		{"i:" + e.account.ID + ":", e.idempotencyKey},
		{"c:" + e.account.ID + ":", e.reference},
		{"m:", e.receipts},
		{"note:", func(_ context.Context, r store.Record) (*store.Write, error) {
			return deleteIf(e.ownsTask(strings.TrimPrefix(r.Name, "note:")), r), nil
		}},
		{httproute.TicketPrefix, func(_ context.Context, r store.Record) (*store.Write, error) {
			ticket, err := httproute.Tickets{Keys: jobKeys}.Open(r)
			return deleteIf(err == nil && e.owns(ticket.Session), r), nil // Nobody can read one that does not open.
		}},
	}
	var prefixes []string
	for _, t := range traces {
		prefixes = append(prefixes, t.prefix)
	}
	return e.store.ScanRecords(ctx, prefixes, func(p store.Partition, r store.Record) error {
		t := traces[slices.IndexFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(r.Name, prefix) })]
		for r.Version != store.Absent {
			write, err := t.erase(ctx, r)
			if write == nil || err != nil {
				return err
			}
			results, err := e.store.Commit(ctx, store.Txn{Partition: p, Reads: []store.Read{{Name: r.Name, Version: r.Version}}, Writes: []store.Write{*write}})
			if err != nil || results[0].Committed {
				return err
			}
			r = results[0].Current[0]
		}
		return nil
	})
}

func deleteIf(condition bool, r store.Record) *store.Write {
	if !condition {
		return nil
	}
	return new(store.Delete(r.Name))
}

type storedClaim struct{ session string }

func (k *storedClaim) Fields(c *abi.Codec) { c.String(2, &k.session) }

func (e *erasure) idempotencyKey(_ context.Context, r store.Record) (*store.Write, error) {
	var k storedClaim
	err := abi.DecodeStored(r.Value, &k)
	return deleteIf(e.owns(k.session), r), err
}

// A storedList is a reference's index or an SMSC id's messages: entries that each start with a session's 16 bytes, and a time.
type storedList struct {
	entries []string
	until   int64
}

func (l *storedList) Fields(c *abi.Codec) {
	c.Strings(1, &l.entries)
	c.Int(2, &l.until)
}

type storedEntry struct{ session string }

func (n *storedEntry) Fields(c *abi.Codec) { c.String(1, &n.session) }

func sessionOf(entry string) string {
	var n storedEntry
	if abi.Decode(entry, &n) != nil || len(n.session) != 16 {
		return ""
	}
	return abi.SessionID(n.session)
}

// others returns a record's list without the person's entries, or nil if it has none of them.
func (e *erasure) others(r store.Record) (*storedList, error) {
	l := new(storedList)
	err := abi.DecodeStored(r.Value, l)
	all := len(l.entries)
	if l.entries = slices.DeleteFunc(l.entries, func(entry string) bool { return e.owns(sessionOf(entry)) }); err != nil || len(l.entries) == all {
		return nil, err
	}
	return l, nil
}

// reference keeps a client reference only if someone else's session has it too.
func (e *erasure) reference(ctx context.Context, r store.Record) (*store.Write, error) {
	l, err := e.others(r)
	if l == nil {
		return nil, err
	}
	for _, entry := range l.entries {
		id := sessionOf(entry)
		session, err := store.Get(ctx, e.store, store.Partition(abi.SessionPartition(id)), abi.SessionRecord(id))
		if err != nil || session.Version != store.Absent {
			return new(store.Put(r.Name, abi.EncodeStored(l), max(time.Until(time.UnixMilli(l.until)), time.Second))), err
		}
	}
	return deleteIf(true, r), nil
}

// receipts keeps the messages of others to which an SMSC gave the same id, for as long as a session can live.
func (e *erasure) receipts(_ context.Context, r store.Record) (*store.Write, error) {
	l, err := e.others(r)
	if l == nil || len(l.entries) == 0 && l.until == 0 {
		return deleteIf(l != nil, r), err
	}
	return new(store.Put(r.Name, abi.EncodeStored(l), abi.MaxTTLSeconds*time.Second)), nil
}
