package compat

import (
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// A stop is a request of the tour, and its answer.
type stop struct {
	method, path string
	rig.Answer
}

// varying matches the fields that differ from run to run, and texts for people.
var varying = regexp.MustCompile(`(\.|_)(id|sid|at|time|date|day|from|to|key|hint|prefix|secret|message|url|reference|value|name|selector|problem|version|core|` +
	`date_created|date_updated|last_attempt|gateways|queues|channels|error_message)$|\.deliveries\[\d\]\.reason$|\.test_recipients\[\d\]\.code$`)

// tour is an app written against the release. It visits every route.
func tour(t *testing.T, s *rig.Server) (stops []stop) {
	type names struct {
		ID, SID string
		Session string `json:"session_id"`
	}
	visit := func(c *rig.Client, request, body string, headers ...string) (n names) {
		t.Helper()
		method, path, _ := strings.Cut(request, " ")
		a := c.Do(method, path, body, headers...)
		if stops = append(stops, stop{method, path, a}); strings.HasPrefix(a.Body, "{") {
			n = rig.Decode[names](a)
		}
		return n
	}
	admin := func(request, body string) names { t.Helper(); return visit(s.Admin, request, body) }
	admin("POST "+tenantsPath, `{"id":"shop","name":"The Shop","settings":`+everySetting+`}`)
	admin("POST "+tenantsPath, `{"id":"shop"}`)
	admin("PATCH "+shopPath, `{"settings":{"limits":{"window_seconds":1}}}`)
	admin("PATCH "+shopPath, `{"name":"Shop","settings":{"key_press":null}}`)
	key := admin("POST "+shopPath+"/keys", `{"name":"a"}`).ID
	admin("PATCH "+shopPath+"/keys/"+key, `{"name":"b"}`)
	admin("DELETE "+shopPath+"/keys/"+key, "")
	admin("POST "+shopPath+"/sms-preview", `{"locale":"en"}`)
	hook := admin("POST "+shopPath+"/webhooks", `{"url":"http://`+peer.FreeAddr(t)+`","events":["expired"]}`).ID
	admin("GET "+shopPath+"/webhooks", "")
	admin("DELETE "+shopPath+"/webhooks/"+hook, "")
	c := s.With(rig.Decode[struct{ Key string }](s.Admin.Do("POST", shopPath+"/keys", "").Want(201)).Key)
	for _, owner := range []struct {
		*rig.Client
		path string
	}{{c, "/v1/domains"}, {s.Admin, shopPath + "/domains"}} {
		visit(owner.Client, "POST "+owner.path, `{"domain":"shop.test"}`)
		for _, request := range []string{"POST */shop.test/verify", "GET *", "GET */shop.test", "DELETE */shop.test", "GET */shop.test"} {
			visit(owner.Client, strings.Replace(request, "*", owner.path, 1), "")
		}
	}

	const start = "POST /v1/verify/start"
	id := visit(c, start, liveStart, "Idempotency-Key", "once").Session
	code := s.Code(id)
	c.Becomes(id, "delivered")
	visit(c, start, liveStart, "Idempotency-Key", "once")
	visit(c, start, `{"recipient":"+4791000002"}`, "Idempotency-Key", "once")
	visit(c, "POST /v1/verify/check", rig.CheckBody(id, rig.Wrong(code)))
	visit(c, "POST /v1/verify/resend", `{"session_id":"`+id+`"}`)
	peer.Eventually(t, "the resend", func() bool { return c.Session(id).Deliveries[1].Outcome == "delivered" })
	visit(c, "POST /v1/verify/resend", `{"session_id":"`+id+`"}`)
	visit(c, "POST /v1/verify/check", rig.CheckBody(id, code))
	visit(c, "POST /v1/verify/check", rig.CheckBody(id, code))
	visit(c, "GET /v1/verify/status/"+id, "")
	visit(c, "DELETE /v1/verify/sessions/"+id, "")
	visit(s.Client, "GET /v1/verify/status/"+id, "")
	visit(s.With("unknownKeyOfNoTenant"), "GET /v1/verify/status/"+id, "")
	for _, body := range []string{`{`, `{}`, `{"recipient":"12"}`, `{"recipient":"+4798000000"}`, `{"recipient":"+4791000002","code_length":4}`} {
		visit(c, start, body)
	}
	c.Verifies(visit(c, start, `{"recipient":"90000000"}`).Session, "024680")

	id = visit(c, start, `{"channel":"voice","recipient":"+4791000486","fallback":[{"channel":"email","recipient":"kari@example.com"}]}`).Session
	c.Becomes(id, "delivered")
	visit(c, "DELETE /v1/verify/sessions/"+id, "")
	visit(c, "GET /v1/verify/status/"+id, "")

	twilio := func(method, path, form string) names {
		return visit(c, method+" "+rig.TwilioPath+path, form, c.TwilioLogin()...)
	}
	for _, last := range []string{"check", "Status=canceled", "Status=approved"} {
		to := "To=" + last[len(last)-5:] + "@example.com"
		sid := twilio("POST", "/Verifications", to+"&Channel=email&Locale=da").SID
		id := rig.SessionOfSID(sid)
		c.Becomes(id, "delivered")
		twilio("GET", "/Verifications/"+sid, "")
		if last == "check" {
			twilio("POST", "/VerificationCheck", to+"&Code="+s.Code(id))
		} else {
			twilio("POST", "/Verifications/"+sid, last)
		}
		twilio("GET", "/Verifications/"+sid, "")
	}

	days := "usage?from=" + yesterday + "&to=" + tomorrow + "&by=channel"
	for _, path := range []string{"/healthz", "/readyz", "/v1/blocks", "/v1/" + days, "/v1/" + days + "&format=csv"} {
		visit(c, "GET "+path, "")
	}
	for _, path := range []string{"", "/keys", "/blocks", "/" + days, "/sessions?q=%2B4791000001"} {
		admin("GET "+shopPath+path, "")
	}
	admin("DELETE "+shopPath+"/blocks/+4791234", "")
	for _, path := range []string{"tenants", "sessions?q=" + id, days, "status"} {
		admin("GET /admin/v1/"+path, "")
	}
	admin("GET /admin/v1/backup", "")
	stops[len(stops)-1].Body = "" // Its form is its own affair: what counts is that it can be restored.
	return stops
}

var metricSeries = regexp.MustCompile(`(?m)^# TYPE verifyd_.*|^(verifyd_\w+)\{(.*)\} `)

// metricsOf returns the names of a server's metrics, with their types and their labels' names.
func metricsOf(s *rig.Server) (terms []string) {
	for _, m := range metricSeries.FindAllStringSubmatch(s.Metrics(), -1) {
		if m[1] == "" {
			terms = append(terms, m[0])
		}
		for _, label := range regexp.MustCompile(`(\w+)="[^"]*"`).FindAllStringSubmatch(m[2], -1) {
			terms = append(terms, m[1]+" by "+label[1])
		}
	}
	slices.Sort(terms)
	return slices.Compact(terms)
}

// Each pairing of edge and core gives an app the answers that the release gave it.
func TestAnAppGetsTheSameAnswers(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		dns := peer.DNS(t)
		released := r.old.Edge(t, "dev", "--resolver", dns.Addr)
		want := tour(t, released)
		visitsEveryRoute(t, r, want)
		metrics := sync.OnceValue(func() []string { return metricsOf(released) })
		for name, pair := range map[string]struct {
			edge rig.Build
			core []string
		}{
			"today":                    {r.today, nil},
			"old core in today's edge": {r.today, []string{"--core", r.path("bin/core.wasm")}},
			"today's core in old edge": {r.old, []string{"--core", filepath.Join(rig.Root(), "bin/core.wasm")}},
		} {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				s := pair.edge.Edge(t, "dev", append(pair.core, "--resolver", dns.Addr)...)
				for i, got := range tour(t, s) {
					if request := got.method + " " + got.path; got.Status != want[i].Status {
						t.Errorf("%s: %d %s, and it was %d %s", request, got.Status, got.Body, want[i].Status, want[i].Body)
					} else {
						keepsAll(t, request, want[i].Body, got.Body, varying)
					}
				}
				have := metricsOf(s)
				for _, term := range metrics() {
					if !slices.Contains(have, term) {
						t.Errorf("gone from /metrics: %s", term)
					}
				}
			})
		}
	})
}

func visitsEveryRoute(t *testing.T, r release, stops []stop) {
	doc, visited := rig.Must(rig.Spec(r.old.OpenAPI))(t), map[string]bool{}
	for _, s := range stops {
		route := rig.FindRoute(doc, rig.Must(http.NewRequest(s.method, s.path, nil))(t))
		visited[route.Method+" "+route.Path] = true
	}
	for path, item := range doc.Paths.Map() {
		for method := range item.Operations() {
			if !visited[method+" "+path] {
				t.Errorf("the tour lacks %s %s", method, path)
			}
		}
	}
}
