package valkey

import (
	"context"

	"verifyd/store"
)

// unread stands in a conflict for a linked record that is still to be read. No
// true record has a value without a version.
func unread(name string) store.Record { return store.Record{Name: name, Value: "unread"} }

// commitAndFollow commits, and then reads the linked records that conflicts
// lack. A script may touch only keys that were named to it, and no one knows a
// link before its record is read.
func (sh *shard) commitAndFollow(ctx context.Context, txns []store.Txn) ([]store.Result, error) {
	results, err := sh.line.Commit(ctx, txns)
	if err != nil {
		return nil, err
	}
	var reads []store.Txn
	var lacking []*store.Record
	for i := range results {
		for j := range results[i].Current {
			if record := &results[i].Current[j]; *record == unread(record.Name) {
				reads, lacking = append(reads, store.Txn{Reads: []store.Read{{Name: record.Name}}}), append(lacking, record)
			}
		}
	}
	if len(reads) == 0 {
		return results, nil
	}
	// The transactions are under way, so ctx has no more say.
	found, err := sh.line.Commit(context.WithoutCancel(ctx), reads)
	if err != nil {
		return nil, err
	}
	for i, record := range lacking {
		if *record = (store.Record{Name: record.Name}); !found[i].Committed {
			*record = found[i].Current[0]
		}
	}
	return results, nil
}
