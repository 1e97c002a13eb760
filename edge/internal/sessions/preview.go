package sessions

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"verifyd/core/abi"
	"verifyd/core/languages"
	"verifyd/edge/internal/engine"
	"verifyd/edge/internal/web"
	"verifyd/internal/gsm"
)

const (
	// retrieverLimit is the most bytes that Android's SMS Retriever reads.
	retrieverLimit = 140
	// maxStrays bounds the characters that a warning names, and strayContext the characters that it quotes before each.
	maxStrays, strayContext = 5, 12
)

// A Preview is a sample SMS, and the mail that the same settings give.
type Preview struct {
	Text     string `json:"text"`
	Segments int    `json:"segments"`
	// GSM is false if a character forces UCS-2, with its shorter segments.
	GSM bool `json:"gsm"`
	// Warnings are sentences about what costs more or keeps a phone from reading the code.
	Warnings []string `json:"warnings,omitempty"`

	EmailSubject string `json:"email_subject,omitempty"`
	EmailText    string `json:"email_text,omitempty"`
}

// Preview has the core word an SMS and a mail under settings that need not be saved yet.
// The SMS is that of a named template, unless the name is empty.
func (f *Finder) Preview(ctx context.Context, tenant string, settings abi.Policy, locale, name string) (Preview, error) {
	locale = cmp.Or(locale, settings.DefaultLocale, "en")
	if name != "" {
		clean, err := f.Engine.Configure(ctx, tenant, settings)
		if err != nil {
			return Preview{}, err
		}
		named := clean.NamedTemplates.Find(name)
		if named == nil {
			return Preview{}, web.Invalid("template", "is not a name in the tenant's named_templates")
		}
		settings.SMSTemplates, settings.NamedTemplates = *named, nil
		for _, t := range clean.SMSTemplates.All() {
			if named.Text(t.Locale) == "" && named.Text(languages.WithoutRegion(t.Locale)) == "" {
				settings.SMSTemplates.Add(t.Locale, t.Text)
			}
		}
	}
	preview, err := f.previewSMS(ctx, tenant, settings, locale)
	if err == nil {
		// An older core words no mail for a preview, and the SMS is of use without it.
		reply, _ := f.Engine.Do(ctx, abi.Event{Tenant: tenant, Configure: &settings, Preview: abi.PreviewEmail + locale}, &engine.Policy{})
		preview.EmailSubject, preview.EmailText, _ = strings.Cut(reply.Preview, "\n")
	}
	return preview, err
}

func (f *Finder) previewSMS(ctx context.Context, tenant string, settings abi.Policy, locale string) (Preview, error) {
	reply, err := f.Engine.Do(ctx, abi.Event{Tenant: tenant, Configure: &settings, Preview: locale}, &engine.Policy{})
	alphabet, segments := gsm.Split(reply.Preview)
	return Preview{Text: reply.Preview, Segments: len(segments), GSM: alphabet != gsm.UCS2, Warnings: warningsOf(reply.Preview, strings.TrimSpace(settings.AppHash) != "")}, err
}

// Warnings returns those of each SMS template in settings that the core has accepted,
// after the template's name. A warning is advice, so a failed preview gives none.
func (f *Finder) Warnings(ctx context.Context, tenant string, settings abi.Policy) (warnings []string) {
	add := func(field string, templates abi.Templates) {
		for _, t := range templates.All() {
			// The core checks every template that it is given, so each goes alone.
			alone := abi.Policy{AppName: settings.AppName, AppHash: settings.AppHash, WebOTPHost: settings.WebOTPHost, Limits: settings.Limits}
			alone.SMSTemplates.Add(t.Locale, t.Text)
			preview, _ := f.previewSMS(ctx, tenant, alone, t.Locale)
			for _, warning := range preview.Warnings {
				warnings = append(warnings, field+"."+t.Locale+": "+warning)
			}
		}
	}
	add("sms_templates", settings.SMSTemplates)
	for _, named := range settings.NamedTemplates {
		add("named_templates."+named.Name, named.Texts)
	}
	return warnings
}

func warningsOf(text string, hasAppHash bool) (warnings []string) {
	size := len(text)
	if alphabet, data := gsm.Encode(text); alphabet == gsm.UCS2 {
		size = len(data)
		_, segments := gsm.Split(text)
		_, without := gsm.Split(strings.Map(blankStray, text))
		if len(segments) > len(without) {
			warnings = append(warnings, fmt.Sprintf("The SMS goes as UCS-2, in %d segments in place of %d, because the GSM alphabet lacks %s.",
				len(segments), len(without), strays(text)))
		}
	}
	if hasAppHash && size > retrieverLimit {
		warnings = append(warnings, fmt.Sprintf("The SMS has %d bytes, and Android reads the code for an app only from one of up to %d. Shorten the text.", size, retrieverLimit))
	}
	return warnings
}

func blankStray(r rune) rune {
	if gsm.Lacks(r) {
		return ' '
	}
	return r
}

// strays names the characters that force UCS-2, and says where to find those that cannot be seen.
func strays(text string) string {
	var names []string
	runes := []rune(text)
	for i, r := range runes {
		if !gsm.Lacks(r) || slices.Contains(runes[:i], r) {
			continue
		}
		if len(names) == maxStrays {
			return strings.Join(names, ", ") + " and more"
		}
		name := "an invisible character"
		switch {
		case r == '\u00a0' || r == '\u202f':
			name = "a no-break space"
		case unicode.IsSpace(r):
			name = "a special space"
		case unicode.IsMark(r):
			name = "a combining mark"
		case unicode.IsPrint(r):
			names = append(names, fmt.Sprintf("%c (%U)", r, r))
			continue
		}
		names = append(names, fmt.Sprintf("%s (%U) after %q", name, r, string(runes[max(i-strayContext, 0):i])))
	}
	return strings.Join(names, ", ")
}
