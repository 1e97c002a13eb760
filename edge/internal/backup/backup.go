// Package backup carries what lasts from one store to another: tenants with
// their settings, keys, domains, webhooks and voices, usage and the audit trail.
// Sessions live for minutes, and stay behind.
package backup

import (
	"context"
	"encoding/json"
	"io"
	"slices"
	"time"

	"verifyd/core/abi"
	"verifyd/edge/internal/tenants"
	"verifyd/internal/ownvoice"
	"verifyd/prompts"
	"verifyd/store"
)

// format is the version of the file.
const format = 1

// dayBatch is the most days in one call to the store.
const dayBatch = 400

type file struct {
	Format    int       `json:"verifyd_backup"`
	CreatedAt time.Time `json:"created_at"`
	Tenants   []entry   `json:"tenants"`
}

type entry struct {
	Tenant *tenants.Tenant `json:"tenant"`
	// Usage holds the fields of each day's counter, by date.
	Usage map[string]map[string]int64 `json:"usage"`
	// Voices holds the tenant's own clips, by language.
	Voices map[string]prompts.Recording `json:"voices,omitempty"`
	Audit  []tenants.Entry              `json:"audit,omitempty"`
}

// Write writes a backup of a store, which may be in use. The secrets seal what is secret in webhooks' URLs.
func Write(ctx context.Context, s store.Store, w io.Writer, secrets []string) error {
	all, err := tenants.ReadAll(ctx, s)
	if err != nil {
		return err
	}
	f := file{Format: format, CreatedAt: tenants.Now(), Tenants: []entry{}}
	for _, t := range all {
		t.HideURLs(secrets)
		// A day more at each end allows for clocks that differ around midnight.
		var days []time.Time
		for day := t.CreatedAt.AddDate(0, 0, -1); day.Before(f.CreatedAt.AddDate(0, 0, 2)); day = day.AddDate(0, 0, 1) {
			days = append(days, day)
		}
		usage, err := readUsage(ctx, s, t.ID, days)
		if err != nil {
			return err
		}
		voices, err := ownvoice.ReadAll(ctx, s, t.ID)
		if err != nil {
			return err
		}
		audit, err := tenants.ReadAudit(ctx, s, t.ID)
		if err != nil {
			return err
		}
		f.Tenants = append(f.Tenants, entry{t, usage, voices, audit})
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(f)
}

func readUsage(ctx context.Context, s store.Store, tenant string, days []time.Time) (map[string]map[string]int64, error) {
	usage := map[string]map[string]int64{}
	for batch := range slices.Chunk(days, dayBatch) {
		names := make([]string, len(batch))
		for i, day := range batch {
			names[i] = abi.UsageCounter(tenant, day.UnixMilli())
		}
		counters, err := s.Counters(ctx, names...)
		if err != nil {
			return nil, err
		}
		for i, fields := range counters {
			if len(fields) > 0 {
				usage[batch[i].UTC().Format(time.DateOnly)] = fields
			}
		}
	}
	return usage, nil
}
