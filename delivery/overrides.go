package delivery

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"verifyd/internal/option"
)

var codeForm = regexp.MustCompile(`^[A-Za-z0-9_.:-]{1,40}$`)

// Overrides are the verdicts that an operator gives to a carrier's codes. The zero value has none.
type Overrides struct {
	// verdicts is keyed as codeKey says.
	verdicts map[string]Verdict
}

// verdictOptions returns an option for each verdict that a refusal can be given.
func (o *Overrides) verdictOptions() option.Table {
	table := option.Table{}
	for _, verdict := range []Verdict{Recipient, NotHere, SlowDown, Broken} {
		table[string(verdict)] = o.Listing(verdict)
	}
	return table
}

// ParseOverrides reads overrides that are written as the options of a URL.
func ParseOverrides(query string) (o Overrides, err error) {
	err = o.verdictOptions().Parse(query)
	return o, err
}

// FormatOverrides writes what ParseOverrides reads.
func FormatOverrides(o Overrides) string {
	var pairs []string
	for _, code := range slices.Sorted(maps.Keys(o.verdicts)) {
		pairs = append(pairs, string(o.verdicts[code])+"="+code)
	}
	return strings.Join(pairs, "&")
}

// Listing returns the option that gives a verdict to the codes that it lists. A code can have only one.
func (o *Overrides) Listing(verdict Verdict) option.Option {
	return option.List(func(code string) error { return o.override(code, verdict) })
}

func (o *Overrides) override(code string, verdict Verdict) error {
	if !codeForm.MatchString(code) {
		return errors.New("want the carrier's codes, with commas between them")
	}
	if other, given := o.verdicts[codeKey(code)]; given && other != verdict {
		return fmt.Errorf("one of its codes is also under %s", other)
	}
	if o.verdicts == nil {
		o.verdicts = map[string]Verdict{}
	}
	o.verdicts[codeKey(code)] = verdict
	return nil
}

// codeKey makes 0x45, 69 and 069 one code.
func codeKey(code string) string {
	code = strings.ToLower(code)
	digits, base := code, 10
	if hex, ok := strings.CutPrefix(code, "0x"); ok {
		digits, base = hex, 16
	}
	if n, err := strconv.ParseUint(digits, base, 64); err == nil {
		return strconv.FormatUint(n, 10)
	}
	return code
}

// Judge returns what the operator has said of the first of a refusal's codes that
// they named, or else usual. List the most exact code first.
func (o *Overrides) Judge(usual Verdict, codes ...string) Verdict {
	if len(o.verdicts) == 0 {
		return usual
	}
	for _, code := range codes {
		if verdict, given := o.verdicts[codeKey(code)]; given {
			return verdict
		}
	}
	return usual
}
