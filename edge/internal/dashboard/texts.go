package dashboard

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/language"

	"verifyd/core/abi"
	"verifyd/core/languages"
	"verifyd/edge/internal/tenants"
	"verifyd/edge/internal/web"
)

// messages is what the page of that name shows. It has the texts of one language, however many the tenant has.
type messages struct {
	Settings, Texts  []group
	Language         string
	BuiltIn, Written []option
}

func (d *Dashboard) messagesPage(v *visit) error {
	page := messages{Settings: v.fill(messageGroups), BuiltIn: languageOptions(languages.Tags()), Written: languageOptions(writtenLocales(&v.Tenant.Settings))}
	var texts []group
	if v.posted() {
		page.Language, texts = languages.Canonical(v.Typed("language")), v.postedTexts()
	} else {
		var names []string
		page.Language, names = v.opened()
		texts = []group{textGroup(page.Language, names)}
	}
	page.Texts = v.fill(texts)

	fields := map[string]*field{}
	for _, g := range page.Settings {
		for i := range g.Fields {
			fields[g.Fields[i].Name] = &g.Fields[i]
		}
	}
	v.offerSenders(fields["sms_sender"], fields["caller_id"])
	fields["default_locale"].Options = defaultLocales(page.BuiltIn, page.Written, fields["default_locale"].Value)
	for _, g := range page.Texts {
		for i := range g.Fields {
			d.preview(v, &g.Fields[i], fields)
		}
	}
	return show(v, "messages", "Messages", page)
}

// preview tries one text alone, so that a mistake in it leaves the others their previews.
func (d *Dashboard) preview(v *visit, f *field, settings map[string]*field) {
	draft := tenants.Tenant{Settings: abi.Policy{
		AppName: settings["app_name"].Value, WebOTPHost: settings["webotp_host"].Value, AppHash: settings["app_hash"].Value, Limits: v.Tenant.Settings.Limits,
	}}
	locale, name := readTextField(f.Name)
	if strings.TrimSpace(f.Value) == "" && name != "" {
		return
	}
	err := draft.PatchSettings(tenants.Values{f.Name: toJSON(f.Value)}.Patch())
	preview, previewErr := d.Sessions.Preview(v.ctx, v.Tenant.ID, draft.Settings, locale, name)
	switch err = cmp.Or(err, previewErr); {
	case err != nil:
		refusal := web.Refusal(d.Log, err)
		if at := settings[refusal.Field]; at != nil {
			at.blame(refusal)
		} else if f.blame(refusal); f.Error == "" {
			f.Error = sentence(refusal.Message)
		}
	case !strings.HasPrefix(f.Name, "email_templates."):
		f.Preview = &preview
	case f.Kind == prose:
		f.Sample = strings.TrimSpace(preview.EmailText)
	default:
		f.Sample = preview.EmailSubject
	}
}

// opened returns the language that the visitor asks for, and the named templates to show in it.
func (v *visit) opened() (locale string, names []string) {
	query := v.r.URL.Query()
	locale = cmp.Or(languages.Canonical(v.Tenant.Settings.DefaultLocale), "en")
	// The page's form gives the language that it shows after the one that was typed.
	if typed := strings.TrimSpace(cmp.Or(query["language"]...)); typed != "" {
		if _, err := language.Parse(languages.Canonical(typed)); err == nil {
			locale = languages.Canonical(typed)
		} else {
			v.refuse(web.Invalid("language", "must be a language's tag, such as de or pt-BR"))
		}
	}
	for _, t := range v.Tenant.Settings.NamedTemplates {
		names = append(names, t.Name)
	}
	switch name := strings.TrimSpace(query.Get("template")); {
	case name == "" || v.Tenant.Settings.NamedTemplates.Find(name) != nil:
	case templateName.MatchString(name):
		names = append(names, name)
	default:
		v.refuse(web.Invalid("template", "takes a name of up to 64 letters from A to Z, digits, - and _"))
	}
	return locale, names
}

var templateName = regexp.MustCompile(`^[\w-]{1,64}$`)

func textGroup(locale string, names []string) group {
	g := group{languageName(locale), "Leave a text empty for the built-in one. {code} is required, {validity} and {minutes} give the time left, and {app_name} the name.", []field{
		{Name: "sms_templates." + locale, Label: "SMS in " + languageName(locale), Kind: prose},
		{Name: "email_templates." + locale + ".subject", Label: "Email subject", Hint: "One line. It need not hold {code}."},
		{Name: "email_templates." + locale + ".text", Label: "Email text", Kind: prose, Hint: "On a line of its own, the code is shown large."},
	}}
	for _, name := range names {
		g.Fields = append(g.Fields, field{Name: "named_templates." + name + "." + locale, Label: "SMS named " + name, Kind: prose, Hint: "If this is empty, the SMS above is sent."})
	}
	return g
}

// readTextField returns the locale of one of textGroup's fields, and the name if it is a named template's.
func readTextField(path string) (locale, name string) {
	switch parts := strings.Split(path, "."); {
	case parts[0] == "sms_templates" && len(parts) == 2, parts[0] == "email_templates" && len(parts) == 3:
		return parts[1], ""
	case parts[0] == "named_templates" && len(parts) == 3:
		return parts[2], parts[1]
	}
	return "", ""
}

// maxPostedTexts is more than the page has, and bounds the work on a form.
const maxPostedTexts = 40

// postedTexts returns a group for each language that the form has texts in.
func (v *visit) postedTexts() (groups []group) {
	names, count := map[string][]string{}, 0
	for _, path := range slices.Sorted(maps.Keys(v.r.PostForm)) {
		if locale, name := readTextField(path); locale != "" && count < maxPostedTexts {
			names[locale], count = append(names[locale], name), count+1
		}
	}
	for _, locale := range slices.Sorted(maps.Keys(names)) {
		groups = append(groups, textGroup(locale, slices.DeleteFunc(names[locale], func(name string) bool { return name == "" })))
	}
	return groups
}

func writtenLocales(p *abi.Policy) (locales []string) {
	all := p.SMSTemplates.All()
	for _, t := range p.NamedTemplates {
		all = append(all, t.Texts.All()...)
	}
	for _, t := range all {
		locales = append(locales, t.Locale)
	}
	for _, t := range p.EmailTemplates {
		locales = append(locales, t.Locale)
	}
	return locales
}

func defaultLocales(builtIn, written []option, current string) []option {
	options := []option{{"", "Not set: English"}, {abi.AutoLocale, "By the number's country"}}
	for _, o := range slices.Concat(builtIn, written, []option{{current, languageName(current)}}) {
		if !slices.ContainsFunc(options, func(have option) bool { return have.Value == o.Value }) {
			options = append(options, o)
		}
	}
	return options
}

func languageOptions(locales []string) (options []option) {
	for _, locale := range locales {
		options = append(options, option{locale, languageName(locale)})
	}
	slices.SortFunc(options, func(a, b option) int { return cmp.Compare(a.Label, b.Label) })
	return slices.Compact(options)
}

func languageName(locale string) string {
	if l := languages.Find(locale); l != nil {
		return l.Name
	}
	return locale
}
