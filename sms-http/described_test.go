package smshttp

import (
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"verifyd/delivery"
	"verifyd/internal/httproute"
	"verifyd/internal/testonly/peer"
	"verifyd/internal/testonly/routetest"
)

// recipes returns the descriptions in the manual, as Config takes them.
func recipes(t testing.TB) (providers string) {
	t.Helper()
	page, err := os.ReadFile("../docs/carriers/http.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range regexp.MustCompile("(?s)\n(\\[providers\\..*?)```").FindAllStringSubmatch(string(page), -1) {
		providers += strings.ReplaceAll(block[1], "[providers.", "[")
	}
	return providers
}

type gatewayAPIRequest struct {
	Sender, Message, Encoding string
	Recipients                []struct{ MSISDN int64 }
	CallbackURL               *string `json:"callback_url"`
}

// The answers and the report are shaped as in GatewayAPI's documentation.
func TestTheGatewayAPIRecipe(t *testing.T) {
	t.Parallel()
	p, edge, job := peer.Provider(t, 200, `{"ids":[4421332672],"usage":{}}`), routetest.NewEdge(t, ServeReports), routetest.Job()
	route := open(t, edge, "gatewayapi://apiT0ken@"+p.Addr, recipes(t))
	accepts(t, routetest.Try(t, route, job), "4421332672")
	sent := p.Requests(1)[0]
	got := decode[gatewayAPIRequest](t, sent.Body)
	if sent.Path != "/rest/mtsms" || sent.Header.Get("Authorization") != "Basic YXBpVDBrZW46" || sent.Header.Get("Content-Type") != "application/json" ||
		got.Sender != "Acme" || got.Message != job.Text || got.Encoding != "UCS2" || got.Recipients[0].MSISDN != 4712345678 {
		t.Errorf("%+v", sent)
	}
	edge.Wants(200, "", *got.CallbackURL, `{"id":4421332672,"status":"ENROUTE"}`)
	edge.Wants(200, delivery.NotHere, *got.CallbackURL, `{"id":4421332672,"status":"REJECTED","code":"0x1065"}`)
	o := edge.Wants(200, delivery.Recipient, *got.CallbackURL, `{"id":4421332672,"status":"UNDELIVERABLE","code":"0x1010","error":"no 4712345678 for 918273"}`)
	if o.Reference != "4421332672" || o.Reason != "report: UNDELIVERABLE, code 0x1010: no … for …" {
		t.Errorf("%+v", o)
	}
	for code, want := range map[string]delivery.Verdict{"0x0215": delivery.Recipient, "0x0216": delivery.Broken, "0x0217": delivery.NotHere} {
		p.Answer(403, `{"code":"`+code+`","message":"the words apiT0ken"}`)
		if got := routetest.Try(t, route, job); got.Verdict != want || got.Reason != "HTTP 403, code "+code+": the words [hidden]" {
			t.Errorf("%+v, want %s", got, want)
		}
	}
	routetest.Try(t, open(t, nil, "gatewayapi://apiT0ken@"+p.Addr, recipes(t)), job)
	if last := p.Requests(5)[4].Body; strings.Contains(last, "callback_url") {
		t.Errorf("without a public URL: %s", last)
	}
}

func TestTheKannelRecipeWithKannel(t *testing.T) {
	t.Parallel()
	smsc, job := peer.SMSC(t, peer.SMSCOptions{}), routetest.Job()
	account := peer.Kannel(t, smsc)
	route := open(t, nil, "kannel://"+account, recipes(t))
	for i, text := range []string{job.Text, "Blåbær @ 100% & {text} + €5?"} {
		job.Text = text
		accepts(t, routetest.Try(t, route, job), "")
		if got := smsc.Submits(i + 1)[i]; got.Text != text || got.Destination != "4712345678" || got.Source != "Acme" || got.ValidUntil.IsZero() {
			t.Errorf("the SMSC got %+v, want %q", got, text)
		}
	}
	if finding, err := route.Carrier.Check(t.Context()); err != nil {
		t.Errorf("%s: %v", finding, err)
	}
	wrong := open(t, nil, "kannel://"+strings.Replace(account, "s3cret", "wrong", 1), recipes(t))
	if got := routetest.Try(t, wrong, job); got.Verdict != delivery.Broken || !strings.Contains(got.Reason, "Authorization failed") {
		t.Errorf("with a wrong password: %+v", got)
	}
}

func TestAnswersInsideA200(t *testing.T) {
	t.Parallel()
	const request = "[x]\npath = '/?to={to}&text={text}'\n"
	for _, c := range []struct {
		rules, body string
		want        delivery.Verdict
	}{
		{"", "whatever", delivery.Accepted},
		{"code = 'ok'\naccepted = [true]", `{"ok":true}`, delivery.Accepted},
		{"code = 'ok'\naccepted = [true]", `{"ok":false}`, delivery.NotHere},
		{"code = 'ok'\naccepted = [true]", `<html>`, delivery.InDoubt},
		{"code = 'status'\naccepted = ['OK, queued']", `{"status":"OK, queued"}`, delivery.Accepted},
		{"code = 'error'\nslow_down = [9]", `{"error":"09"}`, delivery.SlowDown},
		{"code = 'status'\nid = 'id'", `{"status":"queued","id":1}`, delivery.Accepted},
		{"code = '/^ERR (\\d+)/'\nid = '/^OK (\\w+)/'", "OK a1", delivery.Accepted},
		{"code = '/^ERR (\\d+)/'\nid = '/^OK (\\w+)/'", "ERR 7", delivery.NotHere},
		{"code = '/^ERR (\\d+)/'\nid = '/^OK (\\w+)/'", "ERR 8", delivery.Broken},
		{"id = 'id'", `{}`, delivery.InDoubt},
	} {
		p := peer.Provider(t, 200, c.body)
		if got := routetest.Try(t, open(t, nil, "x://"+p.Addr+"?broken=8", request+c.rules), routetest.Job()); got.Verdict != c.want {
			t.Errorf("%q, %s: %+v, want %s", c.rules, c.body, got, c.want)
		}
	}
}

func TestAnyTextStaysText(t *testing.T) {
	t.Parallel()
	inJSON := &description{Method: "POST", Path: "/a/{text}?q={text}", JSON: `{"a": [{"b": "\"{text}", "n": {ttl}}], "u": "{report_url}"}`}
	inForm := &description{Method: "POST", Path: "/", Form: map[string]word{"b": {"<{text}>"}}}
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOf(rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{`"`, `\`, "&b=", "{password}", "%2F", "?", "#", "/", "{report_url}"}))).Draw(t, "text"), "")
		v := values{"text": text, "ttl": "5", "password": "s3cret"}
		r, err := inJSON.request(v)
		if err != nil {
			t.Fatal(err)
		}
		u, err := url.ParseRequestURI(r.Path)
		doc := httproute.NewDocument(r.Body)
		if err != nil || u.Path != "/a/"+text || u.Query().Get("q") != text || doc.Field("a.0.b") != `"`+text || len(doc.Members()) != 1 {
			t.Fatalf("%s %s: %v", r.Path, r.Body, err)
		}
		r, _ = inForm.request(v)
		if form, err := url.ParseQuery(string(r.Body)); err != nil || len(form) != 1 || form.Get("b") != "<"+text+">" {
			t.Fatalf("%s: %v", r.Body, err)
		}
	})
}

