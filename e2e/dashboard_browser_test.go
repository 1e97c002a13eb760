package e2e

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"verifyd/core/abi"
	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
	"verifyd/store"
	"verifyd/store/embedded"
)

// sampleUsage writes a made-up month of the default tenant's usage into a data folder, and returns its sessions.
func sampleUsage(t *testing.T, dir string) (sessions int64) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	var adds []store.Add
	for ago := range 30 {
		day := time.Now().UTC().AddDate(0, 0, -ago)
		volume := float64(2400-25*ago) * (0.92 + 0.16*random.Float64())
		if day.Weekday() == time.Saturday || day.Weekday() == time.Sunday {
			volume *= 0.7
		}
		for _, f := range []struct {
			channel, country          string
			price                     int64
			part, delivered, verified float64
		}{
			{abi.SMS, "NO", 160, 0.42, 0.985, 0.89}, {abi.SMS, "SE", 160, 0.17, 0.975, 0.86}, {abi.SMS, "DK", 160, 0.09, 0.97, 0.84},
			{abi.SMS, "FI", 160, 0.05, 0.96, 0.81}, {abi.Voice, "NO", 175, 0.08, 0.87, 0.76}, {abi.Email, "", 125, 0.19, 0.99, 0.73},
		} {
			add := func(kind string, amount int64, currency string, n float64) {
				use := abi.Use{Kind: kind, Channel: f.channel, Country: f.country, Amount: amount, Currency: currency}
				adds = append(adds, store.Add{Name: abi.UsageCounter("default", day.UnixMilli()), Field: use.String(), N: int64(n)})
			}
			n := volume * f.part
			if ago == 11 && f.channel == abi.SMS { // A carrier's bad day.
				f.delivered, f.verified = f.delivered*0.8, f.verified*0.78
			}
			sessions += int64(n)
			add(abi.UseStart, f.price, "NOK", n)
			add(abi.UseDelivered, 0, "", n*f.delivered)
			add(abi.UseFailed, 0, "", n*(1-f.delivered))
			verified := n * f.verified * (0.95 + 0.1*random.Float64())
			for i, part := range []float64{0.02, 0.13, 0.25, 0.21, 0.17, 0.09, 0.05, 0.035, 0.02, 0.018, 0.007} {
				add(abi.UseVerified, abi.VerifySeconds[i], "", verified*part+0.5)
			}
		}
	}
	s := rig.Must(embedded.Open(dir))(t)
	defer s.Close()
	for batch := range slices.Chunk(adds, 1000) {
		rig.Must(s.Commit(t.Context(), store.Txn{Adds: batch}))(t)
	}
	return sessions
}

func TestDashboardInABrowser(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	sessions := sampleUsage(t, data)
	s := rig.Dev(t, "--data", data, "--resolver", peer.DNS(t).Addr)
	b := rig.Chromium(t)
	open := func(path string) { b.Do(chromedp.Navigate(s.Admin.URL + path)) }

	open("/")
	b.Inspect("sign-in")
	b.Do(chromedp.SendKeys("#key", rig.AdminToken+"\r"))
	b.Sees(".tiles .big", fmt.Sprintf("%d,%03d", sessions/1000, sessions%1000))
	b.Inspect("overview")
	rig.Eval[string](b, `document.styleSheets[0].cssRules[0].style.colorScheme = "dark"`)
	if color := rig.Eval[string](b, `getComputedStyle(document.body).backgroundColor`); color != "rgb(15, 18, 24)" {
		t.Errorf("the dark page is %s", color)
	}
	b.Inspect("dark")

	open("/tenants/default/messages")
	b.Do(chromedp.SendKeys(`[name="sms_templates.en"]`, "Acme: {code}\r"+strings.Repeat("ж", 65)))
	b.Sees(`[id="sms_templates.en-note"]`, "2 segments")
	b.Inspect("messages")
	b.Do(chromedp.Click("#save"))
	b.Sees(".banner.good", "Saved")

	open("/tenants/default/webhooks")
	b.Do(chromedp.SendKeys("#url", "http://"+peer.Provider(t, 200, "").Addr+"\r"))
	b.Sees("#secret", "whsec_")

	id := s.Start(`{"recipient":"+4791234567","client_reference":"order-1042"}`).ID
	s.Start(`{"channel":"email","recipient":"someone@example.com"}`)
	code := s.Code(id)
	if text := s.Inbox(id, 1)[0].Text; !strings.HasPrefix(text, "Acme: "+code+"\nжж") {
		t.Errorf("the SMS is %q", text)
	}
	s.Check(id, rig.Wrong(code))
	open("/sessions")
	b.Do(chromedp.SendKeys("#q", "+47 912 34 567\r"))
	b.Sees(`#q[value^="+"]`, "")
	b.Sees("tbody a", "+47******67")
	if address := rig.Eval[string](b, "location.href"); address != s.Admin.URL+"/sessions" {
		t.Errorf("the search is at %s", address)
	}
	b.Inspect("sessions")
	b.Do(chromedp.Click("tbody a"))
	b.Sees(".timeline", "Wrong code entered")
	s.Verifies(id, code)
	b.Sees("#answer", "was verified") // The page follows by itself.
	b.Inspect("session")

	open("/tenants/default/domains")
	b.Do(chromedp.SendKeys("#domain", "example.com\r"))
	b.Sees(".record", "_verifyd.example.com")
	b.Do(chromedp.Click(`[action$="verify"] button`))
	b.Sees(".record .error", "no TXT record")
	b.Inspect("domains")

	open("/tenants/default/keys")
	b.Do(chromedp.SendKeys("#name", "Backend\r"))
	b.Sees("#secret", "vk")
	s.With(rig.Get(b, chromedp.Text("#secret"))).Session(id)
	b.Inspect("keys")

	open("/tenants")
	b.Do(chromedp.SendKeys("#id", "shop\r"))
	b.Sees(".banner.good", "created")
	for _, path := range []string{"/tenants", "/status", "/tenants/shop/account", "/tenants/shop/limits", "/tenants/shop/blocks", "/tenants/default/webhooks", "/tenants/default/audit", "/nowhere"} {
		open(path)
		b.Inspect(filepath.Base(path))
	}
	open("/?tenant=shop")
	b.Sees(".empty", "No sessions")
	b.Inspect("empty")
	b.Do(chromedp.Click(".top button"), chromedp.WaitVisible("#key"))

	b.Do(chromedp.SendKeys("#key", s.NewKey("default", "--dashboard")+"\r"), chromedp.WaitVisible(".tiles"))
	open("/tenants/default/limits")
	b.Do(chromedp.SendKeys(`[name="fraud.denied_countries"]`, "PK\r"))
	b.Sees(`[id="fraud.denied_countries-note"]`, "The operator's value is empty")
	b.Inspect("tightened")
	b.Do(chromedp.Click(".top button"), chromedp.WaitVisible("#key"))

	b.Do(chromedp.SendKeys("#key", s.NewKey("default", "--support")+"\r"), chromedp.WaitVisible(".tiles"))
	open("/tenants/default/messages")
	if open := rig.Eval[int](b, `document.querySelectorAll("main :is(input, select, textarea, button):enabled").length`); open > 0 {
		t.Errorf("a support key is offered %d controls", open)
	}
	b.Inspect("support")
}
