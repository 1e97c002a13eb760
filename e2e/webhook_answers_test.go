package e2e

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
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
	r.Answer(429, "", "Retry-After", "4")
	cancelSession(s, 1)
	r.Shows(s, false, "429")
	r.Answer(204, "")
	cancelSession(s, 2)
	webhookQueueEmpties(t, s)
	got := r.Got(3)
	got = got[len(got)-3:] // On a slow machine the first event is refused more than once.
	if rested := got[1].At.Sub(got[0].At); got[0].Status != 429 || got[1].Status != 204 || rested < rest {
		t.Errorf("a request that got %d came %v after one that got %d", got[1].Status, rested, got[0].Status)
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
