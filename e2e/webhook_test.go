package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const webhooksPath = "/admin/v1/tenants/default/webhooks"

func webhookQueueEmpties(t *testing.T, s *rig.Server) {
	t.Helper()
	type queue struct {
		Name  string
		Total int
	}
	peer.Eventually(t, "the webhook queue to empty", func() bool {
		status := rig.Decode[struct{ Queues []queue }](s.Admin.Do("GET", "/admin/v1/status", "").Want(200))
		return slices.Contains(status.Queues, queue{Name: "webhooks"})
	})
}

// cancelSession starts and cancels a session to the nth recipient.
func cancelSession(s *rig.Server, n int) {
	id := s.Start(fmt.Sprintf(`{"channel":"email","recipient":"user%d@example.com"}`, n)).ID
	s.Cancel(id)
}

func TestWebhooksAreSignedAndCarryNoCode(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	all, some := s.Webhook(`[]`), s.Webhook(`["Failed","verification.failed"]`)
	verified := s.Start(`{"recipient":"+4712345678","code_length":8,"metadata":{"a":"<blå>"}}`).ID
	code := s.Code(verified)
	s.Becomes(verified, "delivered")
	s.Verifies(verified, code)
	failed := s.Start(`{"recipient":"+4712340486"}`).ID
	s.Becomes(failed, "failed")
	cancelled := s.Start(plainSMS).ID
	s.Becomes(cancelled, "delivered")
	s.Cancel(cancelled)
	want := map[string]string{"delivered": verified, "verified": verified, "failed": failed, "cancelled": cancelled}
	webhookQueueEmpties(t, s)

	ids := map[string]bool{}
	for _, e := range all.Got(5) {
		if e.Type != "verification."+e.Data.Status || e.Timestamp.IsZero() || strings.Contains(e.Body, code) {
			t.Errorf("the event is %s", e.Body)
		}
		if e.Login() != "app:hunter2" || ids[e.Header.Get("Webhook-Id")] {
			t.Errorf("the headers are %v", e.Header)
		}
		if e.Data.ID == verified && string(e.Data.Metadata) != `{"a":"<blå>"}` {
			t.Errorf("the metadata is %s", e.Data.Metadata)
		}
		ids[e.Header.Get("Webhook-Id")] = true
		if want[e.Data.Status] == e.Data.ID {
			delete(want, e.Data.Status)
		}
	}
	if got := some.Got(1); len(want) > 0 || len(got) != 1 || got[0].Data.ID != failed || len(some.Events) != 1 {
		t.Errorf("never sent: %v; the endpoint for %v got %d events", want, some.Events, len(got))
	}
	all.Shows(s, true, "204")
}

func TestWebhookOfAnExpiredSession(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	r := s.Webhook(`["expired"]`)
	started := s.Start(`{"recipient":"+4712345678","ttl_seconds":60}`)
	time.Sleep(time.Until(started.ExpiresAt))
	if e := r.Got(1)[0]; e.Type != "verification.expired" || e.Data.ID != started.ID {
		t.Errorf("the event is %s", e.Body)
	}
}

func TestAnotherEdgeRetriesAWebhookAfterTheSecretIsRotated(t *testing.T) {
	t.Parallel()
	v := peer.Valkey(t)
	a := rig.Edge(t, "edge", rig.On(v, "--private-webhooks")...)
	r := a.Webhook(`["cancelled"]`)
	r.Answer(500, "")
	cancelSession(a, 1)
	r.Shows(a, false, "500")
	a.Stop()
	if log := a.Output(); !strings.Contains(log, "webhook is failing") || strings.Contains(log, "hunter2") || strings.Contains(log, r.Secret[6:]) {
		t.Errorf("the log is:\n%s", log)
	}

	r.Answer(200, "")
	secrets := writeFile(t, "secrets", strings.Repeat("ab", 32)+"\n"+rig.Secret)
	b := rig.Edge(t, "edge", rig.On(v, "--private-webhooks", "--secret", "file:"+secrets)...)
	r.Shows(b, true, "200")
	webhookQueueEmpties(t, b)
	events := r.Got(2)
	if first, last := events[0], events[len(events)-1]; first.Header.Get("Webhook-Id") != last.Header.Get("Webhook-Id") || first.Body != last.Body {
		t.Errorf("first %v %s\nlast %v %s", first.Header, first.Body, last.Header, last.Body)
	}
}

func TestWebhookEventsGoWithTheirEndpointOrTenant(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	for i, end := range []func(id string){
		func(id string) { s.Admin.Do("DELETE", webhooksPath+"/"+id, "").Want(200) },
		func(string) { s.CLI("tenant", "revoke", "default") },
	} {
		r := s.Webhook(`["cancelled"]`)
		r.Answer(500, "")
		cancelSession(s, i)
		r.Got(1)
		end(r.ID)
		webhookQueueEmpties(t, s)
	}
}

func TestWebhooksReachLoopbackOnlyIfAllowed(t *testing.T) {
	t.Parallel()
	dns := peer.DNS(t, "app.test. A 127.0.0.1")
	s := rig.Edge(t, "edge", rig.On(peer.Valkey(t), "--resolver", dns.Addr)...)
	refusal := s.Admin.Do("POST", webhooksPath, fmt.Sprintf(`{"url":%q}`, s.URL)).Refused(400, "invalid_request")
	if refusal.Field != "url" || !strings.Contains(refusal.Message, "--private-webhooks") {
		t.Errorf("the refusal is %+v", refusal)
	}
	r := s.WebhookAt("default", "http://app:hunter2@app.test:PORT/hook?token=hunter2", `["cancelled"]`)
	cancelSession(s, 1)
	r.Shows(s, false, "--private-webhooks")
	if got := r.Got(0); len(got) > 0 {
		t.Fatalf("%d requests got through", len(got))
	}
	s.Stop()
	s.Restart("--private-webhooks")
	r.Got(1)
}

func TestWebhookRefusals(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Tenant("other", `{}`)
	var last *rig.Webhook
	for range 10 {
		last = s.Webhook(`null`)
	}
	s.Admin.Do("POST", webhooksPath, fmt.Sprintf(`{"url":%q}`, last.URL)).Refused(409, "conflict")
	s.Admin.Do("DELETE", "/admin/v1/tenants/other/webhooks/"+last.ID, "").Refused(404, "not_found")
	for body, field := range map[string]string{
		`{}`: "url",
		fmt.Sprintf(`{"url":%q,"events":["pending"]}`, last.URL): "events",
		fmt.Sprintf(`{"url":%q,"event":["failed"]}`, last.URL):   "event",
	} {
		if got := s.Admin.Do("POST", webhooksPath, body).Refused(400, "invalid_request"); got.Field != field {
			t.Errorf("%s: %+v", body, got)
		}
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
