package embedded

import (
	"bytes"
	"context"

	"go.etcd.io/bbolt"

	"verifyd/store"
)

// scanPage bounds how long a scan holds a read transaction, during which no freed page is reused.
const scanPage = 500

var _ store.Scanner = (*Store)(nil)

// ScanRecords implements store.Scanner.
func (s *Store) ScanRecords(ctx context.Context, prefixes []string, visit func(store.Partition, store.Record) error) error {
	read := func(key, value []byte) (store.Record, bool, error) {
		d := decoder{rest: value}
		live := !micros(d.number()).passed(now())
		return store.Record{Name: string(key), Version: store.Version(d.number()), Link: d.name(), Value: string(d.rest)}, live, d.err
	}
	for _, prefix := range prefixes {
		if err := scan(ctx, s, recordsBucket, []byte(prefix), read, func(r store.Record) error { return visit(0, r) }); err != nil {
			return err
		}
	}
	return nil
}

// ScanTasks implements store.Scanner.
func (s *Store) ScanTasks(ctx context.Context, queue string, visit func(store.Claimed) error) error {
	return scan(ctx, s, tasksBucket, nil, func(_, value []byte) (store.Claimed, bool, error) {
		t, body, err := decodeTask(value)
		if t.queue != queue {
			return store.Claimed{}, false, err
		}
		return store.Claimed{Lease: store.Lease{Partition: t.partition, Queue: queue, ID: t.id}, Body: string(body)}, true, err
	}, visit)
}

// scan visits what read keeps of a bucket's entries with a prefix.
func scan[T any](ctx context.Context, s *Store, bucket, prefix []byte, read func(key, value []byte) (T, bool, error), visit func(T) error) error {
	for from, more := prefix, true; more; {
		if err := ctx.Err(); err != nil {
			return err
		}
		var page []T
		err := s.view(func(tx *bbolt.Tx) error {
			c := tx.Bucket(bucket).Cursor()
			key, value := c.Seek(from)
			for range scanPage {
				if more = key != nil && bytes.HasPrefix(key, prefix); !more {
					return nil
				}
				item, keep, err := read(key, value)
				if err != nil {
					return err
				}
				if keep {
					page = append(page, item)
				}
				key, value = c.Next()
			}
			from, more = bytes.Clone(key), key != nil
			return nil
		})
		if err != nil {
			return unavailable(err)
		}
		for _, item := range page {
			if err := visit(item); err != nil {
				return err
			}
		}
	}
	return nil
}
