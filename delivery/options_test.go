package delivery

import (
	"maps"
	"strings"
	"testing"
	"time"

	"verifyd/core/abi"
)

func TestSenderIsTheMostExactForTheRecipient(t *testing.T) {
	o := carrier(t, "sender=Acme,+1:+14155550100, ca:+16135550100&sender=+1415:Bay%20Acme").Options
	for job, want := range map[abi.Job]string{
		{Recipient: "+4712345678", Country: "NO"}:  "Acme",
		{Recipient: "+12125550100", Country: "US"}: "+14155550100",
		{Recipient: "+14165550100", Country: "CA"}: "+16135550100",
		{Recipient: "+14155550199", Country: "US"}: "Bay Acme",
		{Recipient: "kari@example.com"}:            "Acme",
	} {
		if got := o.senderFor(&job); got != want {
			t.Errorf("%s: %q, want %q", job.Recipient, got, want)
		}
	}
}

func TestOperatorOverridesAVerdict(t *testing.T) {
	o := carrier(t, "Not-Here=0x0B,5.1.1&broken=069;recipient=Q850:34").Options
	if got, want := FormatOverrides(o.Overrides), "not_here=11&not_here=5.1.1&broken=69&recipient=q850:34"; got != want {
		t.Errorf("written as %s, want %s", got, want)
	}
	for codes, want := range map[string]Verdict{"11": NotHere, "0x00000045": Broken, "q850:34 69": Recipient, "5.1.1 550": NotHere, "12": SlowDown} {
		if got := o.Judge(SlowDown, strings.Fields(codes)...); got != want {
			t.Errorf("%s: %s, want %s", codes, got, want)
		}
	}
}

func TestRateHasAPeriod(t *testing.T) {
	for query, want := range map[string]time.Duration{"rate=2": time.Second / 2, "rate=0.5/s": 2 * time.Second, "rate=30/m": 2 * time.Second, "rate=3600/h": time.Second} {
		if got := carrier(t, query).Spacing; got != want {
			t.Errorf("%s: %v", query, got)
		}
	}
}

func TestBadOptionIsNamedButNeverQuoted(t *testing.T) {
	for query, want := range map[string]string{
		"weight=s3cret":             "the option weight: want a whole number",
		"rate=2/s3cret":             "the option rate",
		"rate=NaN":                  "the option rate",
		"prefix=047":                "the option prefix",
		"prefix=+47,s3cret":         "the option prefix",
		"name=a&NAME=s3cret":        "the option name is given twice",
		"name=s3cret%":              "percent-escape",
		"sender=a,s3cret":           "one sender for each country",
		"broken=0x45&not_here=69":   "also under broken",
		"s3cret@example.com:2775=x": "unknown option after the host; the options are broken, name,",
	} {
		if _, err := parseOptions(query); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: %v", query, err)
		}
	}
}

func FuzzOptions(f *testing.F) {
	f.Add("name=main&prefix=+47,46;weight=3&rate=30/m&sender=Acme,US:%2B1415&broken=0x45")
	f.Fuzz(func(t *testing.T, query string) {
		o, err := parseOptions(query)
		if err == nil && (o.Spacing < 0 || o.Spacing > 101*time.Second || strings.ContainsAny(o.Name, " \n")) {
			t.Errorf("%+v", o)
		}
		if again, err := ParseOverrides(FormatOverrides(o.Overrides)); err != nil || !maps.Equal(again.verdicts, o.verdicts) {
			t.Errorf("%v came back as %v, %v", o.verdicts, again.verdicts, err)
		}
	})
}
