package smshttp

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/net/http/httpguts"

	"verifyd/delivery"
	"verifyd/internal/httproute"
)

// A description is a table [providers.NAME] of the configuration file.
type description struct {
	Method  string          `toml:"method"`
	Path    string          `toml:"path"`
	Headers map[string]word `toml:"headers"`
	Form    map[string]word `toml:"form"`
	JSON    string          `toml:"json"`
	Check   string          `toml:"check"`

	ID        pick   `toml:"id"`
	Code      pick   `toml:"code"`
	Reason    pick   `toml:"reason"`
	Accepted  []word `toml:"accepted"`
	Recipient []word `toml:"recipient"`
	NotHere   []word `toml:"not_here"`
	SlowDown  []word `toml:"slow_down"`
	Broken    []word `toml:"broken"`

	Reports *reportFormat `toml:"reports"`

	// verdicts holds the four lists of refusals.
	verdicts delivery.Overrides
}

// A reportFormat says how to read a provider's reports. Tickets carry it to the edge as JSON.
type reportFormat struct {
	ID        pick   `toml:"id" json:"id,omitempty"`
	Status    pick   `toml:"status" json:"status"`
	Code      pick   `toml:"code" json:"code,omitempty"`
	Reason    pick   `toml:"reason" json:"reason,omitempty"`
	Failed    []word `toml:"failed" json:"failed"`
	Recipient []word `toml:"recipient" json:"recipient,omitempty"`
}

// A word is text that the file may also give as a number or a Boolean.
type word struct{ text string }

func (w *word) UnmarshalText(text []byte) error { w.text = string(text); return nil }
func (w word) MarshalText() ([]byte, error)     { return []byte(w.text), nil }

// among compares as a route's options do, so that 0x10 is 16 and case does not count.
func among(list []word, values ...string) bool {
	var listed delivery.Overrides
	for _, w := range list {
		_ = listed.Listing(delivery.Recipient).Set(w.text) // One that no option could name, as it has spaces or the like, must match exactly.
	}
	return listed.Judge("", values...) != "" || slices.ContainsFunc(list, func(w word) bool { return slices.Contains(values, w.text) })
}

// A pick says where a value is: a field's name or path, or a regular expression between slashes.
type pick string

func (p pick) pattern() (*regexp.Regexp, error) {
	if len(p) < 2 || p[0] != '/' || p[len(p)-1] != '/' {
		return nil, nil
	}
	return regexp.Compile(string(p[1 : len(p)-1]))
}

// from returns the field, or what the expression's last group matches.
func (p pick) from(d httproute.Document) string {
	if p == "" {
		return ""
	}
	pattern, _ := p.pattern() // validate has compiled it.
	if pattern == nil {
		return d.Field(string(p))
	}
	if match := pattern.FindStringSubmatch(d.Text); match != nil {
		return strings.TrimSpace(match[len(match)-1])
	}
	return ""
}

var providerName = regexp.MustCompile(`^[a-z0-9][a-z0-9-]{0,31}$`)

// describe reads the operator's providers. Its errors name keys and never values, which may be secret.
func describe(text string) (map[string]provider, error) {
	var descriptions map[string]*description
	if err := toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields().Decode(&descriptions); err != nil {
		return nil, explainDescription(err)
	}
	providers := map[string]provider{}
	for _, name := range slices.Sorted(maps.Keys(descriptions)) {
		scheme, d := strings.ToLower(name), cmp.Or(descriptions[name], &description{})
		if _, taken := builtIn[scheme]; taken || !providerName.MatchString(scheme) {
			return nil, fmt.Errorf("[providers.%s]: want a name of up to 32 letters, digits and dashes, and not a built-in provider's", name)
		}
		if err := d.validate(); err != nil {
			return nil, fmt.Errorf("[providers.%s]: %w", name, err)
		}
		providers[scheme] = provider{open: d.open}
	}
	return providers, nil
}

func explainDescription(err error) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		return fmt.Errorf("providers.%s is an unknown key; docs/carriers/http.md lists the keys, and a name with dots goes in quotes", strings.Join(unknown.Errors[0].Key(), "."))
	}
	where := "providers"
	if wrong, ok := errors.AsType[*toml.DecodeError](err); ok {
		where = strings.Join(append([]string{where}, wrong.Key()...), ".")
	}
	return fmt.Errorf("%s has a value of the wrong kind: want a table [providers.NAME] with texts in quotes and lists of codes in brackets", where)
}

func (d *description) validate() error {
	d.Method = strings.ToUpper(cmp.Or(d.Method, http.MethodPost))
	switch {
	case !slices.Contains([]string{http.MethodGet, http.MethodPost, http.MethodPut}, d.Method):
		return errors.New("method: want GET, POST or PUT")
	case !strings.HasPrefix(d.Path, "/"), d.Check != "" && d.Check[0] != '/', strings.ContainsAny(d.Path+d.Check, " #"):
		return errors.New("path and check: want a path such as /v1/sms, with no space or #; the host goes in --sms-http")
	case d.JSON != "" && (d.Form != nil || d.Method == http.MethodGet):
		return errors.New("json cannot go with form, or with the method GET")
	case len(d.Accepted) > 0 && d.Code == "":
		return errors.New("accepted needs code, which says where the answer's code is")
	case d.Reports != nil && (d.Reports.Status == "" || len(d.Reports.Failed) == 0):
		return errors.New("reports needs status and failed")
	}
	for name, value := range d.Headers {
		if !httpguts.ValidHeaderFieldName(name) || !httpguts.ValidHeaderFieldValue(value.text) || strings.Contains(value.text, "{text}") {
			return fmt.Errorf("headers: %q must be a header's name, with one line and no {text} as its value", name)
		}
	}
	r := cmp.Or(d.Reports, &reportFormat{})
	for key, p := range map[string]pick{"id": d.ID, "code": d.Code, "reason": d.Reason, "reports.id": r.ID, "reports.status": r.Status, "reports.code": r.Code, "reports.reason": r.Reason} {
		if _, err := p.pattern(); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	for verdict, codes := range map[delivery.Verdict][]word{delivery.Recipient: d.Recipient, delivery.NotHere: d.NotHere, delivery.SlowDown: d.SlowDown, delivery.Broken: d.Broken} {
		for _, code := range codes {
			if err := d.verdicts.Listing(verdict).Set(code.text); err != nil {
				return fmt.Errorf("%s: want codes of up to 40 letters, digits and _ . : -, each in one list only", verdict)
			}
		}
	}
	return d.validateTemplates()
}
