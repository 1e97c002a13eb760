package backup

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"verifyd/core/abi"
	"verifyd/edge/internal/tenants"
	"verifyd/internal/ownvoice"
	"verifyd/internal/textfile"
	"verifyd/store"
)

// Options say what a restore may do.
type Options struct {
	// Overwrite replaces a tenant that exists and differs.
	Overwrite bool
	// LostSecret goes on although the backup seems to be sealed with another secret.
	LostSecret bool
}

// Restore stores a backup's tenants, voices, usage and audit trails. It returns how many tenants it has, and
// names what they have that cannot be used, which is stored as it is. It checks everything
// before it writes, and running it again changes nothing.
func Restore(ctx context.Context, s store.Store, directory *tenants.Directory, data []byte, o Options) (n int, problems []string, err error) {
	f, err := parse(data)
	if err != nil {
		return 0, nil, fmt.Errorf("the backup %w", err)
	}
	if !o.LostSecret && ofAnotherSecret(directory, f) {
		return 0, nil, errors.New("no DKIM key in the backup opens with this secret, so nothing was restored; give the old store's secret with --old-secret, " +
			"such as --old-secret file:DATA/secret, or restore without it with --lost-secret")
	}
	existing, err := directory.List(ctx)
	if err != nil {
		return 0, nil, err
	}
	for _, e := range f.Tenants {
		found, err := directory.Reseal(ctx, e.Tenant)
		if err != nil {
			return 0, nil, err
		}
		for _, problem := range found {
			problems = append(problems, "tenant "+e.Tenant.ID+": "+problem)
		}
		i := slices.IndexFunc(existing, func(t *tenants.Tenant) bool { return t.ID == e.Tenant.ID })
		if i >= 0 && !o.Overwrite {
			// Resealing also fills in defaults, which are no difference.
			if _, err := directory.Reseal(ctx, existing[i]); err != nil {
				return 0, nil, err
			}
			if !existing[i].Equal(e.Tenant) {
				return 0, nil, fmt.Errorf("the store has another tenant %s already, so nothing was restored; --overwrite replaces it", e.Tenant.ID)
			}
		}
		if err := checkVoices(ctx, s, e, o.Overwrite); err != nil {
			return 0, nil, err
		}
	}
	for _, e := range f.Tenants {
		if err := restoreTenant(ctx, s, directory, e); err != nil {
			return 0, nil, err
		}
	}
	return len(f.Tenants), problems, nil
}

// ofAnotherSecret tells a secret that was forgotten on the command line from a bad setting.
// It goes by the DKIM keys, since they alone cannot be set again without a change in DNS.
func ofAnotherSecret(directory *tenants.Directory, f file) (another bool) {
	for _, e := range f.Tenants {
		for _, domain := range e.Tenant.Domains {
			if another = !directory.Opens(e.Tenant.ID, domain); !another {
				return false
			}
		}
	}
	return another
}

func restoreTenant(ctx context.Context, s store.Store, directory *tenants.Directory, e entry) error {
	if err := directory.Put(ctx, e.Tenant); err != nil {
		return fmt.Errorf("tenant %s: %w", e.Tenant.ID, err)
	}
	if err := directory.RestoreAudit(ctx, e.Tenant.ID, e.Audit); err != nil {
		return fmt.Errorf("the audit trail of %s: %w", e.Tenant.ID, err)
	}
	if err := restoreVoices(ctx, s, e); err != nil {
		return fmt.Errorf("the voice of %s: %w", e.Tenant.ID, err)
	}
	if err := restoreUsage(ctx, s, e); err != nil {
		return fmt.Errorf("the usage of %s: %w", e.Tenant.ID, err)
	}
	return nil
}

// parse reads a backup. The error's words follow the name of the file.
func parse(data []byte) (f file, err error) {
	if data, err = textfile.Decode(data); err != nil {
		return f, err
	}
	err = json.Unmarshal(data, &f)
	switch {
	case f.Format > format:
		return f, fmt.Errorf("has format %d, and this release reads format %d", f.Format, format)
	case err != nil:
		return f, fmt.Errorf("is damaged or cut short: %w", err)
	case f.Format < 1:
		return f, errors.New("is not one that `verifyd backup` wrote")
	}
	for i, e := range f.Tenants {
		if err := e.check(f.Tenants[:i]); err != nil {
			return f, fmt.Errorf("is damaged: %w", err)
		}
	}
	return f, nil
}

// check says what is wrong with an entry that follows some others.
func (e entry) check(earlier []entry) error {
	if e.Tenant == nil {
		return errors.New("an entry has no tenant")
	}
	for locale, recording := range e.Voices {
		if err := ownvoice.Check(locale, recording); err != nil {
			return err
		}
	}
	for date := range e.Usage {
		if _, err := time.Parse(time.DateOnly, date); err != nil {
			return err
		}
	}
	if !tenants.IsID(e.Tenant.ID) {
		return fmt.Errorf("%.80q is not a tenant's id", e.Tenant.ID)
	}
	if slices.ContainsFunc(earlier, func(other entry) bool { return other.Tenant.ID == e.Tenant.ID }) {
		return fmt.Errorf("it has the tenant %s twice", e.Tenant.ID)
	}
	return nil
}

// restoreUsage raises each count to the backup's, so that nothing is counted twice.
func restoreUsage(ctx context.Context, s store.Store, e entry) error {
	for date, fields := range e.Usage {
		day, _ := time.Parse(time.DateOnly, date) // parse has checked it.
		have, err := readUsage(ctx, s, e.Tenant.ID, []time.Time{day})
		if err != nil {
			return err
		}
		var adds []store.Add
		for field, n := range fields {
			if missing := n - have[date][field]; missing > 0 {
				adds = append(adds, store.Add{Name: abi.UsageCounter(e.Tenant.ID, day.UnixMilli()), Field: field, N: missing})
			}
		}
		for batch := range slices.Chunk(adds, store.MaxOps) {
			if _, err := s.Commit(ctx, store.Txn{Adds: batch}); err != nil {
				return err
			}
		}
	}
	return nil
}
