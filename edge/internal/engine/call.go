package engine

import (
	"errors"
	"slices"
	"sync"
	"time"

	"verifyd/core/abi"
	"verifyd/edge/internal/wasm"
	"verifyd/store"
)

// A call is one event on its way through the core and the store.
type call struct {
	wasm.Call
	policy *Policy
	// known holds the records that the next decision is given.
	known []store.Record
	// task is the lease of the task that the event came from, if any. The task
	// is dropped in the same transaction as the last decision.
	task *store.Lease
	// recounts is how often a bound of its counts has failed.
	recounts int
	charge   charge
	// txn is the latest decision, in the store's terms.
	txn store.Txn
}

// spareCalls holds calls that have ended, for the room in their lists.
var spareCalls = sync.Pool{New: func() any { return new(call) }}

// recycle ends a call, whose reply stays valid. Each list that it keeps is emptied before its next use.
func (c *call) recycle() {
	*c = call{Call: wasm.Call{In: abi.Input{Records: c.In.Records}, Out: c.Out}, known: c.known, txn: c.txn}
	spareCalls.Put(c)
}

// prepare turns the decision into c.txn, and reports whether that needs a commit.
// A decision that only read still does, so that a guess never becomes an answer.
func (c *call) prepare() bool {
	out, txn := &c.Out, &c.txn
	*txn = store.Txn{
		Partition: store.Partition(out.Partition), NewWork: c.In.Event.Start != nil && len(out.Writes) > 0,
		Reads: txn.Reads[:0], Writes: txn.Writes[:0], Drops: txn.Drops[:0], Tasks: txn.Tasks[:0], Adds: txn.Adds[:0],
	}
	for _, name := range out.Reads {
		txn.Reads = append(txn.Reads, store.Read{Name: name, Version: c.version(name)})
	}
	for _, w := range out.Writes {
		write := store.Delete(w.Name)
		if w.Value != "" {
			write = store.Put(w.Name, w.Value, milliseconds(w.TTL))
			write.Link = w.Link
		}
		txn.Writes = append(txn.Writes, write)
	}
	for _, d := range out.Drops {
		txn.Drops = append(txn.Drops, store.Drop(d))
	}
	for _, t := range out.Tasks {
		task := store.Task{Queue: t.Queue, ID: t.ID, Body: t.Body, After: milliseconds(t.After)}
		if slices.Contains(abi.Channels, t.Queue) {
			task.Group = c.In.Event.Tenant
		}
		txn.Tasks = append(txn.Tasks, task)
	}
	for _, a := range out.Adds {
		txn.Adds = append(txn.Adds, store.Add{Name: a.Name, Field: a.Field, N: a.N, TTL: milliseconds(a.TTL)})
	}
	if c.task != nil && out.Then == nil && !c.postponed() {
		// The last decision on a task is about its session, so this changes the
		// partition only when the decision touched none.
		txn.Partition = c.task.Partition
		txn.Drops = append(txn.Drops, store.Drop{Queue: c.task.Queue, ID: c.task.ID})
	}
	return len(txn.Reads)+len(txn.Writes)+len(txn.Drops)+len(txn.Tasks) > 0 || out.Then != nil
}

// postponed reports whether this edge could not decide, though another might.
func (c *call) postponed() bool {
	return c.Out.Reply.Refusal != nil && c.Out.Reply.Refusal.Code == abi.Unavailable
}

// failure returns why a call's task is still in its queue, or nil.
func (c *call) failure() error {
	if c.Err == nil && c.postponed() {
		return c.Out.Reply.Refusal
	}
	return c.Err
}

func (c *call) version(name string) store.Version {
	for _, r := range c.known {
		if r.Name == name {
			return r.Version
		}
	}
	return store.Absent
}

// checkReply makes sure that a core, which the operator can replace, answered
// what it was asked.
func (c *call) checkReply() error {
	reply, event := &c.Out.Reply, &c.In.Event
	answered := reply.Session != nil && (event.Check == nil || reply.Verdict != nil)
	switch {
	case event.Configure != nil:
		answered = reply.Policy != nil
	case event.Find, event.Outcome != nil, event.Timer != nil:
		answered = true
	case event.Tally != nil, event.Unblock != "":
		answered = reply.Guard != nil
	}
	if !answered && reply.Refusal == nil && c.Out.Then == nil {
		return errors.New("the core failed: its reply does not answer the event")
	}
	return nil
}

func milliseconds(n int64) time.Duration { return time.Duration(n) * time.Millisecond }
