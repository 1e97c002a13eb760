package tenants

import (
	"context"
	"slices"
	"strings"
	"sync/atomic"

	"verifyd/core/abi"
	"verifyd/edge/internal/engine"
	"verifyd/edge/internal/web"
	"verifyd/store"
)

// A Directory reads and changes tenants. It is safe for concurrent use, from
// any number of edges.
type Directory struct {
	store  store.Store
	engine *engine.Engine
	seed   Seed
	seeded atomic.Bool
	byKey  cache
	byID   cache
}

// NewDirectory returns the directory in an engine's store.
func NewDirectory(e *engine.Engine, seed Seed) *Directory {
	return &Directory{store: e.Store, engine: e, seed: seed}
}

// Get returns a tenant as the store has it now.
func (d *Directory) Get(ctx context.Context, id string) (*Tenant, error) {
	t, _, err := d.read(ctx, id)
	if err == nil && t == nil {
		return nil, notFound("tenant", id)
	}
	return t, err
}

func (d *Directory) read(ctx context.Context, id string) (t *Tenant, v store.Version, err error) {
	if !IsID(id) {
		return nil, store.Absent, nil
	}
	record, err := store.Get(ctx, d.store, partition, tenantRecord(id))
	if err == nil {
		err = decode(record, &t)
	}
	return t, record.Version, err
}

func readList(ctx context.Context, s store.Store) (ids []string, v store.Version, err error) {
	record, err := store.Get(ctx, s, partition, listRecord)
	if err == nil {
		err = decode(record, &ids)
	}
	return ids, record.Version, err
}

// IDs returns the ids of all tenants, in order.
func (d *Directory) IDs(ctx context.Context) ([]string, error) {
	ids, _, err := readList(ctx, d.store)
	return ids, err
}

// List returns all tenants, by id.
func (d *Directory) List(ctx context.Context) ([]*Tenant, error) { return ReadAll(ctx, d.store) }

// ReadAll returns the tenants of a store, by id.
func ReadAll(ctx context.Context, s store.Store) ([]*Tenant, error) {
	ids, _, err := readList(ctx, s)
	if err != nil {
		return nil, err
	}
	var txns []store.Txn
	for batch := range slices.Chunk(ids, store.MaxOps) {
		txn := store.Txn{Partition: partition}
		for _, id := range batch {
			txn.Reads = append(txn.Reads, store.Read{Name: tenantRecord(id)})
		}
		txns = append(txns, txn)
	}
	results, err := s.Commit(ctx, txns...)
	if err != nil {
		return nil, err
	}
	var all []*Tenant
	for _, result := range results {
		for _, record := range result.Current {
			var t *Tenant
			if err := decode(record, &t); err != nil {
				return nil, err
			}
			if t != nil {
				all = append(all, t)
			}
		}
	}
	return all, nil
}

// Create makes a tenant, as change leaves it.
func (d *Directory) Create(ctx context.Context, id string, change func(*Tenant) error) (*Tenant, error) {
	id = strings.ToLower(strings.TrimSpace(id))
	if !IsID(id) {
		return nil, web.Invalid("id", "must be 1 to 63 letters, digits, - and _, and start with a letter or digit")
	}
	return d.modify(ctx, id, false, func(t *Tenant, exists bool) error {
		if exists {
			return &abi.Refusal{Code: web.Conflict, Field: "id", Message: "the tenant " + id + " exists already"}
		}
		return change(t)
	})
}

// Update changes a tenant. change may run more than once.
func (d *Directory) Update(ctx context.Context, id string, change func(*Tenant) error) (*Tenant, error) {
	return d.modify(ctx, id, false, func(t *Tenant, exists bool) error {
		if !exists {
			return notFound("tenant", id)
		}
		return change(t)
	})
}

// Put stores a whole tenant, in place of any with its id, and judges none of it.
func (d *Directory) Put(ctx context.Context, t *Tenant) error {
	_, err := d.modify(As(ctx, Server), t.ID, true, func(stored *Tenant, _ bool) error { *stored = *t; return nil })
	return err
}