func TestADescriptionsFaultIsNamed(t *testing.T) {
	t.Parallel()
	const path = "[x]\npath = '/?to={to}&text={text}'\n"
	for text, want := range map[string]string{
		"[twilio]":                            "built-in",
		"[x]":                                 "want a path",
		"[x]\npath = 'https://h/{to}/{text}'": "the host goes in --sms-http",
		"[x]\npath = '/{to}'":                 "needs {text}",
		"[x]\npath = '/{to}/{txet}'":          "unknown placeholder {txet}",
		"[x]\npath = '/{{to}}/{{text}}'":      "one pair of braces",
		"[x]\npath = '/%/{to}/{text}'":        "percent-escape",
		path + "url = 'S3CRET'":               "providers.x.url is an unknown key",
		path + "broken = 'S3CRET'":            "wrong kind",
		path + "form = {a.b = 'S3CRET'}":      "dots goes in quotes",
		path + "method = 'DELETE'":            "GET, POST or PUT",
		path + `json = '{"a": "S3CRET",}'`:    "not valid JSON",
		path + `json = '{"a": {text}}'`:       "inside quotes",
		path + "headers = {A = '{text}'}":     "no {text}",
		path + "id = '/(/'":                   "id: error parsing",
		path + "accepted = [0]":               "needs code",
		path + "broken = [1]\nnot_here = [1]": "one list only",
		path + "form = {u = '{report_url}'}":  "need each other",
		path + "reports = {status = 's'}":     "needs status and failed",
		path + "form = {p = '{password}'}":    "x://USER:PASSWORD@HOST",
	} {
		if _, err := Open(Config{URLs: []string{"x://127.0.0.1"}, Providers: text}); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "S3CRET") {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	}
}

func FuzzDescribe(f *testing.F) {
	f.Add(recipes(f))
	f.Fuzz(func(t *testing.T, text string) {
		if providers, err := describe(text); (providers == nil) == (err == nil) {
			t.Errorf("%v and %v", providers, err)
		}
	})
}
