package e2e

import (
	"fmt"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestMailComesFromAVerifiedDomainSigned(t *testing.T) {
	t.Parallel()
	v, dns, server := peer.Valkey(t), peer.DNS(t), peer.SMTPD(t, peer.SMTPDOptions{})
	s := rig.Edge(t, "edge", rig.On(v, "--resolver", dns.Addr)...)
	rig.Gateway(t, "email", withJobKey(t, v, "--smtp", server.URL, "--email-from", "no-reply@operator.test")...)
	const from = `{"email_from":"Blåbær, AS <login@Blåbær.test>"}`
	s.Configure(from)
	rival := s.Tenant("rival", from)

	mails := 0
	sendsFrom := func(c *rig.Client, want string) peer.Mail {
		t.Helper()
		mails++
		c.Start(fmt.Sprintf(`{"channel":"email","recipient":"user%d@example.com","locale":"sv"}`, mails))
		mail := server.Mails(mails)[mails-1]
		if signed := mail.Headers["dkim-signature"] != ""; mail.From != want || signed == (want == "no-reply@operator.test") {
			t.Fatalf("mail from %s, signed: %t; want it from %s", mail.From, signed, want)
		}
		return mail
	}
	const path = "/v1/domains/xn--blbr-roah.test"
	verify := func(c *rig.Client, want string) rig.Domain {
		t.Helper()
		d := rig.Decode[rig.Domain](c.Do("POST", path+"/verify", "").Want(200))
		if d.Status != want {
			t.Fatalf("%+v, want %s", d, want)
		}
		return d
	}

	added := s.Do("POST", "/v1/domains", `{"domain":" Blåbær.test. "}`).Want(201)
	if again := s.Do("POST", "/v1/domains", `{"domain":"blåbær.test"}`).Want(200); again.Body != added.Body {
		t.Errorf("adding again gave %s", again.Body)
	}
	zone := rig.Decode[rig.Domain](added).Zone()
	dns.Set(zone[0])
	if d := verify(s.Client, "pending"); d.Records[0].Problem != "" || d.Records[1].Problem == "" {
		t.Errorf("with only the first record: %+v", d)
	}
	sendsFrom(s.Client, "no-reply@operator.test")

	dns.Set(zone...)
	verify(s.Client, "verified")
	mail := sendsFrom(s.Client, "login@xn--blbr-roah.test")
	if got := peer.VerifyDKIM(t, mail.Raw, dns.Addr); len(got) != 1 || got[0].Result != "pass" || got[0].Domain != "xn--blbr-roah.test" {
		t.Errorf("mailauth says %+v", got)
	}

	rival.Do("POST", path+"/verify", "").Refused(404, "not_found")
	rival.Do("DELETE", path, "").Refused(404, "not_found")
	rival.Do("POST", "/v1/domains", `{"domain":"blåbær.test"}`).Want(201)
	verify(rival, "pending")
	sendsFrom(rival, "no-reply@operator.test")

	dns.Set()
	verify(s.Client, "pending")
	sendsFrom(s.Client, "no-reply@operator.test")
	dns.Set(zone...)
	verify(s.Client, "verified")
	s.Admin.Do("GET", "/admin/v1/tenants/default/domains", "").Want(200)
	s.Do("DELETE", path, "").Want(200)
	sendsFrom(s.Client, "no-reply@operator.test")
	if left := rig.Decode[struct{ Domains []rig.Domain }](s.Do("GET", "/v1/domains", "").Want(200)).Domains; len(left) > 0 {
		t.Errorf("left: %+v", left)
	}
}

func TestATenantLearnsThatTheProviderRefusesItsDomain(t *testing.T) {
	t.Parallel()
	const reply = "554 Message rejected: <b>Email address</b> is not verified."
	v, dns := peer.Valkey(t), peer.DNS(t)
	server := peer.SMTPD(t, peer.SMTPDOptions{DataReplies: map[string][]string{"first@example.com": {reply}}})
	s := rig.Edge(t, "edge", rig.On(v, "--resolver", dns.Addr)...)
	rig.Gateway(t, "email", withJobKey(t, v, "--smtp", server.URL, "--email-from", "no-reply@operator.test")...)
	dns.Set(rig.Decode[rig.Domain](s.Do("POST", "/v1/domains", `{"domain":"shop.test"}`).Want(201)).Zone()...)
	s.Do("POST", "/v1/domains/shop.test/verify", "").Want(200)
	operator := s.SignIn(rig.AdminToken)
	const page = "/tenants/default/domains"

	session := s.Becomes(s.Start(`{"channel":"email","recipient":"first@example.com"}`).ID, "delivered")
	if mail, reason := server.Mails(1)[0], session.Deliveries[0].Reason; mail.From != "no-reply@operator.test" || !strings.HasSuffix(reason, "shop.test: "+reply) {
		t.Errorf("mail from %s, with the reason %q", mail.From, reason)
	}
	one := rig.Decode[rig.Domain](s.Do("GET", "/v1/domains/shop.test", "").Want(200))
	all := rig.Decode[struct{ Domains []rig.Domain }](s.Do("GET", "/v1/domains", "").Want(200)).Domains
	if one.Status != "verified" || !strings.HasSuffix(one.Problem, reply) || all[0].Problem != one.Problem {
		t.Errorf("%+v, and in the list %+v", one, all)
	}
	operator.Get(page).Has(200, reply).Lacks("<b>Email")

	s.Becomes(s.Start(`{"channel":"email","recipient":"second@example.com"}`).ID, "delivered")
	if d := rig.Decode[rig.Domain](s.Do("GET", "/v1/domains/shop.test", "").Want(200)); d.Problem != "" || server.Mails(2)[1].From != "no-reply@shop.test" {
		t.Errorf("once the provider takes the domain: %+v", d)
	}
	operator.Get(page).Has(200, "shop.test").Lacks("refuses")
}

func TestDomainRefusals(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t, "--resolver", peer.FreeAddr(t))
	for _, body := range []string{`{}`, `{"domain":"com"}`, `{"domain":"a@example.com"}`, `{"domain":"127.0.0.1"}`, `{"domain":7}`} {
		s.Do("POST", "/v1/domains", body).Refused(400, "invalid_request")
	}
	s.Do("POST", "/v1/domains", `{"domain":"example.test"}`).Want(201)
	s.Do("POST", "/v1/domains/example.test/verify", "").Refused(503, "unavailable")
	s.Admin.Do("PATCH", "/admin/v1/tenants/default", `{"settings":{"email_from":"A\r\nBcc: x <a@example.test>"}}`).Refused(400, "invalid_request")
}
