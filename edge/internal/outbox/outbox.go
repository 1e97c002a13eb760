// Package outbox is how notices wait in the store. The core gives each endpoint a whole
// notice. The edge keeps one copy, as a record, and a small task for each endpoint.
package outbox

import (
	"context"
	"slices"
	"strings"
	"time"

	"verifyd/core/abi"
	"verifyd/edge/internal/quota"
	"verifyd/store"
)

// Queues are those that hold notices. Edges of the first release fill and read only the first.
var Queues = []string{abi.WebhookQueue, abi.NoticeQueue}

// RecordPrefix starts the name of a shared notice's record.
const RecordPrefix = "n:"

// A sharedNotice is one that several endpoints wait for.
type sharedNotice struct {
	// Notice is a stored abi.Notice.
	Notice    string
	Endpoints []string
}

func (s *sharedNotice) Fields(c *abi.Codec) {
	c.String(1, &s.Notice)
	c.Strings(2, &s.Endpoints)
}

// recordOf names a notice's record after the id of any of its tasks, which ends in the endpoint.
func recordOf(task string) string {
	return RecordPrefix + task[:max(strings.LastIndexByte(task, '/'), 0)]
}

// isStub reports whether a task's notice leaves the rest to its record.
func isStub(n *abi.Notice) bool { return n.Block == nil && n.Session.Status == "" }

func kindOf(n *abi.Notice) quota.Kind {
	if n.Session.Test {
		return quota.TestNotices
	}
	return quota.Notices
}

// count returns the add for a record or task that comes (+1) or goes (-1).
func count(n *abi.Notice, text string, sign int) store.Add {
	return quota.NoticeAdd(n.Session.Tenant, kindOf(n), time.UnixMilli(n.At), sign*(quota.EntryBytes+len(text)))
}

// Fold turns the notices among a transaction's tasks into their stored form, and returns their size.
func Fold(txn *store.Txn) (kind quota.Kind, size int64) {
	for i := range txn.Tasks {
		var n abi.Notice
		if first := txn.Tasks[i]; first.Queue != abi.WebhookQueue || abi.DecodeStored(first.Body, &n) != nil {
			continue
		}
		name, shared := recordOf(txn.Tasks[i].ID), sharedNotice{Notice: txn.Tasks[i].Body}
		var same []*store.Task
		for j := range txn.Tasks {
			if t := &txn.Tasks[j]; t.Queue == abi.WebhookQueue && recordOf(t.ID) == name {
				same = append(same, t)
			}
		}
		add := count(&n, "", 0)
		for _, t := range same {
			if t.Queue, t.Group = abi.NoticeQueue, n.Session.Tenant; len(same) > 1 {
				endpoint := t.ID[strings.LastIndexByte(t.ID, '/')+1:]
				shared.Endpoints = append(shared.Endpoints, endpoint)
				t.Body = abi.EncodeStored(&abi.Notice{Endpoint: endpoint, Event: n.Event, At: n.At, Session: abi.Session{Tenant: n.Session.Tenant, Test: n.Session.Test}})
			}
			add.N += count(&n, t.Body, +1).N
		}
		if len(same) > 1 {
			txn.Writes = append(txn.Writes, store.Put(name, abi.EncodeStored(&shared), quota.NoticeLife))
			add.N += count(&n, shared.Notice, +1).N
		}
		txn.Adds = append(txn.Adds, add)
		kind, size = kindOf(&n), size+add.N
	}
	return kind, size
}

// A Task is one endpoint's wait for a notice.
type Task struct {
	store.Claimed
	// Head has at least the notice's endpoint, event, time and tenant.
	Head abi.Notice
	// record is the notice's, as it was last read.
	record store.Record
}

// Parse reads a task of one of the Queues.
func Parse(claimed store.Claimed) (*Task, error) {
	t := &Task{Claimed: claimed}
	return t, abi.DecodeStored(claimed.Body, &t.Head)
}

// Notice returns the whole notice, or nil if it has been erased.
func (t *Task) Notice(ctx context.Context, s store.Store) (n *abi.Notice, err error) {
	if !isStub(&t.Head) {
		return &t.Head, nil
	}
	if t.record, err = store.Get(ctx, s, t.Partition, recordOf(t.ID)); err != nil || t.record.Version == store.Absent {
		return nil, err
	}
	if n, err = ParseRecord(t.record); err == nil {
		n.Endpoint = t.Head.Endpoint
	}
	return n, err
}

// ParseRecord returns the notice in a shared one's record.
func ParseRecord(r store.Record) (*abi.Notice, error) {
	var shared sharedNotice
	if err := abi.DecodeStored(r.Value, &shared); err != nil {
		return nil, err
	}
	n := new(abi.Notice)
	return n, abi.DecodeStored(shared.Notice, n)
}

// Drop removes the task, and with the last of a notice's tasks its record.
func (t *Task) Drop(ctx context.Context, s store.Store) error {
	for {
		txn, err := t.dropping()
		if err != nil {
			return err
		}
		results, err := s.Commit(ctx, txn)
		if err != nil || results[0].Committed {
			return err
		}
		t.record = results[0].Current[0]
	}
}

func (t *Task) dropping() (store.Txn, error) {
	txn := store.Txn{Partition: t.Partition, Drops: []store.Drop{{Queue: t.Queue, ID: t.ID}}}
	if t.Queue != abi.NoticeQueue || t.Head.Session.Tenant == "" {
		return txn, nil // It was never counted, or cannot be read.
	}
	add := count(&t.Head, t.Body, -1)
	if isStub(&t.Head) {
		name := recordOf(t.ID)
		txn.Reads = []store.Read{{Name: name, Version: t.record.Version}}
		var shared sharedNotice
		if t.record.Version != store.Absent {
			if err := abi.DecodeStored(t.record.Value, &shared); err != nil {
				return txn, err
			}
		}
		i := slices.Index(shared.Endpoints, t.Head.Endpoint)
		if i < 0 {
			return txn, nil
		}
		write := store.Delete(name)
		if shared.Endpoints = slices.Delete(shared.Endpoints, i, i+1); len(shared.Endpoints) > 0 {
			write = store.Put(name, abi.EncodeStored(&shared), max(quota.NoticeLife-time.Since(time.UnixMilli(t.Head.At)), time.Minute))
		} else {
			add.N += count(&t.Head, shared.Notice, -1).N
		}
		txn.Writes = []store.Write{write}
	}
	txn.Adds = []store.Add{add}
	return txn, nil
}
