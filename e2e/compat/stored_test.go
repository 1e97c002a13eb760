package compat

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// The release fills a store and stops. Today's program opens the store, and a backup of it.
func TestWhatWasStoredOpensWhole(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		stores := map[string]func(*testing.T) []string{
			"bbolt":  func(t *testing.T) []string { return []string{"--data", t.TempDir(), "--secret", rig.Secret} },
			"valkey": func(t *testing.T) []string { return rig.On(peer.Valkey(t)) },
		}
		for name, other := range map[string]string{"bbolt": "valkey", "valkey": "bbolt"} {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				w, store, backup := newWorld(t), stores[name](t), filepath.Join(t.TempDir(), "backup.json")
				var work underWay
				w.gateways["sms"] = work.routes(w)
				serve := func(b rig.Build, store []string, more ...string) *rig.Server {
					return b.Edge(t, "serve", slices.Concat(store, w.edgeFlags(), more)...)
				}

				s := serve(r.old, store, w.gatewayFlags()...)
				work.begin(s)
				shop := openShop(w, s)
				work.leaveReceipts(s)
				s.Stop()
				s = serve(r.old, store) // With no gateway, jobs stay in their queues.
				work.leaveQueues(s)
				shop.remember(s)
				s.Stop()
				r.old.Succeeds(t, append([]string{"backup", backup}, store...)...)

				work.app.Answer(204, "")
				s = serve(r.today, store, w.gatewayFlags()...)
				shop.isAsItWas(t, s, shop.inBackup, shop.notInBackup)
				shop.worksOn(w, s)
				shop.sessionsGoOn(w, s)

				fresh := stores[other](t)
				r.today.Succeeds(t, append([]string{"restore", backup}, fresh...)...)
				restored := serve(r.today, fresh, w.gateways["email"]...)
				shop.isAsItWas(t, restored, shop.inBackup)
				shop.worksOn(w, restored)
				work.isFinished(w, s)
			})
		}
	})
}

// underWay is the unfinished work of the tenant "busy".
type underWay struct {
	key string
	app *rig.Webhook
	// swedish is an SMSC whose first message gets the id of the parked receipt.
	swedish  *peer.SMSCServer
	parkedAt time.Time
	// These are ids of sessions.
	expiring, awaitsReceipt, receiptParked, fallsBack, unannounced string
	queued                                                         map[string]string
	refused                                                        rig.Event
}

const (
	parkedID = "5eed0001"
	undeliv  = `{"esm_class":4,"source_addr":%q,"short_message":"id:%s stat:UNDELIV err:001"}`
)

func (u *underWay) routes(w *world) []string {
	u.swedish = peer.SMSC(w.t, peer.SMSCOptions{IDs: []string{parkedID}})
	return []string{"--smpp", w.smsc.URL + "?prefix=+47,+52,+54,+92", "--smpp", u.swedish.URL + "?prefix=+46"}
}

// begin starts what takes longest, the shortest life that a session can have.
func (u *underWay) begin(s *rig.Server) {
	c := s.Tenant("busy", `{"sms_sender":"Busy"}`)
	u.key, u.app = c.Key, s.WebhookAt("busy", plainHookURL, "null")
	u.expiring = c.Start(`{"recipient":"+4792000001","ttl_seconds":60}`).ID
}

func (u *underWay) leaveReceipts(s *rig.Server) {
	c := s.With(u.key)
	u.awaitsReceipt = c.Start(`{"recipient":"+4792000002","ttl_seconds":900}`).ID
	c.Becomes(u.awaitsReceipt, "delivered")
	u.swedish.Received("bind_transceiver", 1)
	u.parkedAt = time.Now()
	u.swedish.Send("deliver_sm", fmt.Sprintf(undeliv, "46701234567", parkedID))
	u.swedish.Received("deliver_sm_resp", 1)
}

func (u *underWay) leaveQueues(s *rig.Server) {
	c := s.With(u.key)
	u.queued = map[string]string{}
	for channel, to := range map[string]string{"sms": "+4792000003", "voice": "+4792000004", "email": "queued@example.com"} {
		u.queued[to] = c.Start(fmt.Sprintf(`{"channel":%q,"recipient":%q,"code_length":4,"ttl_seconds":900}`, channel, to)).ID
	}
	u.receiptParked = c.Start(`{"recipient":"+46701234567","ttl_seconds":900}`).ID
	u.fallsBack = c.Start(`{"recipient":"+4792000005","ttl_seconds":900,
		"fallback":[{"channel":"email","after_seconds":10,"recipient":"later@example.com"}]}`).ID
	u.app.Answer(503, "")
	u.unannounced = c.Start(`{"recipient":"+4792000006"}`).ID
	c.Cancel(u.unannounced)
	u.refused = u.app.Answered(503, u.unannounced, "cancelled")
}

func (u *underWay) isFinished(w *world, s *rig.Server) {
	t, c := w.t, s.With(u.key)
	for to, id := range u.queued {
		c.Verifies(id, w.code(to))
	}
	c.Verifies(u.fallsBack, w.code("later@example.com"))
	if got := u.app.Answered(204, u.unannounced, "cancelled"); got.Header.Get("webhook-id") != u.refused.Header.Get("webhook-id") {
		t.Error("the pending webhook came with another id")
	} else {
		keepsAll(t, "the pending webhook", u.refused.Body, got.Body, nil)
	}

	reference := c.Session(u.awaitsReceipt).Deliveries[0].Reference
	w.smsc.Send("deliver_sm", fmt.Sprintf(undeliv, "4792000002", reference))
	if got := c.Becomes(u.awaitsReceipt, "failed"); !strings.Contains(got.ErrorMessage, "UNDELIV") {
		t.Errorf("after its receipt the session is %+v", got)
	}
	var parked rig.Session
	peer.Eventually(t, "the Swedish SMS", func() bool { parked = c.Session(u.receiptParked); return parked.Status != "pending" })
	// A receipt is parked for a minute, and looked at every 8 s.
	if late := parked.DeliveredAt.Sub(u.parkedAt); late > 30*time.Second {
		t.Logf("the parked receipt may have lapsed, since its message was sent %s later", late)
	} else {
		c.Becomes(u.receiptParked, "failed")
	}
	time.Sleep(time.Until(c.Session(u.expiring).ExpiresAt))
	u.app.Answered(204, u.expiring, "expired")
}
