package compat

import (
	"slices"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestNoticesAndPasswordsInAMixedFleet(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		v := peer.Valkey(t)
		flags := rig.On(v, "--private-webhooks")
		hides := func(what, text string) {
			if strings.Contains(text, "hunter2") || !strings.Contains(text, "app:xxxxx@") {
				t.Errorf("the %s is %s", what, text)
			}
		}
		cancel := func(s *rig.Server, recipient string) string {
			id := s.Start(`{"recipient":"` + recipient + `","metadata":{"a":1}}`).ID
			s.Cancel(id)
			return id
		}
		old := r.old.Edge(t, "edge", flags...)
		const url = "http://app:hunter2@127.0.0.1:PORT"
		apps := []*rig.Webhook{old.WebhookAt("default", url, "null"), old.WebhookAt("default", url, "null")}
		answer := func(status int) {
			for _, app := range apps {
				app.Answer(status, "")
			}
		}
		hides("backup of the old store", r.today.Succeeds(t, append([]string{"backup"}, rig.On(v)...)...).Text)

		// Each edge queues notices while the app is down, and the old one stays with them.
		answer(503)
		today := r.today.Edge(t, "edge", flags...)
		hides("list", today.Admin.Do("GET", tenantsPath+"/default/webhooks", "").Want(200).Body)
		peer.Eventually(t, "a backup without the secret to keep the password", func() bool {
			return strings.Count(r.today.Succeeds(t, "backup", "--valkey", v.URL).Text, "sealed_url") == 2
		})
		ofOld, ofToday := cancel(old, "+4791000001"), cancel(today, "+4791000002")
		today.Stop()
		answer(204)
		arrives := func(session string) {
			first, second := apps[0].Answered(204, session, "cancelled"), apps[1].Answered(204, session, "cancelled")
			if id := first.Header.Get("Webhook-Id"); id == second.Header.Get("Webhook-Id") {
				t.Errorf("both endpoints got the id %s", id)
			}
		}
		arrives(ofOld)
		today.Restart()
		arrives(ofToday)
		for _, e := range slices.Concat(apps[0].Got(2), apps[1].Got(2)) {
			if e.Login() != "app:hunter2" || string(e.Data.Metadata) != `{"a":1}` {
				t.Errorf("the app got %v %s", e.Header, e.Body)
			}
		}
	})
}
