package edge

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"verifyd/core/abi"
	"verifyd/edge/internal/backup"
	"verifyd/internal/wait"
	"verifyd/store"
)

// Backup writes all that lasts in a store: its tenants, with their voices, usage and audit trails.
func Backup(ctx context.Context, s store.Store, w io.Writer) error { return BackupWith(ctx, s, w, nil) }

// BackupWith is Backup with the server's secrets, which keep the passwords in the URLs of webhooks that the first release stored.
func BackupWith(ctx context.Context, s store.Store, w io.Writer, secrets []string) error {
	return backup.Write(ctx, s, w, secrets)
}

// RestoreOptions say what a restore may do.
type RestoreOptions = backup.Options

// Restore stores what Backup wrote, and returns how many tenants that was. It logs what cannot be used.
func (e *Edge) Restore(ctx context.Context, data []byte, overwrite bool) (int, error) {
	return e.RestoreWith(ctx, data, RestoreOptions{Overwrite: overwrite})
}

// RestoreWith is Restore with all of its options.
func (e *Edge) RestoreWith(ctx context.Context, data []byte, o RestoreOptions) (int, error) {
	restored, problems, err := backup.Restore(ctx, e.config.Store, e.tenants, data, o)
	for _, problem := range problems {
		e.config.Log.Warn("restored, but of no use until it is set again, or restored with its secret as --old-secret", "problem", problem)
	}
	return restored, err
}

// CheckTenants counts the tenants, and names what they have that the edge's secrets do not open or its core refuses.
func (e *Edge) CheckTenants(ctx context.Context) (int, error) {
	n, problems, err := e.checkTenants(ctx)
	return n, errors.Join(problems, err)
}

func (e *Edge) checkTenants(ctx context.Context) (n int, problems, err error) {
	all, err := e.tenants.List(ctx)
	for _, t := range all {
		found, failure := e.tenants.Reseal(ctx, t)
		err = errors.Join(err, failure)
		for _, problem := range found {
			problems = errors.Join(problems, fmt.Errorf("tenant %s: %s", t.ID, problem))
		}
	}
	return len(all), problems, err
}

// reviewTenants logs what tenants have that cannot be used, as soon as the store and the core answer.
func (e *Edge) reviewTenants(ctx context.Context) {
	for {
		err := e.review(ctx)
		refusal, refused := errors.AsType[*abi.Refusal](err)
		passing := errors.Is(err, store.ErrUnavailable) || refused && refusal.Code == abi.Unavailable
		if err != nil && !passing && ctx.Err() == nil {
			e.config.Log.Error("the tenants could not be checked, or sealed anew", "error", err)
		}
		if !passing || !wait.Pause(ctx, time.Second) {
			return
		}
	}
}

// review first moves what tenants keep sealed over to the current secret, so that
// the old ones are needed only until the last of their sessions ends.
func (e *Edge) review(ctx context.Context) error {
	rotating := len(e.config.Secrets) > 1
	if rotating {
		if err := e.tenants.ResealAll(ctx); err != nil {
			return err
		}
	}
	_, problems, err := e.checkTenants(ctx)
	switch {
	case err != nil:
	case problems != nil && rotating:
		e.config.Log.Error("some secrets could not be sealed anew", "error", problems)
	case problems != nil:
		e.config.Log.Warn("some stored settings cannot be used until they are set again", "error", problems)
	case rotating:
		e.config.Log.Info("every tenant is sealed with the current secret")
	}
	return err
}
