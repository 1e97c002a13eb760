// Package webhooks tells tenants' endpoints what becomes of their sessions.
package webhooks

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"strings"

	"verifyd/core/abi"
	"verifyd/core/seal"
	"verifyd/edge/internal/tenants"
	"verifyd/edge/internal/web"
	"verifyd/store"
)

const (
	maxEndpoints = 10
	secretSize   = 32
	secretPrefix = "whsec_"
)

// Config is what a Service works with.
type Config struct {
	Store   store.Store
	Tenants *tenants.Directory
	// Secrets holds the server secret, then retired ones.
	Secrets  []string
	Resolver *net.Resolver
	// AllowPrivate lets requests reach addresses that are not public.
	AllowPrivate bool
	// Prices give the currency of what the guard has saved. Nil is the default.
	Prices *abi.Prices
	Log    *slog.Logger
}

// A Service keeps endpoints and delivers their events.
type Service struct {
	config   Config
	keys     seal.Keys
	client   *http.Client
	lanes    lanes
	attempts attempts
	rests    rests
	// purges has an element when some endpoint's notices are to go.
	purges chan struct{}
}

// New returns a Service, which delivers nothing until it runs.
func New(c Config) *Service {
	return &Service{config: c, keys: seal.DeriveKeys(c.Secrets, seal.ForSessions), client: newClient(c.Resolver, c.AllowPrivate), purges: make(chan struct{}, 1)}
}

// Add gives a tenant an endpoint for some events, or for all if none is named.
// The secret that it returns is never shown again.
func (s *Service) Add(ctx context.Context, tenant, url string, events []string) (w tenants.Webhook, secret string, err error) {
	w = tenants.Webhook{ID: "wh" + strings.ToLower(rand.Text()[:12]), CreatedAt: tenants.Now()}
	if w.URL, err = cleanURL(url, s.config.AllowPrivate); err != nil {
		return tenants.Webhook{}, "", err
	}
	if w.Events, err = cleanEvents(events); err != nil {
		return tenants.Webhook{}, "", err
	}
	key := make([]byte, secretSize)
	rand.Read(key)
	w.SealedSecret = s.keys[0].SealFresh(key, tenants.WebhookName(tenant, w.ID))
	w.SealURL(tenant, s.keys)
	_, err = s.config.Tenants.Update(ctx, tenant, func(t *tenants.Tenant) error {
		if len(t.Webhooks) >= maxEndpoints {
			return &abi.Refusal{Code: web.Conflict, Message: "a tenant can have 10 webhooks; remove one first"}
		}
		t.Webhooks = append(t.Webhooks, w)
		return nil
	})
	if err != nil {
		return tenants.Webhook{}, "", err
	}
	s.config.Log.Info("webhook added", "tenant", tenant, "webhook", w.ID)
	return w, secretPrefix + base64.StdEncoding.EncodeToString(key), nil
}

// cleanEvents takes events by name or by their type in a body, and returns each name once.
func cleanEvents(typed []string) ([]string, error) {
	names := make([]string, len(typed))
	for i, event := range typed {
		names[i] = strings.TrimPrefix(strings.TrimPrefix(strings.ToLower(strings.TrimSpace(event)), typePrefix), guardPrefix)
		if !slices.Contains(abi.WebhookEvents, names[i]) {
			return nil, web.Invalid("events", fmt.Sprintf("has %.40q, which is none of %s", event, strings.Join(abi.WebhookEvents, ", ")))
		}
	}
	return slices.DeleteFunc(slices.Clone(abi.WebhookEvents), func(event string) bool {
		return len(names) > 0 && !slices.Contains(names, event)
	}), nil
}

// Remove takes an endpoint away. Its waiting events follow in the background.
func (s *Service) Remove(ctx context.Context, tenant, id string) error {
	_, err := s.remove(ctx, tenant, id)
	return err
}

func (s *Service) remove(ctx context.Context, tenant, id string) (w tenants.Webhook, err error) {
	_, err = s.config.Tenants.Update(ctx, tenant, func(t *tenants.Tenant) error {
		i := t.WebhookIndex(id)
		if i < 0 {
			return &abi.Refusal{Code: abi.NotFound, Message: fmt.Sprintf("there is no webhook %.80q", id)}
		}
		w = t.Webhooks[i]
		t.Webhooks = slices.Delete(t.Webhooks, i, i+1)
		return nil
	})
	if err == nil {
		s.config.Log.Info("webhook removed", "tenant", tenant, "webhook", id)
		s.purgeSoon()
	}
	return w, err
}
