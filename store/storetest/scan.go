package storetest

import (
	"errors"
	"strconv"
	"time"

	"verifyd/internal/testonly/peer"
	"verifyd/store"
)

// scans tests a store.Scanner on more than fits a page, and deletes as it goes, as erasing does.
func scans(c Client) {
	scanner, ok := c.Store.(store.Scanner)
	if !ok {
		c.T.Skip("the store is no store.Scanner")
	}
	txns := []store.Txn{Put("b", "", 0), Put("ax", "", 0), Put("a*expired", "", time.Nanosecond), {Tasks: []store.Task{{Queue: "other", ID: "x"}}}}
	records, tasks := map[string]string{}, map[string]string{}
	for i := range 1200 {
		id := strconv.Itoa(i)
		name := []string{"a*", "c"}[i%2] + id
		txn := Put(name, id, 0)
		txn.Partition, txn.Tasks = store.Partition(i), Enqueue(id, name, time.Duration(i%2)*long).Tasks
		txns, records[name], tasks[id] = append(txns, txn), id, name
	}
	c.Commit(txns...)
	c.Claim(10, long)
	peer.Eventually(c.T, "the record to expire", func() bool { return c.Get("a*expired").Version == store.Absent })

	prefixes, found := []string{"a*", "c"}, map[string]string{}
	var deletes []store.Txn
	Is(c.T, scanner.ScanRecords(c.T.Context(), prefixes, func(p store.Partition, r store.Record) error {
		found[r.Name] = r.Value
		if deletes = append(deletes, store.Txn{Partition: p, Writes: []store.Write{store.Delete(r.Name)}}); len(deletes) == 100 {
			c.Commit(deletes...)
			deletes = nil
		}
		return nil
	}), nil)
	Equal(c.T, found, records)
	c.Commit(deletes...)
	visited := errors.New("visited")
	stop := func(store.Partition, store.Record) error { return visited }
	Is(c.T, scanner.ScanRecords(c.T.Context(), prefixes, stop), nil)
	Is(c.T, scanner.ScanRecords(c.T.Context(), []string{"b"}, stop), visited)

	clear(found)
	Is(c.T, scanner.ScanTasks(c.T.Context(), "q", func(task store.Claimed) error {
		found[task.ID] = task.Body
		return nil
	}), nil)
	Equal(c.T, found, tasks)
}
