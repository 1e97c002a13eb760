package abi

import (
	"slices"
	"strings"
)

// Locales lists the languages that every core and every gateway has.
var Locales = []string{"en", "nb", "sv", "da", "fi"}

// Of returns where the text of one of the Locales is.
func (t *Templates) Of(locale string) *string {
	if text := t.field(locale); text != nil {
		return text
	}
	return &t.EN
}

func (t *Templates) field(locale string) *string {
	switch locale {
	case "en":
		return &t.EN
	case "nb":
		return &t.NB
	case "sv":
		return &t.SV
	case "da":
		return &t.DA
	case "fi":
		return &t.FI
	case "no":
		return &t.NO
	}
	return nil
}

// Text returns the text of any locale, or nothing.
func (t *Templates) Text(locale string) string {
	if text := t.field(locale); text != nil {
		return *text
	}
	if t.Others != nil {
		for i := range t.Others.List {
			if t.Others.List[i].Locale == locale {
				return t.Others.List[i].Text
			}
		}
	}
	return ""
}

// Add gives a text to a locale that has none.
func (t *Templates) Add(locale, text string) {
	if field := t.field(locale); field != nil {
		*field = text
		return
	}
	if t.Others == nil {
		t.Others = &Translations{}
	}
	t.Others.List = append(t.Others.List, Translation{locale, text})
}

// All returns the texts that are not empty.
func (t *Templates) All() []Translation {
	all := []Translation{{"en", t.EN}, {"nb", t.NB}, {"sv", t.SV}, {"da", t.DA}, {"fi", t.FI}, {"no", t.NO}}
	if t.Others != nil {
		all = append(all, t.Others.List...)
	}
	return slices.DeleteFunc(all, func(t Translation) bool { return t.Text == "" })
}

func written(t Translation) bool { return strings.TrimSpace(t.Text) != "" }

// EmailTemplates are in JSON an object, with the locales as its names.
type EmailTemplates []EmailTemplate

// Find returns a locale's template, or nil.
func (l EmailTemplates) Find(locale string) *EmailTemplate {
	for i := range l {
		if l[i].Locale == locale {
			return &l[i]
		}
	}
	return nil
}

// NamedTemplates are in JSON an object of each name's texts.
type NamedTemplates []NamedTemplate

// Find returns the texts of a name in any letter case, or nil.
func (l NamedTemplates) Find(name string) *Templates {
	for i := range l {
		if strings.EqualFold(l[i].Name, name) {
			return &l[i].Texts
		}
	}
	return nil
}
