package e2e

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestRequestsLeaveATrail(t *testing.T) {
	t.Parallel()
	s := rig.Edge(t, "edge", rig.On(peer.Valkey(t, "--maxmemory-policy", "allkeys-lru"))...)
	s.WaitFor("allkeys-lru")
	answer := s.Do("POST", startPath, `{"recipient":"+4791827364"}`, "X-Request-Id", "trace-42").Want(200)
	started := rig.Decode[rig.Session](answer)
	if id := answer.Header.Get("X-Request-Id"); id != "trace-42" {
		t.Fatalf("request id %q", id)
	}
	s.WaitFor("tenant=default session=" + started.ID + " recipient=+47******64")
	s.WaitFor(`request_id=trace-42 route="POST /v1/verify/start" status=200`)
	for i := range 20 {
		if id := s.Do("GET", fmt.Sprintf("/nothing/%d/+4791827364", i), "", "X-Request-Id", "a b").Header.Get("X-Request-Id"); id == "" || id == "a b" {
			t.Fatalf("request id %q", id)
		}
	}
	s.Check(started.ID, "000")
	metrics := s.Metrics()
	rig.Has(t, metrics, `verifyd_http_requests_total{route="/",status="404"} 20`, `verifyd_checks_total{result="invalid_code"} 1`, "verifyd_store_up 1")
	rig.Lacks(t, metrics+s.Output(), "91827364")
}

// queriesIn returns the PromQL of a file of rules or of a dashboard.
func queriesIn(t *testing.T, name string) (queries []string) {
	type holder []struct{ Expr string }
	var file struct {
		Groups []struct{ Rules holder }
		Panels []struct{ Targets holder }
	}
	decode := json.Unmarshal
	if filepath.Ext(name) == ".yml" {
		decode = yaml.Unmarshal
	}
	if err := decode([]byte(textAt(t, rig.Root(), "deploy", name)), &file); err != nil {
		t.Fatal(err)
	}
	var all holder
	for _, group := range file.Groups {
		all = append(all, group.Rules...)
	}
	for _, panel := range file.Panels {
		all = append(all, panel.Targets...)
	}
	for _, query := range all {
		queries = append(queries, strings.ReplaceAll(query.Expr, "$__rate_interval", "5m"))
	}
	if len(queries) == 0 {
		t.Fatalf("%s has no query", name)
	}
	return queries
}

func TestAlertRules(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(rig.Root(), "deploy/prometheus")
	runTool(t, dir, "promtool", "check", "rules", "alerts.yml")
	runTool(t, dir, "promtool", "test", "rules", "alerts_test.yml")
	for _, alert := range regexp.MustCompile(`alert: (\w+)`).FindAllStringSubmatch(textAt(t, dir, "alerts.yml"), -1) {
		if strings.Count(textAt(t, dir, "alerts_test.yml"), "alertname: "+alert[1]+"\n") < 2 {
			t.Errorf("%s needs a test in which it fires, and one in which it is silent", alert[1])
		}
	}
}

func TestGrafanaQueriesParse(t *testing.T) {
	t.Parallel()
	rules := "groups:\n- name: panels\n  rules:\n"
	for i, query := range queriesIn(t, "grafana/verifyd.json") {
		rules += fmt.Sprintf("  - {record: query%d, expr: %q}\n", i, query)
	}
	runTool(t, t.TempDir(), "promtool", "check", "rules", writeFile(t, "rules.yml", rules))
}

func TestMonitoringNamesRealMetrics(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	// A series with labels may appear only once it has counted something.
	for _, body := range []string{plainSMS, `{"channel":"email","recipient":"user@example.com"}`, `{"channel":"voice","recipient":"+4791234567","code_length":4}`} {
		id := s.Start(body).ID
		s.Becomes(id, "delivered")
		s.Check(id, rig.Wrong(s.Code(id)))
		s.Verifies(id, s.Code(id))
	}
	s.Do("POST", startPath, `{"recipient":"nobody"}`).Want(400)
	metrics := s.Metrics()

	names, labels := regexp.MustCompile(`verifyd_\w+`), regexp.MustCompile(`by \(([^)]+)\)|\{(\w+)=`)
	for _, query := range append(queriesIn(t, "prometheus/alerts.yml"), queriesIn(t, "grafana/verifyd.json")...) {
		for _, name := range names.FindAllString(query, -1) {
			series := regexp.MustCompile(`(?m)^` + name + `[{ ].*`).FindString(metrics)
			if series == "" {
				t.Errorf("%s is not exposed", name)
				continue
			}
			for _, used := range labels.FindAllStringSubmatch(query, -1) {
				for label := range strings.SplitSeq(used[1]+used[2], ", ") {
					if !strings.Contains(series, label+`="`) {
						t.Errorf("%s has no label %s", series, label)
					}
				}
			}
		}
	}
}
