package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const (
	twilioToken    = "authT0kenOfTheAccount"
	twilioAccepted = `{"sid":"SM1","status":"queued"}`
)

func twilioURL(p *peer.ProviderServer, options string) string {
	return "twilio://AC0123456789:" + twilioToken + "@" + p.Addr + "?name=twilio&" + options
}

func TestSMPPAndHTTPShareOneFailoverOrder(t *testing.T) {
	t.Parallel()
	const invalidSender = 0x0A
	smsc := peer.SMSC(t, peer.SMSCOptions{Statuses: map[string][]uint32{"4791000002": {invalidSender}}})
	twilio := peer.Provider(t, 201, twilioAccepted)
	vonage := peer.Provider(t, 200, `{"messages":[{"status":"9","error-text":"Quota Exceeded"}]}`)
	s := rig.Edge(t, "serve", "--sms-http", twilioURL(twilio, "sender=Other"), "--smpp", smsc.URL, "--sms-http", "vonage://key:vonageS3cret@"+vonage.Addr+"?prefix=+46")

	// Among equals the SMSC is first, and what it refuses goes by HTTP.
	id := s.Start(`{"recipient":"+4791000001"}`).ID
	s.Verifies(id, rig.CodeIn(smsc.Submits(1)[0].Text))
	id = s.Start(`{"recipient":"+4791000002"}`).ID
	sent := twilio.Requests(1)[0].Form()
	if got := s.Becomes(id, "delivered").Deliveries[0]; got.Reference != "SM1" || sent.Get("To") != "+4791000002" || sent.Get("From") != "Other" || sent.Has("StatusCallback") {
		t.Errorf("%+v after %v", got, sent)
	}
	s.Verifies(id, rig.CodeIn(sent.Get("Body")))

	// The longest prefix is first, and when that account has no credit the SMSC takes over.
	id = s.Start(`{"recipient":"+46701234567"}`).ID
	s.Verifies(id, rig.CodeIn(smsc.Submits(3)[2].Text))
	if v, tw := len(vonage.Requests(0)), len(twilio.Requests(0)); v != 1 || tw != 1 {
		t.Errorf("%d requests at Vonage and %d at Twilio", v, tw)
	}
	keepsToItself(t, s, twilioToken, "vonageS3cret", rig.CodeIn(sent.Get("Body")))
}

// The public URL is one edge's, and the reports go to the other, as a load balancer may have it.
func TestAnyEdgeOfAFleetTakesAReport(t *testing.T) {
	t.Parallel()
	v, twilio, smsc := peer.Valkey(t), peer.Provider(t, 201, twilioAccepted), peer.SMSC(t, peer.SMSCOptions{})
	first, second := rig.Edge(t, "edge", rig.On(v)...), rig.Edge(t, "edge", rig.On(v)...)
	gateway := rig.Gateway(t, "sms", withJobKey(t, v, "--public-url", first.URL,
		"--sms-http", twilioURL(twilio, ""), "--smpp", smsc.URL+"?priority=1")...)

	id := first.Start(`{"recipient":"+4791000001"}`).ID
	first.Becomes(id, "delivered")
	sent := twilio.Requests(1)[0].Form()
	callback, code := sent.Get("StatusCallback"), rig.CodeIn(sent.Get("Body"))
	report := func(status, errorCode, secret string) (answer int) {
		fields := map[string]string{"MessageSid": "SM1", "MessageStatus": status, "ErrorCode": errorCode}
		signature := peer.SDK(t, "twilio sign", struct {
			Secret, URL string
			Fields      map[string]string
		}{secret, callback, fields})
		form := url.Values{"MessageSid": {"SM1"}, "MessageStatus": {status}, "ErrorCode": {errorCode}}
		for range 3 {
			answer = second.Do("POST", strings.TrimPrefix(callback, first.URL), form.Encode(), "X-Twilio-Signature", signature).Status
		}
		return answer
	}
	if forged, filtered, late := report("failed", "30005", "guess"), report("undelivered", "30007", twilioToken), report("sent", "", twilioToken); forged != 403 || filtered != 200 || late != 200 {
		t.Fatalf("the reports got %d, %d and %d", forged, filtered, late)
	}
	again := smsc.Submits(1)[0]
	peer.Eventually(t, "the second route's outcome", func() bool { return first.Session(id).Deliveries[0].Reference == again.ID })
	if rig.CodeIn(again.Text) != code || len(smsc.Submits(0)) != 1 || len(twilio.Requests(0)) != 1 {
		t.Errorf("%d submits and %d requests; the code was %s, and then %q", len(smsc.Submits(0)), len(twilio.Requests(0)), code, again.Text)
	}
	second.Verifies(id, code)
	for _, s := range []*rig.Server{first, second, gateway} {
		keepsToItself(t, s, twilioToken, code, callback[strings.LastIndex(callback, "/")+1:])
	}
}

