package e2e

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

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
