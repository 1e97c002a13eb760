package e2e

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const erasePath = "/v1/recipients/erase"

type erased struct {
	Recipient   string
	Sessions    int
	LimitsUntil string   `json:"limits_until"`
	ListedIn    []string `json:"listed_in"`
}

func erase(c *rig.Client, recipient string) erased {
	return rig.Decode[erased](c.Do("POST", erasePath, fmt.Sprintf(`{"recipient":%q}`, recipient)).Want(200))
}

// encodings returns the ways in which a store could hold a text.
func encodings(text string) []string {
	all := []string{text, strings.ToLower(text), hex.EncodeToString([]byte(text))}
	for skip := range 3 { // Base64 has three alignments.
		whole := text[skip:][:(len(text)-skip)/3*3]
		all = append(all, base64.StdEncoding.EncodeToString([]byte(whole)), base64.URLEncoding.EncodeToString([]byte(whole)))
	}
	if n, err := strconv.ParseUint(text, 10, 64); err == nil {
		all = append(all, string(binary.AppendUvarint(nil, n)), string(binary.BigEndian.AppendUint64(nil, n)), string(binary.LittleEndian.AppendUint64(nil, n)))
	}
	return all
}

func TestErasingLeavesNothingInADump(t *testing.T) {
	t.Parallel()
	for name, open := range map[string]func(*testing.T) (flags []string, dump func() string){
		"embedded": func(t *testing.T) ([]string, func() string) {
			dir := t.TempDir()
			return []string{"--data", dir}, func() string { return readAll(t, dir) }
		},
		"valkey": func(t *testing.T) ([]string, func() string) {
			v := peer.Valkey(t)
			return rig.On(v), v.Dump
		},
		"cluster": func(t *testing.T) ([]string, func() string) {
			g := peer.Cluster(t)
			return []string{"--valkey", g.URL, "--secret", rig.Secret}, func() (dump string) {
				for _, v := range g.Primaries() {
					dump += v.Dump()
				}
				return dump
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			flags, dump := open(t)
			eraseAndSearch(t, flags, dump)
		})
	}
}

func eraseAndSearch(t *testing.T, flags []string, dump func() string) {
	smsc, twilio := peer.SMSC(t, peer.SMSCOptions{}), peer.Provider(t, 201, twilioAccepted)
	// Mail has no gateway, so its jobs wait.
	s := serveInPublic(t, append(flags, "--private-webhooks", "--channels", "sms,email", "--smpp", smsc.URL, "--sms-http", twilioURL(twilio, "prefix=+46"))...)
	s.Configure(`{"limits":{"sends_per_recipient":100},"fraud":{"guard":"observe"}}`)
	failingWebhooks(s, 2)
	s.Webhook(`["cancelled"]`).Answer(500, "")
	var ids []string
	start := func(fields string) string {
		n := len(ids)
		ids = append(ids, s.Start(fmt.Sprintf(`{%s,"client_reference":"herReference%d","metadata":{"name":"herMetadata"}}`, fields, n%3), "Idempotency-Key", fmt.Sprint("herIdempotency", n)).ID)
		return ids[n]
	}
	for range 25 {
		s.Becomes(start(`"recipient":"+47 912 34 567"`), "delivered")
	}
	s.Check(ids[0], "000")
	s.Cancel(ids[1])
	s.Becomes(start(`"recipient":"+46701234567"`), "delivered")
	start(`"channel":"email","recipient":"Kari.Nordmann+shop@googlemail.com"`)
	start(`"channel":"email","recipient":"karinordmann@gmail.com"`)
	start(`"channel":"email","recipient":"ola@example.com","fallback":[{"channel":"sms","recipient":"+4791234567","after_seconds":200}]`)
	stranger := s.Start(`{"recipient":"+4791234568","client_reference":"hisReference","metadata":{"name":"hisMetadata"}}`).ID
	s.Becomes(stranger, "delivered")

	hers := []string{"91234567", "4791234567", "46701234567", "Nordmann", "herReference", "herMetadata", "herIdempotency"}
	found := func(dump, text string) bool {
		return slices.ContainsFunc(encodings(text), func(e string) bool { return strings.Contains(dump, e) })
	}
	var before string
	peer.Eventually(t, "the guard's figures", func() bool { before = dump(); return strings.Contains(before, "guard:default") })
	for _, text := range append(hers, "report:") {
		if !found(before, text) {
			t.Errorf("the search does not find %s in the first place", text)
		}
	}
	for recipient, want := range map[string]int{"+47 91234567": 26, "+46701234567": 1, "kari.nordmann@gmail.com": 2} {
		if got := erase(s.Client, recipient); got.Sessions != want || got.LimitsUntil == "" {
			t.Errorf("%s: %+v, want %d sessions", recipient, got, want)
		}
	}
	after := dump()
	for _, text := range append(hers, "report:") {
		if found(after, text) {
			t.Errorf("%s is still there", text)
		}
	}
	for _, id := range ids {
		if s.Do("GET", "/v1/verify/status/"+id, "").Want(404); strings.Contains(after, id+"/") {
			t.Errorf("a task of %s is still there", id)
		}
	}
	if got := s.Session(stranger); !found(after, "hisReference") || !strings.Contains(string(got.Metadata), "hisMetadata") {
		t.Errorf("the stranger's session is %+v", got)
	}
	s.Restart()
	s.Session(stranger)
}

