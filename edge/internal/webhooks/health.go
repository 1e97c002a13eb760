package webhooks

import (
	"context"
	"sync"
	"time"

	"verifyd/core/abi"
	"verifyd/edge/internal/tenants"
	"verifyd/internal/stored"
	"verifyd/internal/wait"
)

const (
	// healthInterval spaces the writes of an endpoint's health, however many events it gets.
	healthInterval = time.Second
	healthTTL      = 30 * 24 * time.Hour
)

// Health is how an endpoint's last attempt went. At is zero if there has been none for 30 days.
type Health struct {
	At time.Time `json:"at"`
	OK bool      `json:"ok"`
	// Detail is the HTTP status, or why there was none.
	Detail string `json:"detail"`
}

// healthRecord is the stored form of Health.
type healthRecord struct {
	at     int64
	ok     bool
	detail string
}

// Fields implements abi.Message.
func (r *healthRecord) Fields(c *abi.Codec) {
	c.Int(1, &r.at)
	c.Bool(2, &r.ok)
	c.String(3, &r.detail)
}

// Health returns an endpoint's last attempt from any edge, about a second late.
func (s *Service) Health(ctx context.Context, tenant, id string) (Health, error) {
	r, _, err := stored.Read[healthRecord](ctx, s.config.Store, tenants.WebhookName(tenant, id))
	if err != nil || r.at == 0 {
		return Health{}, err
	}
	return Health{At: time.UnixMilli(r.at).UTC(), OK: r.ok, Detail: r.detail}, nil
}

// attempts holds each endpoint's last attempt until it is saved. The zero value is ready.
type attempts struct {
	mu   sync.Mutex
	last map[string]Health
}

func (a *attempts) note(endpoint string, h Health) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.last == nil {
		a.last = map[string]Health{}
	}
	if !h.At.Before(a.last[endpoint].At) {
		a.last[endpoint] = h
	}
}

func (a *attempts) take() map[string]Health {
	a.mu.Lock()
	defer a.mu.Unlock()
	last := a.last
	a.last = nil
	return last
}

func (s *Service) keepHealth(ctx context.Context) {
	for wait.Pause(ctx, healthInterval) {
		s.saveHealth(ctx)
	}
}

// saveHealth stores the noted attempts. It also logs them, so that a receiver
// that is down costs one line for each new cause and not one for each event.
func (s *Service) saveHealth(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeTimeout)
	defer cancel()
	for endpoint, h := range s.attempts.take() {
		changed := false
		err := stored.Update(ctx, s.config.Store, endpoint, healthTTL, func(r *healthRecord) {
			newer := h.At.UnixMilli() >= r.at
			if changed = newer && h.Detail != r.detail; newer {
				*r = healthRecord{at: h.At.UnixMilli(), ok: h.OK, detail: h.Detail}
			}
		})
		if err != nil {
			s.attempts.note(endpoint, h)
		} else if changed && !h.OK {
			s.config.Log.Warn("webhook is failing", "endpoint", endpoint, "detail", h.Detail)
		}
	}
}
