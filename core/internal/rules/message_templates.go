package rules

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"verifyd/core/abi"
	"verifyd/core/internal/texts"
	"verifyd/core/languages"
)

// Limits on templates. Lengths are in characters.
const (
	// maxTemplate leaves an SMS at most ten segments in any alphabet.
	maxTemplate        = 300
	maxMailSubject     = 150
	maxMailText        = 2000
	maxTemplateLocales = 100
	maxNamedTemplates  = 20
	maxTemplateName    = 64
	// maxTemplateBytes bounds them all together, since every call into the core carries the settings.
	maxTemplateBytes = 64 << 10
)

// A templateCleaner checks a tenant's templates, and keeps the first refusal.
type templateCleaner struct {
	hasAppName bool
	bytes      int
	refusal    *abi.Refusal
}

func configureTemplates(p *abi.Policy) *abi.Refusal {
	c := templateCleaner{hasAppName: p.AppName != ""}
	p.SMSTemplates = c.sms("sms_templates", p.SMSTemplates)
	p.EmailTemplates = c.mail(p.EmailTemplates)
	p.NamedTemplates = c.named(p.NamedTemplates)
	return c.refusal
}

func (c *templateCleaner) refuseIf(wrong bool, field, message string) {
	if wrong && c.refusal == nil {
		c.refusal = invalid(field, message)
	}
}

func (c *templateCleaner) sms(field string, typed abi.Templates) (clean abi.Templates) {
	typed.NB, typed.NO = cmp.Or(typed.NO, typed.NB), ""
	var seen []string
	for _, t := range typed.All() {
		if text := c.body(field+"."+t.Locale, t.Text, maxTemplate); text != "" && c.refusal == nil {
			clean.Add(c.locale(field, t.Locale, &seen), text)
		}
	}
	return clean
}

func (c *templateCleaner) mail(typed abi.EmailTemplates) (clean abi.EmailTemplates) {
	var seen []string
	for _, t := range typed {
		field := "email_templates." + t.Locale
		t.Subject, t.Text = c.text(field+".subject", t.Subject, maxMailSubject), c.body(field+".text", t.Text, maxMailText)
		c.refuseIf(strings.Contains(t.Subject, "\n"), field+".subject", "must be one line")
		if t.Subject+t.Text != "" && c.refusal == nil {
			t.Locale = c.locale("email_templates", t.Locale, &seen)
			clean = append(clean, t)
		}
	}
	return clean
}

func (c *templateCleaner) named(typed abi.NamedTemplates) (clean abi.NamedTemplates) {
	const field = "named_templates"
	for _, t := range typed {
		c.refuseIf(!alphanumericOr(t.Name, "-_") || t.Name == "" || len(t.Name) > maxTemplateName, field, "takes names of 1 to 64 letters from A to Z, digits, - and _")
		if t.Texts = c.sms(field+"."+t.Name, t.Texts); t.Texts != (abi.Templates{}) {
			c.refuseIf(clean.Find(t.Name) != nil, field+"."+t.Name, "is there already, in another letter case")
			clean = append(clean, t)
		}
		c.refuseIf(len(clean) > maxNamedTemplates, field, "can have at most "+itoa(maxNamedTemplates)+" names")
	}
	return clean
}

// locale returns the tag that a template is kept under, and adds it to seen.
func (c *templateCleaner) locale(field, typed string, seen *[]string) string {
	tag := languages.Canonical(typed)
	c.refuseIf(tag == "", field+"."+typed, "is not under a language's tag, such as de or pt-BR")
	c.refuseIf(slices.Contains(*seen, tag), field+"."+typed, "is a second template for "+tag)
	*seen = append(*seen, tag)
	c.refuseIf(len(*seen) > maxTemplateLocales, field, "can have at most "+itoa(maxTemplateLocales)+" languages")
	return tag
}

// body is text for what has to give the code.
func (c *templateCleaner) body(field, typed string, limit int) string {
	text := c.text(field, typed, limit)
	c.refuseIf(text != "" && !strings.Contains(text, "{code}"), field, "must hold {code}")
	return text
}

func (c *templateCleaner) text(field, typed string, limit int) string {
	text, err := texts.CleanTemplate(typed)
	if err != nil {
		c.refuseIf(true, field, err.Error())
	}
	c.refuseIf(strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && unicode.IsControl(r) }), field, "has a tab or another control character; only line breaks are allowed")
	c.refuseIf(utf8.RuneCountInString(text) > limit, field, "is longer than "+itoa(int64(limit))+" characters")
	c.refuseIf(!c.hasAppName && strings.Contains(text, "{app_name}"), field, "holds {app_name}, so the setting app_name is needed")
	c.bytes += len(text)
	c.refuseIf(c.bytes > maxTemplateBytes, field, "brings the tenant's templates to more than 64 KiB in all")
	return text
}

// parseTemplateName accepts the name of one of the tenant's named templates, or none.
func (d *decision) parseTemplateName(text string) (string, *abi.Refusal) {
	name := strings.TrimSpace(text)
	if name != "" && d.policy.NamedTemplates.Find(name) == nil {
		return "", invalid("template", "is not a name in the tenant's named_templates")
	}
	return name, nil
}

// smsTemplate returns the session's named template in its language, or else the tenant's usual one, or nothing.
func smsTemplate(p *abi.Policy, s *session) string {
	if s.template == "" && len(s.Locale) == 2 {
		return p.SMSTemplates.Text(s.Locale) // Most starts need no search.
	}
	wider := languages.WithoutRegion(s.Locale)
	if named := p.NamedTemplates.Find(s.template); named != nil {
		if text := cmp.Or(named.Text(s.Locale), named.Text(wider)); text != "" {
			return text
		}
	}
	return cmp.Or(p.SMSTemplates.Text(s.Locale), p.SMSTemplates.Text(wider))
}

func mailTemplate(p *abi.Policy, locale string) abi.EmailTemplate {
	if t := cmp.Or(p.EmailTemplates.Find(locale), p.EmailTemplates.Find(languages.WithoutRegion(locale))); t != nil {
		return *t
	}
	return abi.EmailTemplate{}
}
