package e2e

import (
	"errors"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"github.com/twilio/twilio-go/client"
	verify "github.com/twilio/twilio-go/rest/verify/v2"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// toLoopback sends what is meant for Twilio Verify to one server, and refuses all else.
type toLoopback struct {
	host string
	next *http.Transport
}

func (l toLoopback) RoundTrip(r *http.Request) (*http.Response, error) {
	if r.URL.Host != "verify.twilio.com" && r.URL.Host != l.host { // A next page's URL names the server.
		return nil, errors.New("refused a request to " + r.URL.Host)
	}
	r = r.Clone(r.Context())
	r.URL.Scheme, r.URL.Host, r.Host = "http", l.host, l.host
	return l.next.RoundTrip(r)
}

func twilioGo(c *rig.Client) *verify.ApiService {
	transport := toLoopback{host: strings.TrimPrefix(c.URL, "http://"), next: &http.Transport{DisableKeepAlives: true}}
	return verify.NewApiServiceWithClient(&client.Client{
		Credentials: client.NewCredentials(rig.TwilioAccount, c.Key),
		HTTPClient:  &http.Client{Transport: transport, Timeout: peer.Patience},
	})
}

func TestTwilioNodeClient(t *testing.T) {
	t.Parallel()
	runTwilioClient(t, peer.Node(t, "twilio"), "twilio_verify.js")
}

func TestTwilioPythonClient(t *testing.T) {
	t.Parallel()
	runTwilioClient(t, peer.Python(t, "twilio"), "twilio_verify.py")
}

func runTwilioClient(t *testing.T, interpreter, script string) {
	s := rig.Dev(t)
	s.Configure(`{"allow_custom_code":true,"landline_sms":"refuse",
		"named_templates":{"HJ0123456789abcdef0123456789abcdef":{"en":"Use {code} to register."}}}`)
	cmd := exec.Command(interpreter, peer.Script(script), s.URL, s.Key)
	cmd.Env = []string{} // No proxy, edge or region of the caller's.
	rig.Has(t, peer.Run(t, cmd), "all passed")
}

func TestTwilioGoClient(t *testing.T) {
	t.Parallel()
	c := rig.Dev(t).Tenant("shop", `{"sms_sender":"Shop"}`) // Its key is a generated one.
	api := twilioGo(c)
	create := func(to, channel string) *verify.VerifyV2Verification {
		t.Helper()
		v, err := api.CreateVerification(rig.TwilioService, new(verify.CreateVerificationParams).SetTo(to).SetChannel(channel))
		if err != nil || *v.Status != "pending" || *v.Channel != channel || *v.To != to || v.DateCreated.IsZero() {
			t.Fatalf("create: %+v, %v", v, err)
		}
		return v
	}
	refused := func(err error, status, code int) {
		t.Helper()
		if e, ok := errors.AsType[*client.TwilioRestError](err); !ok || e.Status != status || e.Code != code {
			t.Fatalf("got %v, want %d with the code %d", err, status, code)
		}
	}

	for channel, to := range map[string]string{"sms": "+4740000001", "email": "kari+shop@example.com"} {
		sid := *create(to, channel).Sid
		if v, err := api.FetchVerification(rig.TwilioService, to); err != nil || *v.Sid != sid {
			t.Fatalf("fetch: %+v, %v", v, err)
		}
		params := new(verify.CreateVerificationCheckParams).SetVerificationSid(sid).SetCode(c.Code(rig.SessionOfSID(sid)))
		_, err := api.CreateVerificationCheck("VA"+strings.Repeat("b", 32), params)
		refused(err, 404, 20404)
		if v, err := api.CreateVerificationCheck(rig.TwilioService, params); err != nil || *v.Status != "approved" || !*v.Valid {
			t.Fatalf("check: %+v, %v", v, err)
		}
		_, err = api.FetchVerification(rig.TwilioService, sid)
		refused(err, 404, 20404)
	}

	for _, status := range []string{"approved", "canceled"} {
		sid, params := *create("+4740000002", "call").Sid, new(verify.UpdateVerificationParams).SetStatus(status)
		if v, err := api.UpdateVerification(rig.TwilioService, sid, params); err != nil || *v.Status != status || *v.Valid != (status == "approved") {
			t.Fatalf("update: %+v, %v", v, err)
		}
		_, err := api.UpdateVerification(rig.TwilioService, sid, params)
		refused(err, 404, 20404)
	}

	const to = "+4740000003"
	for range 4 {
		create(to, "sms")
	}
	code := c.Code(rig.SessionOfSID(*create(to, "sms").Sid))
	_, err := api.CreateVerification(rig.TwilioService, new(verify.CreateVerificationParams).SetTo(to).SetChannel("sms"))
	refused(err, 429, 60203)
	params := new(verify.CreateVerificationCheckParams).SetTo(to).SetCode(rig.Wrong(code))
	for _, want := range []string{"pending", "pending", "pending", "pending", "max_attempts_reached"} {
		if v, err := api.CreateVerificationCheck(rig.TwilioService, params); err != nil || *v.Status != want || *v.Valid {
			t.Fatalf("wrong code: %+v, %v; want %s", v, err, want)
		}
	}
	_, err = api.CreateVerificationCheck(rig.TwilioService, params.SetCode(code))
	refused(err, 429, 60202)
}
