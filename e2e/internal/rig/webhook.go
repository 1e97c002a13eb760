package rig

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"verifyd/internal/testonly/peer"
)

// A Webhook is an endpoint of a tenant, and the app behind it, which answers 204 until it is told otherwise.
type Webhook struct {
	*peer.ProviderServer
	Endpoint

	t    testing.TB
	path string
}

// An Endpoint is a webhook endpoint, as the admin API shows it.
type Endpoint struct {
	ID, URL, Secret string
	Events          []string
	LastAttempt     struct {
		OK     bool
		Detail string
	} `json:"last_attempt"`
}

// An Event is a request that reached a Webhook.
type Event struct {
	peer.HTTPRequest `json:"-"`

	Type      string
	Timestamp time.Time
	Data      Session
}

// Login returns the request's USER:PASSWORD.
func (e Event) Login() string {
	user, password, _ := (&http.Request{Header: e.Header}).BasicAuth()
	return user + ":" + password
}

// Webhook adds an endpoint of the default tenant for a JSON array of events. The secrets in its URL are hunter2.
func (s *Server) Webhook(events string) *Webhook {
	s.t.Helper()
	return s.WebhookAt("default", "http://app:hunter2@127.0.0.1:PORT/hook?token=hunter2", events)
}

// WebhookAt is Webhook for any tenant and URL. The host must lead to 127.0.0.1, and PORT stands for the app's port.
func (s *Server) WebhookAt(tenant, url, events string) *Webhook {
	s.t.Helper()
	w := &Webhook{ProviderServer: peer.Provider(s.t, 204, ""), t: s.t, path: "/admin/v1/tenants/" + tenant + "/webhooks"}
	_, port, _ := strings.Cut(w.Addr, ":")
	body := fmt.Sprintf(`{"url":%q,"events":%s}`, strings.Replace(url, "PORT", port, 1), events)
	w.Endpoint = Decode[Endpoint](s.Admin.Do("POST", w.path, body).Want(201))
	return w
}

// Got waits for at least n events, and returns all there are, refused ones too.
func (w *Webhook) Got(n int) (events []Event) {
	w.t.Helper()
	for _, r := range w.Requests(n) {
		events = append(events, w.open(r))
	}
	return events
}

// Answered waits until the app has answered an event of a session, such as "verified", with a status.
func (w *Webhook) Answered(status int, session, event string) (e Event) {
	w.t.Helper()
	peer.Eventually(w.t, "the webhook "+event+" of "+session, func() bool {
		return slices.ContainsFunc(w.Requests(0), func(r peer.HTTPRequest) bool {
			if r.Status != status || !strings.Contains(r.Body, session) {
				return false
			}
			e = w.open(r)
			return e.Type == "verification."+event && e.Data.ID == session
		})
	})
	return e
}

// open has the official library verify a request's signature.
func (w *Webhook) open(r peer.HTTPRequest) Event {
	w.t.Helper()
	e, body := Event{HTTPRequest: r}, []byte(r.Body)
	if err := errors.Join(Must(standardwebhooks.NewWebhook(w.Secret))(w.t).Verify(body, r.Header), json.Unmarshal(body, &e)); err != nil {
		w.t.Fatalf("%s: %v", body, err)
	}
	return e
}

// Shows waits until a server lists the endpoint, without its secret, and with a detail in its last attempt.
func (w *Webhook) Shows(s *Server, ok bool, detail string) {
	w.t.Helper()
	peer.Eventually(w.t, "a last attempt with "+detail, func() bool {
		list := Decode[struct{ Webhooks []Endpoint }](s.Admin.Do("GET", w.path, "").Want(200))
		return slices.ContainsFunc(list.Webhooks, func(e Endpoint) bool {
			return e.ID == w.ID && e.Secret == "" && e.LastAttempt.OK == ok && strings.Contains(e.LastAttempt.Detail, detail)
		})
	})
}
