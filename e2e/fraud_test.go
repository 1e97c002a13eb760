package e2e

import (
	"fmt"
	"maps"
	"path/filepath"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func twoEdges(t *testing.T) (*peer.ValkeyServer, [2]*rig.Server) {
	v := peer.Valkey(t)
	return v, [2]*rig.Server{rig.Edge(t, "edge", rig.On(v)...), rig.Edge(t, "edge", rig.On(v)...)}
}

func TestIPRisk(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	country := filepath.Join(dir, "country.mmdb")
	peer.MMDB(t, country, "GeoLite2-Country", map[string]string{"203.0.113.0/24": `{"country":{"iso_code":"SE"}}`, "2001:db8::/32": `{"country":{"iso_code":"NO"}}`})
	peer.MMDB(t, filepath.Join(dir, "asn.mmdb"), "GeoLite2-ASN", map[string]string{"203.0.113.0/24": `{"autonomous_system_number":64500,"autonomous_system_organization":"Example AB"}`})
	peer.MMDB(t, filepath.Join(dir, "anonymous.mmdb"), "GeoIP2-Anonymous-IP", map[string]string{"198.51.100.0/24": `{"is_tor_exit_node":true}`})
	s := rig.Dev(t, "--mmdb", dir)
	s.Configure(`{"limits":{"sends_per_recipient":0,"sends_per_ip":0}}`)
	body := func(ip string) string { return `{"recipient":"+4712345678","client_ip":"` + ip + `"}` }

	const swedish = `{"score":20,"level":"low","country":"SE","asn":64500,"organization":"Example AB","signals":["country_mismatch"]}`
	for ip, want := range map[string]string{
		"203.0.113.7": swedish, " ::ffff:203.0.113.8": swedish, "": "",
		"2001:db8::1":  `{"score":0,"level":"low","country":"NO","signals":[]}`,
		"198.51.100.1": `{"score":80,"level":"high","signals":["tor"]}`,
		"10.1.2.3":     `{"score":0,"level":"unknown","signals":[]}`,
	} {
		if got := string(s.Start(body(ip)).IPRisk); got != want {
			t.Errorf("%q: %s, want %s", ip, got, want)
		}
	}
	s.Do("POST", startPath, body("localhost")).Refused(400, "invalid_request")
	id := s.Start(body("203.0.113.7")).ID
	check := s.Do("POST", checkPath, fmt.Sprintf(`{"session_id":%q,"code":%q,"client_ip":"2001:db8::1"}`, id, s.Code(id))).Want(200)
	if !strings.Contains(check.Body, `"verified"`) || !strings.Contains(check.Body, `"signals":["ip_changed"]`) {
		t.Errorf("check: %s", check.Body)
	}

	isIn := func(code string) bool {
		return strings.Contains(string(s.Start(body("203.0.113.9")).IPRisk), `"country":"`+code+`"`)
	}
	peer.MMDB(t, country, "GeoLite2-Country", map[string]string{"203.0.113.0/24": `{"country":{"iso_code":"DK"}}`})
	peer.Eventually(t, "the new database", func() bool { return isIn("DK") })
	overwrite(t, country, "half a download")
	s.WaitFor("IP database cannot be read")
	if !isIn("DK") {
		t.Error("the broken database replaced the old one")
	}
	s.Configure(`{"fraud":{"max_ip_risk":70}}`)
	s.Do("POST", startPath, body("198.51.100.1")).Stopped(403, "ip_risk")
}

func TestSendsPerRecipientAreExactUnderParallelStarts(t *testing.T) {
	t.Parallel()
	_, edges := twoEdges(t)
	for _, spellings := range [][]string{
		{`"recipient":"+4712345678"`, `"recipient":"0047 12 34 56 78"`, `"channel":"voice","recipient":"+47-1234-5678"`},
		{`"channel":"email","recipient":"kari@blåbær.no"`, `"channel":"email","recipient":" KARI@xn--blbr-roah.NO"`},
	} {
		got := inParallel(48, func(i int) int { return edges[i/3%2].Do("POST", startPath, "{"+spellings[i%len(spellings)]+"}").Status })
		if !maps.Equal(got, map[int]int{200: 5, 429: 43}) {
			t.Errorf("%v: statuses %v", spellings, got)
		}
	}
}

func TestThirtyWrongCodesLockARecipientOnEveryEdge(t *testing.T) {
	t.Parallel()
	_, edges := twoEdges(t)
	tenant := edges[0].Tenant("shop", `{"sms_sender":"Shop","limits":{"sends_per_recipient":10}}`)
	clients := []*rig.Client{tenant, edges[1].With(tenant.Key)}
	var ids []string
	for i := range 8 {
		ids = append(ids, clients[i%2].Start(plainSMS).ID)
	}
	// Three digits are never right.
	got := inParallel(40, func(i int) int { return clients[i/8%2].Do("POST", checkPath, rig.CheckBody(ids[i%8], "000")).Status })
	if !maps.Equal(got, map[int]int{200: 30, 429: 10}) {
		t.Errorf("statuses %v", got)
	}
	clients[1].Do("POST", startPath, plainSMS).Stopped(429, "wrong_codes")
}

func TestSendsPerIPAreSharedByEdges(t *testing.T) {
	t.Parallel()
	v, edges := twoEdges(t)
	tenant := edges[0].Tenant("shop", `{"sms_sender":"Shop","limits":{"sends_per_ip":8,"window_seconds":86400}}`)
	start := func(edge, i, network int) rig.Answer {
		return edges[edge].With(tenant.Key).Do("POST", startPath,
			fmt.Sprintf(`{"recipient":"+479%07d","client_ip":"2001:db8:0:%d::%d"}`, i*1001, network, i))
	}
	if got := inParallel(30, func(i int) int { return start(0, i, 1).Status }); !maps.Equal(got, map[int]int{200: 8, 429: 22}) {
		t.Errorf("statuses on one edge: %v", got)
	}
	shared := func(n string) {
		peer.Eventually(t, "the stored total", func() bool {
			keys := v.Do("KEYS", "*ip:shop:2001:db8:0:1::*")
			return len(keys) == 1 && v.Do("HGET", keys[0], "n")[0] == n
		})
	}
	shared("8")
	// The other edge learns the total by adding to it.
	start(1, 100, 1).Want(200)
	shared("9")
	start(1, 101, 2).Want(200)
	start(1, 102, 1).Stopped(429, "ip_sends")
}

func TestRateAndSpendCaps(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	frugal := s.Tenant("frugal", `{"sms_sender":"Shop","limits":{"daily_spend":500}}`)
	got := inParallel(10, func(i int) int {
		return frugal.Do("POST", startPath, fmt.Sprintf(`{"recipient":"+479%07d"}`, i)).Status
	})
	if !maps.Equal(got, map[int]int{200: 3, 429: 7}) {
		t.Errorf("500 øre bought %v at 160 each", got)
	}
	slow := s.Tenant("slow", `{"limits":{"requests_per_second":1}}`)
	peer.Eventually(t, "the request rate to be limited", func() bool { return slow.Do("GET", "/v1/verify/status/x", "").Status == 429 })
}

func TestListsAndTestRecipients(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Configure(`{"default_region":"no","test_recipients":[{"recipient":"900 00 000","code":"024680"}],
		"fraud":{"denied_countries":["jm"],"blocked_recipients":["0047 99 99 99 99","*@Blåbær.no"]}}`)
	for body, reason := range map[string]string{
		`{"recipient":"+1 876 210 1234"}`: "country_denied", `{"recipient":"820 12 345"}`: "premium_rate",
		`{"recipient":"99999999"}`: "recipient_blocked", `{"channel":"email","recipient":"a@blåbær.no"}`: "recipient_blocked",
	} {
		s.Do("POST", startPath, body).Stopped(403, reason)
	}
	s.Configure(`{"limits":{"sends_per_recipient":1}}`) // The sealed code survives another change.
	var id string
	for range 3 {
		id = s.Start(`{"recipient":"0047 9000-0000"}`).ID
		s.Verifies(id, "024680")
	}
	s.Code(s.Start(plainSMS).ID)
	if got := s.Inbox(id, 0); len(got) > 0 {
		t.Errorf("a test recipient got %+v", got)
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
