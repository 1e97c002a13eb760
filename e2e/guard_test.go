package e2e

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

type throttle struct {
	Prefix, Currency string
	Stopped, Saved   int
}

func TestFloodOnANewCountryIsStoppedOnTwoEdges(t *testing.T) {
	t.Parallel()
	flags := rig.On(peer.Valkey(t), "--private-webhooks")
	first := rig.Edge(t, "edge", flags...)
	first.Configure(`{"fraud":{"home_countries":["no"]}}`)
	hook := first.Webhook(`["throttled","fraud.unthrottled"]`)
	edges := []*rig.Server{first, rig.Edge(t, "edge", flags...)}
	burst := func(each int, format string) (passed int) {
		for n, workers := range inParallel(10, func(worker int) (n int) {
			for i := range each {
				if a := edges[worker%2].Do("POST", startPath, fmt.Sprintf(format, (worker*each+i)*7_654_321%10_000_000)); a.Status == 200 {
					n++
				} else if !strings.Contains(a.Body, "pumping_guard") {
					t.Errorf("%d %s", a.Status, a.Body)
				}
			}
			return n
		}) {
			passed += n * workers
		}
		return passed
	}
	passed := burst(150, `{"recipient":"+8490%07d"}`)
	if t.Logf("%d of 1,500 left", passed); passed > 150 {
		t.Errorf("%d of 1,500 left", passed)
	}
	if got := burst(20, `{"recipient":"+479%07d"}`); got != 200 {
		t.Errorf("%d of 200 left at home", got)
	}

	event := func(n int, kind string) throttle {
		t.Helper()
		var body struct{ Data throttle }
		if e := hook.Got(n)[n-1]; json.Unmarshal([]byte(e.Body), &body) != nil || e.Type != kind || body.Data.Prefix != "+84" || body.Data.Currency != "NOK" {
			t.Fatalf("%s", e.Body)
		}
		return body.Data
	}
	event(1, "fraud.throttled")
	want := throttle{"+84", "NOK", 1500 - passed, 160 * (1500 - passed)}
	peer.Eventually(t, "both edges' refusals to be counted", func() bool {
		list := rig.Decode[struct{ Blocks []throttle }](first.Do("GET", "/v1/blocks", "").Want(200)).Blocks
		return len(list) == 1 && list[0] == want
	})

	b := rig.Chromium(t)
	b.Do(chromedp.Navigate(first.Admin.URL+"/"), chromedp.SendKeys("#key", rig.AdminToken+"\r"))
	b.Sees(".banner.waiting", "throttling 1 prefix")
	b.Inspect("throttled-overview")
	b.Do(chromedp.Click(".banner.waiting a"))
	b.Sees(".banner.good", fmt.Sprintf("saved %d,%03d.", want.Saved/100_000, want.Saved/100%1000))
	b.Inspect("throttled")
	b.Do(chromedp.Click(`button[name="prefix"]`))
	if got := event(2, "fraud.unthrottled"); got != want {
		t.Errorf("%+v, want %+v", got, want)
	}
}

func TestPumpingGuardOnTwoEdges(t *testing.T) {
	t.Parallel()
	_, edges := twoEdges(t)
	for i := range 60 {
		edges[i%2].Start(fmt.Sprintf(`{"recipient":"+923001234%03d"}`, i))
	}
	for _, edge := range edges {
		edge.WaitFor("pumping guard")
		edge.Do("POST", startPath, `{"recipient":"+923001234999"}`).Stopped(403, "pumping_guard")
		edge.Start(`{"recipient":"+923007654321"}`)
	}
	if list := edges[0].Do("GET", "/v1/blocks", "").Want(200).Body; !strings.Contains(list, `"prefix":"+923001234"`) || !strings.Contains(list, "0 of about") {
		t.Errorf("blocks: %s", list)
	}
	edges[0].Admin.Do("DELETE", "/admin/v1/tenants/default/blocks/+923001234", "").Want(200)
	peer.Eventually(t, "the other edge to unblock", func() bool { return edges[1].Do("POST", startPath, `{"recipient":"+923001234999"}`).Status == 200 })
}

func TestDashboardLiftsABlock(t *testing.T) {
	t.Parallel()
	s := rig.Edge(t, "edge", rig.On(peer.Valkey(t))...)
	const next = `{"recipient":"+923001234999"}`
	for i := range 60 {
		s.Start(fmt.Sprintf(`{"recipient":"+923001234%03d"}`, i))
	}
	s.WaitFor("pumping guard")
	s.Do("POST", startPath, next).Refused(403, "blocked")
	v := s.SignIn(rig.AdminToken)
	v.Get("/status").Has(200, "No SMS gateway is running")
	v.Get("/tenants/default/blocks").Has(200, "Unblock +923001234")
	v.Post("/tenants/default/blocks", "prefix", "+923001234").Has(200, "has been lifted", "No prefix is blocked")
	s.Start(next)
}
