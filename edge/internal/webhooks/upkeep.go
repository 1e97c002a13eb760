package webhooks

import (
	"context"
	"errors"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"verifyd/core/abi"
	"verifyd/edge/internal/outbox"
	"verifyd/edge/internal/tenants"
	"verifyd/internal/wait"
	"verifyd/store"
)

// purgePause spaces the purges, each of which reads every waiting notice.
const purgePause = time.Second

// retire stops the events of an endpoint that has answered 410.
func (s *Service) retire(ctx context.Context, tenant, id string) error {
	ctx, cancel := context.WithTimeout(tenants.As(ctx, tenants.Server), storeTimeout)
	defer cancel()
	_, err := s.config.Tenants.Update(ctx, tenant, func(t *tenants.Tenant) error {
		if i := t.WebhookIndex(id); i >= 0 {
			t.Webhooks[i].Gone = true
		}
		return nil
	})
	s.purgeSoon()
	return err
}

func (s *Service) purgeSoon() {
	select {
	case s.purges <- struct{}{}:
	default:
	}
}

// keepPurging drops the notices of endpoints that have ended. They would go as
// they come due, but that can take hours, in which they count against a quota.
func (s *Service) keepPurging(ctx context.Context) {
	for scanner, ok := s.config.Store.(store.Scanner); ok; ok = wait.Pause(ctx, purgePause) {
		select {
		case <-ctx.Done():
		case <-s.purges:
			if err := s.purge(ctx, scanner); err != nil && ctx.Err() == nil {
				s.config.Log.Warn("the events of a removed webhook are dropped as they come due", "error", err)
			}
		}
	}
}

func (s *Service) purge(ctx context.Context, scanner store.Scanner) error {
	var dropping errgroup.Group
	dropping.SetLimit(claimBatch)
	ended := map[string]bool{}
	err := scanner.ScanTasks(ctx, abi.NoticeQueue, func(task store.Claimed) error {
		t, unreadable := outbox.Parse(task)
		if unreadable != nil {
			return nil //nolint:nilerr // Whoever claims it says so.
		}
		endpoint := delivery{t}.endpoint()
		if _, known := ended[endpoint]; !known {
			w, err := s.receiver(ctx, &t.Head)
			if ended[endpoint] = w == nil; err != nil {
				return err
			}
		}
		if ended[endpoint] {
			dropping.Go(func() error { return t.Drop(ctx, s.config.Store) })
		}
		return nil
	})
	return errors.Join(err, dropping.Wait())
}

// sealURLs gives the URLs that the first release stored their sealed copies, so that a backup needs no secret to hide them.
func (s *Service) sealURLs(ctx context.Context) {
	all, err := s.config.Tenants.List(ctx)
	for errors.Is(err, store.ErrUnavailable) && wait.Pause(ctx, time.Second) {
		all, err = s.config.Tenants.List(ctx)
	}
	if err != nil && ctx.Err() == nil {
		s.config.Log.Warn("cannot look for webhooks' passwords to seal, so a backup needs --secret to keep them", "error", err)
	}
	for _, t := range all {
		if !slices.ContainsFunc(t.Webhooks, tenants.Webhook.Unsealed) {
			continue
		}
		_, err := s.config.Tenants.Update(tenants.As(ctx, tenants.Server), t.ID, func(t *tenants.Tenant) error {
			for i := range t.Webhooks {
				t.Webhooks[i].SealURL(t.ID, s.keys)
			}
			return nil
		})
		if err != nil {
			s.config.Log.Warn("a webhook's password was not sealed, so a backup needs --secret to keep it", "tenant", t.ID, "error", err)
		}
	}
}
