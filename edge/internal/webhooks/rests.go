package webhooks

import (
	"maps"
	"sync"
	"time"
)

// maxRest bounds a Retry-After, so that a mistaken one leaves the waiting events another attempt.
const maxRest = maxAge / 2

// rests holds until when this edge leaves each endpoint alone. The zero value is ready.
type rests struct {
	mu    sync.Mutex
	until map[string]time.Time
}

func (r *rests) begin(endpoint string, d time.Duration) {
	if d = min(d, maxRest); d <= r.left(endpoint) {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.until == nil {
		r.until = map[string]time.Time{}
	}
	now := time.Now()
	maps.DeleteFunc(r.until, func(_ string, until time.Time) bool { return until.Before(now) })
	r.until[endpoint] = now.Add(d)
}

func (r *rests) left(endpoint string) time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	return max(time.Until(r.until[endpoint]), 0)
}
