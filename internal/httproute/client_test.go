package httproute

import (
	"context"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"verifyd/delivery"
	"verifyd/internal/testonly/peer"
)

const password = "p@ss/w\"rd&s3cret"

func open(t testing.TB, host, options string) *Account {
	t.Helper()
	a, err := Parse("test://"+url.UserPassword("user", password).String()+"@"+host+"?"+options, "")
	if err == nil {
		err = a.Configure(nil, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = a.Close() })
	return a
}

func readID(r *Reply) delivery.Answer {
	if r.OK() {
		return r.Accepted(r.Field("id"))
	}
	return r.Refused("", r.Field("code"), "")
}

var post = Post("/send", "", JSON, []byte("{}"))

func TestStatusesHaveVerdictsThatOptionsOverride(t *testing.T) {
	t.Parallel()
	p := peer.Provider(t, 200, "")
	a := open(t, p.Addr, "recipient=410,77&not_here=0x10")
	for _, c := range []struct {
		status           int
		body, retryAfter string
		want             delivery.Verdict
	}{
		{200, `{"id":12345678901234567890}`, "", delivery.Accepted},
		{200, `<html>Sign in to the network</html>`, "", delivery.InDoubt},
		{200, `{"id":"x","pad":"` + strings.Repeat("x", maxAnswer) + `"}`, "", delivery.InDoubt},
		{302, "", "", delivery.Broken},
		{307, "", "", delivery.Broken},
		{400, "", "", delivery.NotHere},
		{401, "", "", delivery.Broken},
		{402, "", "", delivery.Broken},
		{403, "", "", delivery.NotHere},
		{410, "", "", delivery.Recipient},
		{410, `{"code":16}`, "", delivery.NotHere},
		{429, "", "7", delivery.SlowDown},
		{500, "", "", delivery.Broken},
		{500, `{"code":"77"}`, "", delivery.Recipient},
		{503, "", "", delivery.Broken},
		{503, "", "7", delivery.SlowDown},
		{504, "", "", delivery.InDoubt},
	} {
		before := len(p.Requests(0))
		p.Answer(c.status, c.body, "Retry-After", c.retryAfter, "Location", "http://"+p.Addr+"/elsewhere")
		got := a.Send(t.Context(), post, readID)
		if got.Verdict != c.want || (got.RetryAfter == 7*time.Second) != (c.retryAfter != "") || len(p.Requests(0)) != before+1 {
			t.Errorf("%d %.40s: %+v after %d requests, want %s", c.status, c.body, got, len(p.Requests(0))-before, c.want)
		}
		if c.want == delivery.Accepted && got.Reference != "12345678901234567890" {
			t.Errorf("the id is %s", got.Reference)
		}
	}
}

func TestRetryAfterHoldsHoweverLongAndWhateverTheProvidersClock(t *testing.T) {
	t.Parallel()
	p := peer.Provider(t, 200, "")
	a := open(t, p.Addr, "")
	for _, header := range []string{"99999999999", "Sat, 02 Jan 2010 03:05:05 GMT"} {
		p.Answer(503, "", "Retry-After", header, "Date", "Sat, 02 Jan 2010 03:04:05 GMT")
		if got := a.Send(t.Context(), post, readID); got.Verdict != delivery.SlowDown || got.RetryAfter < time.Minute {
			t.Errorf("%s: %+v", header, got)
		}
	}
}

// Left to itself, net/http would send the GET and the keyed POST a second time.
func TestARequestWhoseConnectionIsLostIsInDoubtAndNotRepeated(t *testing.T) {
	t.Parallel()
	keyed := Post("/send", "", JSON, []byte("{}"))
	keyed.Header.Set("Idempotency-Key", "1")
	for _, r := range []Request{post, keyed, Get("/send?text=918273", ""), {Method: "POST", Path: "/send?text=918273"}} {
		p := peer.Provider(t, 200, `{"id":1}`)
		a := open(t, p.Addr, "")
		if got := a.Send(t.Context(), r, readID); got.Verdict != delivery.Accepted {
			t.Fatalf("%+v", got)
		}
		p.Handle(func(_ http.ResponseWriter, got *http.Request) {
			if len(got.TransferEncoding) > 0 {
				t.Errorf("%s came %s", r.Method, got.TransferEncoding)
			}
			panic(http.ErrAbortHandler)
		})
		got := a.Send(t.Context(), r, readID)
		if got.Verdict != delivery.InDoubt || len(p.Requests(2)) != 2 || strings.Contains(got.Reason, "918273") {
			t.Errorf("%s: %+v after %d requests", r.Method, got, len(p.Requests(2)))
		}
	}
}

func TestAFailureBeforeTheRequestIsBroken(t *testing.T) {
	t.Parallel()
	got := open(t, peer.Addr(peer.FreePort(t)), "").Send(t.Context(), Get("/send?text=918273", ""), readID)
	if got.Verdict != delivery.Broken || !strings.Contains(got.Reason, "refused") || strings.Contains(got.Reason, "918273") {
		t.Errorf("%+v", got)
	}
}

