package e2e

import (
	"encoding/csv"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

type figures struct{ Sessions, Verified, Sends, Delivered, Failed, Cost int }

func totalOf(c *rig.Client, path string) figures {
	return rig.Decode[struct{ Total figures }](c.Do("GET", path, "").Want(200)).Total
}

func TestUsageIsExactAcrossEdgesRetriesAndRestarts(t *testing.T) {
	t.Parallel()
	v := peer.Valkey(t)
	prices := rig.On(v, "--price", "SE:sms=60")
	dev, edge := rig.Dev(t, prices...), rig.Edge(t, "edge", prices...)
	dev.Configure(`{"test_recipients":[{"recipient":"+4790000000","code":"1234"}]}`)
	other := dev.Tenant("other", `{}`)

	ids := inParallel(40, func(i int) string {
		body := fmt.Sprintf(`{"recipient":"+4791%06d"}`, i/4*1000)
		return rig.Decode[rig.Session]([]*rig.Server{dev, edge}[i%2].Do("POST", startPath, body, "Idempotency-Key", body)).ID
	})
	for id := range ids {
		code := dev.Code(id)
		inParallel(4, func(i int) int {
			return []*rig.Server{dev, edge}[i%2].Do("POST", checkPath, rig.CheckBody(id, code)).Status
		})
	}
	edge.Start(`{"recipient":"+46701234567"}`)
	edge.Restart()
	edge.Start(`{"recipient":"+4712340486","fallback":[{"channel":"voice"},{"channel":"email","recipient":"a@example.com"}]}`)
	dev.Verifies(dev.Start(`{"recipient":"+4790000000"}`).ID, "1234")
	other.Start(`{"channel":"email","recipient":"a@example.com"}`)

	want := figures{Sessions: 12, Verified: 10, Sends: 14, Delivered: 12, Failed: 2, Cost: 12*125 + 11*35 + 60 + 50}
	peer.Eventually(t, "the last outcome", func() bool { got := totalOf(edge.Client, "/v1/usage"); return got.Delivered+got.Failed >= 14 })
	v.Do(append([]string{"DEL"}, v.Do("KEYS", "*s:????????-*")...)...) // Usage outlives the sessions.
	if got := totalOf(dev.Client, "/v1/usage"); got != want {
		t.Errorf("usage %+v, want %+v", got, want)
	}
	if got := totalOf(dev.Admin, "/admin/v1/usage"); got.Sessions != 13 || got.Cost != want.Cost+125 {
		t.Errorf("all tenants: %+v", got)
	}

	rows, err := csv.NewReader(strings.NewReader(dev.Do("GET", "/v1/usage?by=country", "", "Accept", "text/csv").Want(200).Body)).ReadAll()
	if err != nil || strings.Join(rows[0], ",") != "date,channel,country,sessions,verified,sends,delivered,failed,cost,currency" {
		t.Fatalf("%v, %v", rows, err)
	}
	costs := map[string]int{}
	for _, row := range rows[1:] {
		cost, _ := strconv.Atoi(row[8])
		costs[row[1]+" "+row[2]+" "+row[9]] += cost
	}
	if got := fmt.Sprint(costs); got != "map[email  NOK:0 sms NO NOK:1760 sms SE NOK:185 voice NO NOK:50]" {
		t.Errorf("costs %s", got)
	}
	if got := totalOf(dev.Client, "/v1/usage?from=2020-01-01&to=2020-12-31T10:00:00+02:00"); got != (figures{}) {
		t.Errorf("in 2020: %+v", got)
	}
	for _, query := range []string{"from=01/02/2026", "from=2020-01-01", "from=2999-01-01", "format=xml", "by=tenant"} {
		dev.Do("GET", "/v1/usage?"+query, "").Refused(400, "invalid_request")
	}
}
