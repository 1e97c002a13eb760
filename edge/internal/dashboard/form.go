package dashboard

import (
	"encoding/json"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"verifyd/core/abi"
	"verifyd/edge/internal/sessions"
	"verifyd/edge/internal/tenants"
	"verifyd/edge/internal/web"
)

// A kind says how a field is shown, and what JSON it becomes.
type kind string

const (
	oneLine  kind = ""
	number   kind = "number"
	checkbox kind = "checkbox"
	choice   kind = "choice"
	prose    kind = "prose"
	// codes are a list on one line, and lines a list with an entry on each.
	codes kind = "codes"
	lines kind = "lines"
	// testLines are test recipients, as "recipient = code".
	testLines kind = "tests"
)

// A field is one input. The Name of a setting's is its path in the admin API.
type field struct {
	Name, Label, Hint string
	Kind              kind
	Options           []option

	Value, Error string
	// Bound gives the operator's value.
	Bound   string
	Preview *sessions.Preview
	// Sample is what a field of the mail becomes.
	Sample string
}

type option struct{ Value, Label string }

type group struct {
	Title, About string
	Fields       []field
}

func toJSON[T any](v T) json.RawMessage {
	data, _ := json.Marshal(v) // Settings, strings and numbers always marshal.
	return data
}

// fromJSON returns the zero value for a setting that is absent.
func fromJSON[T any](data json.RawMessage) (v T) {
	_ = json.Unmarshal(data, &v)
	return v
}

// read returns the field's setting, as the form shows it.
func (f field) read(settings tenants.Values) string {
	value := settings[f.Name]
	switch f.Kind {
	case number, checkbox:
		return string(value)
	case codes:
		return strings.Join(fromJSON[[]string](value), ", ")
	case lines:
		return strings.Join(fromJSON[[]string](value), "\n")
	case testLines:
		return strings.Join(tenants.Recipients(fromJSON[[]abi.TestRecipient](value)), "\n")
	}
	return fromJSON[string](value)
}

func split(text, separators string) (entries []string) {
	for entry := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		if entry = strings.TrimSpace(entry); entry != "" {
			entries = append(entries, entry)
		}
	}
	return entries
}

// parse returns what was typed as JSON. Nothing becomes null, which restores the default.
func (f field) parse(typed string, saved *abi.Policy) (json.RawMessage, error) {
	if typed = strings.TrimSpace(strings.ReplaceAll(typed, "\r\n", "\n")); typed == "" {
		return json.RawMessage("null"), nil
	}
	switch f.Kind {
	case number:
		n, err := strconv.ParseInt(strings.Join(strings.Fields(typed), ""), 10, 64)
		if err != nil {
			return nil, web.Invalid(f.Name, "must be a whole number, in digits only")
		}
		return toJSON(n), nil
	case checkbox:
		return toJSON(typed == "true"), nil
	case codes:
		return toJSON(split(typed, ",; \t\n")), nil
	case lines:
		return toJSON(split(typed, ",;\n")), nil
	case testLines:
		return toJSON(parseTests(typed, saved.TestRecipients)), nil
	}
	return toJSON(typed), nil
}

var testLine = regexp.MustCompile(`^(.*?)\s*=\s*([^=@]*)$`)

// parseTests lets a recipient without a code keep its sealed one.
func parseTests(typed string, saved []abi.TestRecipient) (tests []abi.TestRecipient) {
	for _, line := range split(typed, "\n") {
		test := abi.TestRecipient{Recipient: line}
		if m := testLine.FindStringSubmatch(line); m != nil {
			test = abi.TestRecipient{Recipient: m[1], Code: m[2]}
		} else if i := slices.IndexFunc(saved, func(t abi.TestRecipient) bool { return t.Recipient == line }); i >= 0 {
			test = saved[i]
		}
		tests = append(tests, test)
	}
	return tests
}

// patchOf turns a form into a merge patch. A browser leaves out an unticked box;
// any other field that is left out stays as it is.
func patchOf(groups []group, form url.Values, saved *abi.Policy) (json.RawMessage, error) {
	values := tenants.Values{}
	for _, g := range groups {
		for _, f := range g.Fields {
			if !form.Has(f.Name) && f.Kind != checkbox {
				continue
			}
			value, err := f.parse(form.Get(f.Name), saved)
			if err != nil {
				return nil, err
			}
			values[f.Name] = value
		}
	}
	return values.Patch(), nil
}

// Field returns an input of one line, with what was typed in it if that was refused.
func (v *visit) Field(name, label, hint string) field {
	f := field{Name: name, Label: label, Hint: hint}
	if v.Problem != nil {
		f.Value = v.Typed(name)
	}
	f.blame(v.Problem)
	return f
}

// blame puts a refusal on the field if it names the field or one of its entries.
func (f *field) blame(r *abi.Refusal) {
	if r == nil || r.Field != f.Name && !strings.HasPrefix(r.Field, f.Name+"[") && !strings.HasPrefix(r.Field, f.Name+".") {
		return
	}
	f.Error = sentence(r.Message)
	if rest, ok := strings.CutPrefix(r.Message, f.Name+" "); ok {
		f.Error = f.Label + " " + rest
	}
}

// fill returns a copy of groups with the tenant's settings, or with what was typed.
func (v *visit) fill(groups []group) []group {
	settings, operator := tenants.ValuesOf(v.Tenant.Settings), tenants.ValuesOf(v.Tenant.OperatorPolicy())
	groups = slices.Clone(groups)
	for i := range groups {
		groups[i].Fields = slices.Clone(groups[i].Fields)
		for j := range groups[i].Fields {
			f := &groups[i].Fields[j]
			if f.Value = f.read(settings); v.posted() {
				f.Value = v.Typed(f.Name)
			}
			f.Bound = v.bound(*f, operator)
			f.blame(v.Problem)
		}
	}
	return groups
}
