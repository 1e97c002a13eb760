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