func TestAReportMayOvertakeTheAnswer(t *testing.T) {
	t.Parallel()
	vonage := peer.Provider(t, 200, "")
	s := serveInPublic(t, "--data", t.TempDir(), "--sms-http", "vonage://key:secret@"+vonage.Addr)
	reported := make(chan struct{})
	vonage.Handle(func(w http.ResponseWriter, r *http.Request) {
		select {
		case <-reported:
			fmt.Fprint(w, `{"messages":[{"status":"0","message-id":"0A01"}]}`)
		case <-r.Context().Done():
		}
	})
	id := s.Start(plainSMS).ID
	var sent struct{ Callback string }
	if err := json.Unmarshal([]byte(vonage.Requests(1)[0].Body), &sent); err != nil {
		t.Fatal(err)
	}
	rig.NewClient(t, sent.Callback, "").Do("GET", "?messageId=0A01&status=failed&err-code=3", "").Want(200)
	s.Becomes(id, "failed")
	close(reported)
	s.Stop()
	s.Restart()
	if got := s.Session(id); got.Status != "failed" || got.Deliveries[0].Outcome != "delivery_failed" || !strings.Contains(got.ErrorMessage, "dlr:3") {
		t.Errorf("%+v", got)
	}
}

// The manual's recipe is the configuration file, and Kannel makes the callbacks.
func TestKannelAsADescribedProvider(t *testing.T) {
	t.Parallel()
	const invalidSender = 0x0A
	smsc := peer.SMSC(t, peer.SMSCOptions{IDs: []string{"101", "102", "103"}, Statuses: map[string][]uint32{"4791000003": {invalidSender}}})
	backup := peer.Provider(t, 200, `{"id":"s1","status":"created"}`)
	recipe := regexp.MustCompile("(?s)sms-http = \\[\"kannel:.*?```").FindString(textAt(t, rig.Root(), "docs/carriers/http.md"))
	recipe = strings.NewReplacer("```", "", `USER:PASSWORD@127.0.0.1:13013"`, peer.Kannel(t, smsc)+`", "46elks://u:p@`+backup.Addr+`"`).Replace(recipe)
	s := serveInPublic(t, "--config", writeFile(t, "verifyd.toml", "log-level = 'debug'\n"+recipe))

	id := s.Start(`{"recipient":"+4791000001","locale":"sv"}`).ID
	if text := smsc.Submits(1)[0].Text; !strings.Contains(text, "är") {
		t.Errorf("the text is %q", text)
	}
	s.Verifies(id, rig.CodeIn(smsc.Submits(1)[0].Text))

	// The phone does not get one message, and the SMSC refuses another after Kannel has taken it.
	id = s.Start(`{"recipient":"+4791000002"}`).ID
	s.Becomes(id, "delivered")
	code := rig.CodeIn(smsc.Submits(2)[1].Text)
	peer.Eventually(t, "Kannel to know the message of the receipt", func() bool {
		smsc.Send("deliver_sm", `{"esm_class":4,"source_addr":"4791000002","destination_addr":"Acme",
			"short_message":"id:102 sub:001 dlvrd:000 submit date:2601011200 done date:2601011200 stat:UNDELIV err:001 text:"}`)
		return len(backup.Requests(0)) > 0
	})
	if again := backup.Requests(1)[0].Form().Get("message"); rig.CodeIn(again) != code {
		t.Errorf("the code was %s, and then %q", code, again)
	}
	s.Verifies(id, code)
	id = s.Start(`{"recipient":"+4791000003"}`).ID
	s.Verifies(id, rig.CodeIn(backup.Requests(2)[1].Form().Get("message")))
	keepsToItself(t, s, "s3cret", code)
}
