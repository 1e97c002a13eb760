package engine

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"verifyd/store"
)

const (
	// generationSize bounds each half of the cache, in bytes.
	generationSize = 8 << 20
	// entryOverhead is about what a map entry takes beside its strings.
	entryOverhead = 128
)

// A recordCache remembers the records that this edge saw last. It may be stale
// or forget at any time, which only costs a round trip. It keeps two
// generations and drops the older whole, so that a hit does no bookkeeping.
// The zero value is ready.
type recordCache struct {
	mu         sync.Mutex
	young, old map[string]store.Record
	size       int
}

// appendLinked appends a record and the one that it links to, as far as it has them.
func (c *recordCache) appendLinked(records []store.Record, name string) []store.Record {
	c.mu.Lock()
	defer c.mu.Unlock()
	if record, ok := c.get(name); ok {
		records = append(records, record)
		if linked, ok := c.get(record.Link); ok {
			records = append(records, linked)
		}
	}
	return records
}

func (c *recordCache) get(name string) (store.Record, bool) {
	record, ok := c.young[name]
	if !ok {
		record, ok = c.old[name]
	}
	return record, ok
}

// put remembers what a committed transaction was decided on, and what it wrote.
func (c *recordCache) put(known []store.Record, writes []store.Write) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, r := range known {
		if !isWritten(r, writes) {
			c.set(r)
		}
	}
	for i := range writes {
		c.set(writes[i].Record)
	}
}

func isWritten(r store.Record, writes []store.Write) bool {
	return slices.ContainsFunc(writes, func(w store.Write) bool { return w.Name == r.Name })
}

func (c *recordCache) set(r store.Record) {
	if r.Version == store.Absent {
		delete(c.young, r.Name)
		delete(c.old, r.Name)
		return
	}
	if have, ok := c.young[r.Name]; ok && have.Version == r.Version {
		return
	}
	if c.young == nil || c.size > generationSize {
		c.young, c.old, c.size = make(map[string]store.Record, len(c.young)), c.young, 0
	}
	// The strings are parts of a larger message, which the cache must not keep alive.
	all := strings.Join([]string{r.Name, r.Link, r.Value}, "")
	r.Name, r.Link, r.Value = all[:len(r.Name)], all[len(r.Name):][:len(r.Link)], all[len(r.Name)+len(r.Link):]
	c.young[r.Name] = r
	c.size += len(all) + entryOverhead
}

// forget drops a tenant's records. Each has the tenant in its name, or in that of its link.
func (c *recordCache) forget(tenant string) {
	mark := ":" + tenant + ":"
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, generation := range []map[string]store.Record{c.young, c.old} {
		maps.DeleteFunc(generation, func(name string, r store.Record) bool {
			return strings.Contains(name, mark) || strings.Contains(r.Link, mark)
		})
	}
}
