// Package embedded is the store of a single process: a bbolt file, and beside it
// a small file of leases. docs/operators/storage.md gives the format of both.
package embedded

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"go.etcd.io/bbolt"

	"verifyd/store"
	"verifyd/store/internal/group"
)

const sweepEvery = time.Second

// Store implements store.Store.
type Store struct {
	db     *bbolt.DB
	path   string
	line   *group.Line
	queues *queues
	// failure is why a write to disk failed, until tryDisk has found room again.
	failure atomic.Pointer[error]
	// readers is shared by all who read the file outside the writer.
	readers sync.RWMutex

	closing chan struct{}
	writer  sync.WaitGroup
	close   func() error
}

var _ store.Store = (*Store)(nil)

// Open opens the store in dir, and creates it if there is none.
func Open(dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("create the data folder: %w", err)
	}
	db, err := openFile(filepath.Join(dir, "verifyd.db"))
	if err != nil {
		return nil, err
	}
	queues, err := loadQueues(db, filepath.Join(dir, "verifyd.leases"))
	if err != nil {
		return nil, errors.Join(fmt.Errorf("load the queues in %s: %w", dir, err), db.Close())
	}
	s := &Store{db: db, path: db.Path(), line: group.NewLine(), queues: queues, closing: make(chan struct{})}
	s.close = sync.OnceValue(func() error {
		s.line.Close()
		close(s.closing)
		s.writer.Wait()
		return errors.Join(s.queues.close(), s.db.Close())
	})
	s.tryDisk()
	s.writer.Go(s.write)
	return s, nil
}

// Close implements store.Store.
func (s *Store) Close() error { return s.close() }

// Commit implements store.Store. It returns once the transactions are on disk.
func (s *Store) Commit(ctx context.Context, txns ...store.Txn) ([]store.Result, error) {
	if err := group.Validate(txns); err != nil {
		return nil, err
	}
	return s.line.Commit(ctx, txns)
}

// Ping implements store.Store. It fails from a failed write until the disk has room again.
func (s *Store) Ping(context.Context) error {
	select {
	case <-s.closing:
		return group.ErrClosed
	default:
	}
	if err := s.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// write is the only goroutine that changes the bbolt file.
func (s *Store) write() {
	sweep, limit := time.NewTimer(0), sweepLimit
	defer sweep.Stop()
	for {
		select {
		case <-s.closing:
			return
		case <-s.line.Ready():
			s.commit(s.line.Take())
		case <-sweep.C:
			more := false
			err := s.update(func(u *update) { more = u.sweep(limit) })
			// Erasing needs free pages too, so on a full disk it starts small.
			if limit = min(2*limit, sweepLimit); err != nil {
				limit = 1
			}
			if s.failure.Load() != nil {
				s.tryDisk()
			}
			if more && err == nil {
				sweep.Reset(0)
			} else {
				sweep.Reset(sweepEvery)
			}
		}
	}
}

// commit leaves the last room on a disk to what is not new work.
func (s *Store) commit(batch group.Batch) {
	if failure := s.failure.Load(); failure != nil {
		batch = batch.RefuseNewWork(*failure)
	}
	results := make([]store.Result, len(batch.Txns))
	batch.Finish(results, s.update(func(u *update) {
		for i := range batch.Txns {
			results[i] = u.apply(&batch.Txns[i])
		}
	}))
}

// view runs a read transaction that Scrub can wait for.
func (s *Store) view(read func(*bbolt.Tx) error) error {
	s.readers.RLock()
	defer s.readers.RUnlock()
	return s.db.View(read)
}

// update runs change in one bbolt transaction, which costs an fsync only if
// something changed.
func (s *Store) update(change func(*update)) error {
	tx, err := s.db.Begin(true)
	if err != nil {
		return s.fail(err)
	}
	defer func() { _ = tx.Rollback() }() // It fails only after Commit.
	u, err := newUpdate(tx, s.queues)
	if err != nil {
		return s.fail(err)
	}
	change(u)
	if u.err != nil {
		return s.fail(u.err)
	}
	if !u.dirty {
		return nil
	}
	if err := tx.Commit(); err != nil {
		return s.fail(err)
	}
	s.queues.publish(u.changed)
	return nil
}

func (s *Store) fail(cause error) error {
	err := unavailable(cause)
	s.failure.Store(&err)
	return err
}

func unavailable(cause error) error {
	if cause == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", store.ErrUnavailable, cause)
}

// micros is a moment, in microseconds since 1970.
type micros int64

func now() micros { return micros(time.Now().UnixMicro()) }

func (m micros) add(d time.Duration) micros { return m + micros(max(d, 0).Microseconds()) }
