package people

import (
	"context"
	"errors"
	"slices"
	"time"

	"verifyd/core/abi"
	"verifyd/edge/internal/outbox"
	"verifyd/edge/internal/tenants"
	"verifyd/store"
)

// batch is how many changes share a round trip.
const batch = 256

// Patience is how long a caller's answer may wait for an erasure, which takes longer the more the store holds.
const Patience = 10 * time.Minute

// Erased says what erasing has done, and what it has left.
type Erased struct {
	Sessions int
	// CountsUntil is when the times of the person's sends and wrong codes stop counting
	// against limits, in Unix milliseconds. They are kept until then, under a keyed hash.
	CountsUntil int64
	// ListedIn names the settings that hold the person. They are the tenant's to change.
	ListedIn []string
}

type scanner interface {
	store.Store
	store.Scanner
}

// An erasure is the work of one Erase.
type erasure struct {
	*Person
	Erased
	store scanner
	// sessions holds the ids of the person's sessions, and whether each has a record.
	sessions map[string]bool
	// histories are the spellings of the person that have a record.
	histories []string
	// excepted are the spellings of the person on the operator's lists of exceptions.
	excepted []string
	suspects []suspect
}

// Erase removes all that the store has about the person. No index leads to all of it, so it
// reads the whole store twice. If it fails, calling it again finishes the work.
func (p *Person) Erase(ctx context.Context) (Erased, error) {
	e := &erasure{Person: p, sessions: map[string]bool{}}
	var ok bool
	if e.store, ok = p.engine.Store.(scanner); !ok {
		return Erased{}, errors.New("erasing needs a store that is a store.Scanner")
	}
	err := p.engine.Erasing(ctx, p.account.ID, func(ctx context.Context) error {
		// Sessions go late, since only they lead to the rest. Until then they can gain tasks.
		for _, step := range []func(context.Context) error{e.find, e.dropTasks, e.dropTraces, e.dropSessions, e.dropTasks, e.forget, e.note, e.scrub} {
			if err := step(ctx); err != nil {
				return err
			}
		}
		return nil
	})
	return e.Erased, err
}

func (e *erasure) owns(session string) bool {
	_, owned := e.sessions[session]
	return owned
}

// ownsTask reports whether a task is about one of the person's sessions, whose id starts its own.
func (e *erasure) ownsTask(id string) bool { return e.owns(id[:min(len(id), abi.SessionIDLength)]) }

func (e *erasure) dropTasks(ctx context.Context) error {
	if len(e.sessions) == 0 {
		return nil
	}
	var drops []store.Txn
	for _, queue := range append([]string{abi.NoticeQueue}, abi.Queues...) {
		err := e.store.ScanTasks(ctx, queue, func(task store.Claimed) error {
			switch {
			case !e.ownsTask(task.ID):
			case queue == abi.NoticeQueue:
				t, _ := outbox.Parse(task) // One that cannot be read is dropped all the same.
				return t.Drop(ctx, e.store)
			default:
				drops = append(drops, store.Txn{Partition: task.Partition, Drops: []store.Drop{{Queue: queue, ID: task.ID}}})
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return e.commit(ctx, drops)
}

func (e *erasure) dropSessions(ctx context.Context) error {
	var txns []store.Txn
	for id, stored := range e.sessions {
		if stored {
			txns = append(txns, store.Txn{Partition: store.Partition(abi.SessionPartition(id)), Writes: []store.Write{store.Delete(abi.SessionRecord(id))}})
		}
	}
	e.Sessions = len(txns)
	return e.commit(ctx, txns)
}

func (e *erasure) commit(ctx context.Context, txns []store.Txn) error {
	for some := range slices.Chunk(txns, batch) {
		if _, err := e.store.Commit(ctx, some...); err != nil {
			return err
		}
	}
	return nil
}

func (e *erasure) forget(ctx context.Context) error {
	for _, name := range slices.Concat(e.names, e.histories) {
		reply, err := e.ask(ctx, abi.PersonForget, name)
		if err != nil {
			return err
		}
		e.CountsUntil = max(e.CountsUntil, reply.Standing.CountsUntil)
	}
	return nil
}

// note comes before scrub, since it also takes the person out of the tenant's record.
func (e *erasure) note(ctx context.Context) error {
	if err := e.directory.Forget(ctx, e.account.ID, append(e.excepted, e.Recipient)); err != nil {
		return err
	}
	return e.directory.Note(ctx, e.account.ID, tenants.Erased, e.Recipient)
}

func (e *erasure) scrub(ctx context.Context) error {
	if scrubber, ok := e.store.(store.Scrubber); ok {
		return scrubber.Scrub(ctx)
	}
	return nil
}
