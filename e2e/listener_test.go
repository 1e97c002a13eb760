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

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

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
