package e2e

import (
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

func TestAWebhooksPasswordIsASecretAndSurvivesARestore(t *testing.T) {
	t.Parallel()
	s := rig.Edge(t, "edge", rig.On(peer.Valkey(t), "--private-webhooks")...)
	r := s.Webhook(`["cancelled"]`)
	backup := s.Admin.Do("GET", "/admin/v1/backup", "").Want(200).Body
	for what, text := range map[string]string{
		"answer": r.URL, "backup": backup, "log": s.Output(),
		"list":   s.Admin.Do("GET", webhooksPath, "").Want(200).Body,
		"tenant": s.Admin.Do("GET", "/admin/v1/tenants/default", "").Want(200).Body,
		"page":   s.SignIn(rig.AdminToken).Get("/tenants/default/webhooks").Has(200, "app:xxxxx@").Body,
	} {
		if strings.Contains(text, "hunter2") {
			t.Errorf("the %s has the password", what)
		}
	}

	file, v := writeFile(t, "backup.json", backup), peer.Valkey(t)
	rig.Succeeds(t, append([]string{"restore", file}, rig.On(v)...)...).Has("Restored")
	cancelSession(rig.Edge(t, "edge", rig.On(v, "--private-webhooks")...), 1)
	if login := r.Got(1)[0].Login(); login != "app:hunter2" {
		t.Errorf("the request came from %s", login)
	}
}