func TestErasingKeepsTheLimitsAndOtherTenants(t *testing.T) {
	t.Parallel()
	_, edges := twoEdges(t)
	const settings = `{"sms_sender":"Shop","limits":{"sends_per_recipient":2,"wrong_codes":2},"fraud":{"blocked_recipients":["+4791000003"]}}`
	shop, other := edges[0].Tenant("shop", settings), edges[0].Tenant("other", settings)
	there := edges[1].With(shop.Key)
	const flooded, guessed = `{"recipient":"+4791000001"}`, `{"recipient":"+4791000002"}`
	kept, id := other.Start(flooded).ID, there.Start(guessed).ID
	for range 2 {
		there.Start(flooded)
		there.Check(id, "000")
	}
	for range 2 {
		erase(shop, "+4791000001")
		erase(shop, "+4791000002")
		there.Do("POST", startPath, flooded).Stopped(429, "recipient_sends")
		there.Do("POST", startPath, guessed).Stopped(429, "wrong_codes")
	}
	there.Do("GET", "/v1/verify/status/"+id, "").Want(404)
	other.Session(kept)
	edges[0].Admin.Do("POST", "/admin/v1/tenants/shop/recipients/unlock", guessed).Want(200)
	there.Start(guessed)

	if got := erase(shop, "+4791000003"); got.Sessions != 0 || !slices.Equal(got.ListedIn, []string{"fraud.blocked_recipients"}) {
		t.Errorf("%+v", got)
	}
	for _, body := range []string{`{}`, `{"recipient":"nobody"}`, `{"recipient":"+47*"}`, `{"recipient":4791000001}`} {
		if got := shop.Do("POST", erasePath, body).Refused(400, "invalid_request"); got.Field != "recipient" {
			t.Errorf("%s: %+v", body, got)
		}
	}
}

func TestSupportLiftsALockAndATenantErases(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Configure(`{"limits":{"wrong_codes":1,"sends_per_recipient":20}}`)
	const alias = `{"channel":"email","recipient":"kari+shop@example.com"}`
	lock := func() string {
		id := s.Start(alias).ID
		s.Check(id, "000")
		peer.Eventually(t, "the lock to reach all aliases", func() bool {
			return s.Do("POST", startPath, `{"channel":"email","recipient":"kari@example.com"}`).Status == 429
		})
		return id
	}
	lock()
	s.Do("POST", "/v1/recipients/unlock", `{"recipient":"kari+shop@example.com"}`).Want(404)
	for _, want := range []string{`"was_locked":true`, `"was_locked":false`} {
		if got := s.Admin.Do("POST", "/admin/v1/tenants/default/recipients/unlock", `{"recipient":" Kari+shop@Example.com"}`).Want(200).Body; !strings.Contains(got, want) {
			t.Errorf("%s, want %s", got, want)
		}
	}

	id, v := lock(), s.SignIn(s.NewKey("default", "--dashboard"))
	v.Get("/tenants/default/sessions/"+id).Has(200, "Lift the lock")
	v.Post("/sessions", "q", "kari+shop@example.com").Has(200, "Lift the lock", "Erase this recipient")
	v.Post("/tenants/default/unlock", "recipient", "kari+shop@example.com").Has(200, "has been lifted", "is not locked")
	s.Start(alias)
	v.Post("/tenants/default/erase", "recipient", "kari@example.com").Has(200, "has been erased").Lacks("k***@")
	s.Do("GET", "/v1/verify/status/"+id, "").Want(404)
}