func TestALateAnswerStillCounts(t *testing.T) {
	t.Parallel()
	p, release := peer.Provider(t, 200, ""), make(chan struct{})
	p.Handle(func(w http.ResponseWriter, r *http.Request) {
		select {
		case <-release:
			fmt.Fprint(w, `{"id":"late"}`)
		case <-r.Context().Done():
		}
	})
	a := open(t, p.Addr, "timeout=100ms")
	send := func() (got delivery.Answer) {
		peer.Eventually(t, "a request to leave in time", func() bool { got = a.Send(t.Context(), post, readID); return got.Late != nil })
		return got
	}
	got := send()
	release <- struct{}{}
	if late := <-got.Late; got.Verdict != delivery.InDoubt || late.Verdict != delivery.Accepted || late.Reference != "late" {
		t.Errorf("%+v, then %+v", got, late)
	}
	got = send()
	_ = a.Close()
	for late := range got.Late {
		if late.Verdict != delivery.InDoubt {
			t.Errorf("after Close: %+v", late)
		}
	}
}

func TestATryEndsWithItsContext(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	p := peer.Provider(t, 200, "")
	p.Handle(func(_ http.ResponseWriter, r *http.Request) { cancel(); <-r.Context().Done() })
	if got := open(t, p.Addr, "timeout=1h").Send(ctx, post, readID); got.Verdict != delivery.InDoubt {
		t.Errorf("%+v", got)
	}
}

func TestOnlyLoopbackGetsPlainHTTP(t *testing.T) {
	t.Parallel()
	for host, want := range map[string]string{"example.com": "https", "127.0.0.1.example.com:80": "https", "localhost:1": "http", "[::1]:1": "http", "127.0.0.2": "http"} {
		if got := open(t, host, "").origin; got != want+"://"+host {
			t.Errorf("%s is reached at %s", host, got)
		}
	}
}

// net/http reads the variables once, so this test is not parallel and comes before any request. It makes none itself.
func TestTheProxyVariablesApply(t *testing.T) {
	t.Setenv("HTTPS_PROXY", "http://127.0.0.1:3128")
	t.Setenv("NO_PROXY", "direct.example")
	for host, want := range map[string]string{"sms.example": "http://127.0.0.1:3128", "direct.example": "<nil>", "127.0.0.1": "<nil>"} {
		a := open(t, host, "")
		if proxy, err := a.transport.Proxy(httptest.NewRequest(http.MethodGet, a.origin, nil)); err != nil || fmt.Sprint(proxy) != want {
			t.Errorf("%s goes through %v: %v", host, proxy, err)
		}
	}
}

func TestTheCertificateIsChecked(t *testing.T) {
	t.Parallel()
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, `{"id":1}`) }))
	defer server.Close()
	ca := filepath.Join(t.TempDir(), "ca.pem")
	if err := os.WriteFile(ca, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600); err != nil {
		t.Fatal(err)
	}
	for options, want := range map[string]delivery.Verdict{"": delivery.Broken, "ca=" + ca: delivery.Accepted} {
		a := open(t, server.Listener.Addr().String(), options)
		a.origin = server.URL
		if got := a.Send(t.Context(), post, readID); got.Verdict != want {
			t.Errorf("%q: %+v, want %s", options, got, want)
		}
	}
}

func TestWhatAProviderEchoesHoldsNoSecret(t *testing.T) {
	t.Parallel()
	p := peer.Provider(t, 200, "")
	a, trace := open(t, p.Addr, ""), new(strings.Builder)
	a.Trace = trace
	callback := "https://e.example/v1/reports/sms/tokenOfTheMessage"
	for _, echo := range []string{password, url.QueryEscape(password), fmt.Sprintf("%q", password), a.Basic(), callback, url.QueryEscape(callback), strings.Repeat("x", 185) + " 918273"} {
		p.Answer(400, "\x1b"+echo)
		reason := a.Send(t.Context(), Get("/?password="+url.QueryEscape(password), "Basic "+a.Basic()), readID).Reason
		for _, secret := range []string{"s3cret", a.Basic(), "tokenOf", "\x1b"} {
			if strings.Contains(reason+trace.String(), secret) || strings.Contains(reason, "91") {
				t.Errorf("%q shows in %s\n%s", secret, reason, trace)
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("46elks://u:", "@127.0.0.1:1/?rate=2&broken=7")
	f.Add("x://u:a/", "?b@h")
	f.Fuzz(func(t *testing.T, before, after string) {
		const secret = "S3CRET_OF_THE_ACCOUNT_THAT_IS_LONG"
		if strings.Contains(strings.ToLower(after+before), "ca") || strings.Contains(strings.ToLower(after+before), "cert") {
			t.Skip("these options read files")
		}
		a, err := Parse(before+secret+after, "the form")
		if err == nil {
			err = a.Configure(nil, nil)
		}
		if err != nil && strings.Contains(strings.ToUpper(err.Error()), secret) {
			t.Errorf("the error quotes the URL: %v", err)
		}
	})
}
