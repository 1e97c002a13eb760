package webhooks

import (
	"context"
	"errors"
	"sync"
	"time"

	"verifyd/core/abi"
	"verifyd/edge/internal/outbox"
	"verifyd/edge/internal/tenants"
	"verifyd/internal/wait"
	"verifyd/store"
)

const (
	claimBatch = 128
	// storeTimeout bounds a call to the store, and storePause spaces the tries at one that is down.
	storeTimeout = 4 * time.Second
	storePause   = 250 * time.Millisecond
	// lease outlasts all that is done with a task, so it is never renewed.
	lease = maxWait + requestTimeout + 2*storeTimeout + 2*time.Second
	// stopGrace lets requests finish when the edge stops, which saves their receivers a duplicate.
	stopGrace = 2 * time.Second

	firstDelay = 2 * time.Second
	maxDelay   = 4 * time.Hour
	maxAge     = 24 * time.Hour
)

// A delivery is a claimed notice.
type delivery struct{ *outbox.Task }

func (d delivery) tenant() string { return d.Head.Session.Tenant }

func (d delivery) endpoint() string { return tenants.WebhookName(d.tenant(), d.Head.Endpoint) }

// Run delivers events until ctx ends, and then gives back those that it holds.
func (s *Service) Run(ctx context.Context) {
	sending, abort := context.WithCancel(context.WithoutCancel(ctx))
	defer abort()
	var running sync.WaitGroup
	running.Go(func() { s.keepHealth(ctx) })
	running.Go(func() { s.sealURLs(ctx) })
	running.Go(func() { s.keepPurging(ctx) })
	for _, queue := range outbox.Queues {
		running.Go(func() {
			for ctx.Err() == nil {
				tasks, err := s.config.Store.Claim(ctx, queue, claimBatch, lease)
				if err != nil {
					wait.Pause(ctx, storePause)
				}
				s.dispatch(ctx, sending, tasks, &running)
			}
		})
	}
	<-ctx.Done()
	defer time.AfterFunc(stopGrace, abort).Stop()
	running.Wait()
	s.saveHealth(ctx)
	s.client.CloseIdleConnections()
}

// dispatch starts the tasks that have a place in their lane and gives the others
// back. It waits for the store, and never for a receiver.
func (s *Service) dispatch(ctx, sending context.Context, tasks []store.Claimed, running *sync.WaitGroup) {
	var returning sync.WaitGroup
	for _, task := range tasks {
		parsed, err := outbox.Parse(task)
		d := delivery{parsed}
		if err != nil {
			// A newer edge may be able to read it, and has a day to.
			s.config.Log.Error("webhook event cannot be read", "task", task.ID, "error", err)
			if time.Duration(task.Lapses)*lease > maxAge {
				returning.Go(func() { s.drop(ctx, d) })
			}
			continue
		}
		l := s.lanes.join(d.endpoint())
		if l == nil {
			returning.Go(func() { s.postpone(ctx, d) })
			continue
		}
		running.Go(func() {
			defer s.lanes.leave(d.endpoint())
			finished := false
			l.inTurn(ctx, func() { finished = s.deliver(sending, d) })
			if finished {
				s.drop(ctx, d)
			} else {
				s.postpone(ctx, d)
			}
		})
	}
	returning.Wait()
}

// deliver makes one attempt, unless the receiver has asked for a rest. It reports whether the task is done with.
func (s *Service) deliver(ctx context.Context, d delivery) (finished bool) {
	w, n, err := s.load(ctx, d)
	if err != nil {
		s.config.Log.Warn("webhook event postponed", "task", d.ID, "error", err)
		return false
	}
	if n == nil {
		return true
	}
	if s.rests.left(d.endpoint()) > 0 {
		return false
	}
	a := s.attempt(ctx, w, n)
	if !a.ok && ctx.Err() != nil {
		return false // The receiver is not at fault.
	}
	s.rests.begin(d.endpoint(), a.rest)
	s.attempts.note(d.endpoint(), Health{At: time.Now(), OK: a.ok, Detail: a.detail})
	s.config.Log.Debug("webhook attempt", "tenant", d.tenant(), "task", d.ID, "ok", a.ok, "detail", a.detail)
	return a.ok || a.gone && s.retire(ctx, d.tenant(), w.ID) == nil
}

// load returns a task's endpoint and its whole notice, which is nil if there is nothing to send.
func (s *Service) load(ctx context.Context, d delivery) (*tenants.Webhook, *abi.Notice, error) {
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	w, err := s.receiver(ctx, &d.Head)
	if w == nil {
		return nil, nil, err
	}
	n, err := d.Notice(ctx, s.config.Store)
	return w, n, err
}

// receiver returns a notice's endpoint, or nil if that is removed or gone, or its tenant revoked.
func (s *Service) receiver(ctx context.Context, n *abi.Notice) (*tenants.Webhook, error) {
	if account, err := s.config.Tenants.Account(ctx, n.Session.Tenant); err == nil {
		if w := account.LiveWebhook(n.Endpoint); w != nil {
			return w, nil
		}
	}
	// The account is cached, and may not show yet what another edge has added.
	t, err := s.config.Tenants.Get(ctx, n.Session.Tenant)
	if refusal, ok := errors.AsType[*abi.Refusal](err); ok && refusal.Code == abi.NotFound {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return t.LiveWebhook(n.Endpoint), nil
}

// backoff returns the wait before a task's next claim. It doubles with each claim,
// whether the attempt failed or there was no room for one, so even a backlog that
// never moves costs each task a few dozen claims. It never exceeds the event's
// age, so a quick run of claims does not put a fresh event off for hours.
func backoff(claims int, age time.Duration) time.Duration {
	return wait.Backoff{First: firstDelay, Most: min(max(age, firstDelay), maxDelay)}.Jittered(claims)
}

// postpone gives a task back for later, or gives it up once it is too old.
func (s *Service) postpone(ctx context.Context, d delivery) {
	age, rest := time.Since(time.UnixMilli(d.Head.At)), s.rests.left(d.endpoint())
	if age+rest >= maxAge {
		s.config.Log.Warn("webhook event dropped: not accepted within a day", "tenant", d.tenant(), "task", d.ID)
		s.drop(ctx, d)
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeTimeout)
	defer cancel()
	if err := s.config.Store.Release(ctx, d.Lease, max(min(backoff(d.Claims, age), maxAge-age), rest)); err != nil {
		s.config.Log.Debug("webhook event waits for its lease to end", "task", d.ID, "error", err)
	}
}

func (s *Service) drop(ctx context.Context, d delivery) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeTimeout)
	defer cancel()
	if err := d.Drop(ctx, s.config.Store); err != nil {
		s.config.Log.Warn("webhook event may be sent again", "task", d.ID, "error", err)
	}
}
