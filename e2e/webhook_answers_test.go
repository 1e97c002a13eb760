package e2e

import (
	"context"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestAWebhookThatIsGoneGetsNothingMore(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	gone, other := s.Webhook(`["cancelled"]`), s.Webhook(`["cancelled"]`)
	gone.Answer(410, "")
	cancelSession(s, 1)
	gone.Shows(s, false, "410")
	webhookQueueEmpties(t, s)
	cancelSession(s, 2)
	other.Got(2)
	webhookQueueEmpties(t, s)
	if n, list := len(gone.Got(1)), s.Admin.Do("GET", webhooksPath, "").Body; n != 1 || strings.Count(list, `"gone"`) != 1 {
		t.Errorf("%d requests, and the list is %s", n, list)
	}
}

func TestRetryAfterRestsTheWholeEndpoint(t *testing.T) {
	t.Parallel()
	const rest = 4 * time.Second // The first retry comes within 2 s otherwise.
	s := rig.Dev(t)
	r := s.Webhook(`["cancelled"]`)
	var first sync.Once
	r.Handle(func(w http.ResponseWriter, _ *http.Request) {
		first.Do(func() {
			w.Header().Set("Retry-After", "4")
			w.WriteHeader(http.StatusTooManyRequests)
		})
	})
	cancelSession(s, 1)
	// A slow machine may miss the four seconds in which the 429 is the last attempt.
	peer.Eventually(t, "the edge to have the answer", func() bool {
		list := rig.Decode[struct{ Webhooks []rig.Endpoint }](s.Admin.Do("GET", webhooksPath, "").Want(200))
		last := list.Webhooks[0].LastAttempt
		return last.OK || strings.Contains(last.Detail, "429")
	})
	cancelSession(s, 2)
	webhookQueueEmpties(t, s)
	if got := r.Got(3); len(got) != 3 || got[1].At.Sub(got[0].At) < rest {
		t.Errorf("%d requests, and the second came after %v", len(got), got[1].At.Sub(got[0].At))
	}
}

func TestAStalledWebhookReceiverDelaysNoOther(t *testing.T) {
	t.Parallel()
	const events, inFlight = 300, 16 // More than an edge holds for one endpoint.
	s := rig.Dev(t)
	slow, quick := s.Webhook(`["cancelled"]`), s.Webhook(`["cancelled"]`)
	stalled, resume := context.WithCancel(t.Context())
	defer resume()
	slow.Handle(func(http.ResponseWriter, *http.Request) { <-stalled.Done() })
	began := time.Now()
	for i := range events {
		cancelSession(s, i)
	}
	quick.Got(events)
	// Each timeout of 15 seconds makes room for another request.
	if n := len(slow.Got(inFlight)); n > inFlight*int(1+time.Since(began)/(15*time.Second)) {
		t.Errorf("the stalled receiver got %d requests", n)
	}
	resume()
	webhookQueueEmpties(t, s)
	sessions := map[string]bool{}
	for _, e := range slow.Got(events) {
		sessions[e.Data.ID] = true
	}
	if len(sessions) != events {
		t.Errorf("%d of %d events arrived", len(sessions), events)
	}
}
