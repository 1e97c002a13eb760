package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const newSecret = "ffeeddccbbaa99887766554433221100ffeeddccbbaa99887766554433221100"

func dial(t *testing.T, url string) net.Conn {
	t.Helper()
	conn := rig.Must(net.Dial("tcp", strings.TrimPrefix(url, "http://")))(t)
	t.Cleanup(func() { conn.Close() })
	if err := conn.SetDeadline(time.Now().Add(peer.Patience)); err != nil {
		t.Fatal(err)
	}
	return conn
}

func TestRotatingTheSecretLosesNoSession(t *testing.T) {
	t.Parallel()
	v, smsc := peer.Valkey(t), peer.SMSC(t, peer.SMSCOptions{})
	old := rig.Edge(t, "edge", rig.On(v, "--old-secret", newSecret, "--private-webhooks")...)
	furnish(t, old)
	before := old.Start(plainSMS).ID // Its job waits, sealed with the old secret.

	rotated := rig.Edge(t, "serve", "--valkey", v.URL, "--secret", newSecret, "--old-secret", rig.Secret, "--smpp", smsc.URL)
	rotated.WaitFor("every tenant is sealed with the current secret")
	rotated.Verifies(before, rig.CodeIn(smsc.Submits(1)[0].Text))
	during := rotated.Start(plainSMS).ID
	old.Verifies(during, rig.CodeIn(smsc.Submits(2)[1].Text))

	rig.Succeeds(t, "doctor", "--valkey", v.URL, "--secret", newSecret)
	rig.Fails(t, "doctor", "--valkey", v.URL, "--secret", rig.Secret).Has("DKIM key of example.test", "webhook")
	done := rig.Edge(t, "edge", "--valkey", v.URL, "--secret", newSecret)
	done.Verifies(done.Start(`{"recipient":"+4790000000"}`).ID, "024680")
}

// furnish gives the default tenant one of each thing that is stored sealed.
func furnish(t *testing.T, s *rig.Server) {
	s.Configure(`{"test_recipients":[{"recipient":"+4790000000","code":"024680"}]}`)
	s.Do("POST", "/v1/domains", `{"domain":"example.test"}`).Want(201)
	s.WebhookAt("default", "http://127.0.0.1:PORT/", `["cancelled"]`)
}

func TestSIGTERMFinishesARequest(t *testing.T) {
	t.Parallel()
	s := rig.Edge(t, "edge", rig.On(peer.Valkey(t))...)
	conn := dial(t, s.URL)
	fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: x\r\nX-API-Key: %s\r\nContent-Length: %d\r\n\r\n", startPath, rig.Key, len(plainSMS))
	peer.Eventually(t, "the request to be under way", func() bool { return s.Metric("verifyd_http_requests_active") == 2 })
	s.Signal(syscall.SIGTERM)
	peer.Eventually(t, "the edge to stop being ready", func() bool { _, err := s.Try("GET", "/readyz", ""); return err != nil })
	fmt.Fprint(conn, plainSMS)
	if answer, _ := io.ReadAll(conn); !strings.Contains(string(answer), `"status":"pending"`) || s.Wait() != 0 {
		t.Errorf("answer %q", answer)
	}
}

func TestSlowClientsAreCutOff(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	var conns []net.Conn
	for _, half := range []string{"GET /healthz HTTP/1.1\r\nHo", "POST " + startPath + " HTTP/1.1\r\nHost: x\r\nX-API-Key: " + rig.Key + "\r\nContent-Length: 99\r\n\r\n{"} {
		conns = append(conns, dial(t, s.URL))
		fmt.Fprint(conns[len(conns)-1], half)
	}
	s.Start(plainSMS)
	for _, conn := range conns {
		if answer, err := io.ReadAll(conn); err != nil || strings.Contains(string(answer), " 200 ") {
			t.Errorf("%q, %v", answer, err)
		}
	}
}

func TestOverloadIsRefused(t *testing.T) {
	t.Parallel()
	v := peer.Valkey(t)
	s := rig.Edge(t, "edge", rig.On(v, "--max-requests", "4", "--max-backlog", "10")...)
	id, n := s.Start(plainSMS).ID, 0
	// A slow machine may not get five requests under way within one pause.
	peer.Eventually(t, "a request to be refused", func() bool {
		v.Do("CLIENT", "PAUSE", "1000")
		overloaded := inParallel(40, func(int) bool { return strings.Contains(s.Do("GET", "/v1/verify/status/"+id, "").Body, "overloaded") })
		if overloaded[false] < 4 {
			t.Fatalf("overloaded: %v", overloaded)
		}
		return overloaded[true] > 0
	})

	start := func() rig.Answer {
		n++
		return s.Do("POST", startPath, fmt.Sprintf(`{"recipient":"+479%03d0000"}`, n%1000))
	}
	peer.Eventually(t, "the backlog to stop starts", func() bool { return strings.Contains(start().Body, "waiting to go out by sms") })
	s.Start(`{"channel":"email","recipient":"a@example.com"}`)
	s.Check(id, "000")
	rig.Gateway(t, "sms", rig.On(v, "--smpp", peer.SMSC(t, peer.SMSCOptions{}).URL)...)
	peer.Eventually(t, "starts to work again", func() bool { return start().Status == 200 })
}

func TestEdgeServesTLSAndRenewsItsCertificate(t *testing.T) {
	t.Parallel()
	first, second := peer.SelfSigned(t, "127.0.0.1"), peer.SelfSigned(t, "127.0.0.1")
	s := rig.Dev(t, "--tls-cert", first, "--tls-key", first)
	trusts := func(file string) bool {
		roots := x509.NewCertPool()
		roots.AppendCertsFromPEM([]byte(textAt(t, file)))
		client := http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}}
		resp, err := client.Get(strings.Replace(s.URL, "http:", "https:", 1) + "/readyz")
		return err == nil && resp.Body.Close() == nil && resp.StatusCode == http.StatusOK
	}
	if !trusts(first) || trusts(second) {
		t.Fatal("the edge does not serve its certificate")
	}
	renewed := textAt(t, second)
	overwrite(t, first, renewed)
	s.Signal(syscall.SIGHUP)
	peer.Eventually(t, "the new certificate", func() bool { return trusts(second) })
	overwrite(t, first, renewed[:100])
	s.Signal(syscall.SIGHUP)
	if s.WaitFor("the certificate was not replaced"); !trusts(second) {
		t.Error("a broken file replaced the certificate")
	}
}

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
