package abi

import (
	"slices"
	"strings"
)

// What becomes of an SMS to a number that can only be a landline.
const (
	LandlineSend   = "send"
	LandlineRefuse = "refuse"
	LandlineCall   = "call"
)

// MaxAppName is the length of the longest app name, in the UTF-16 units that an SMS counts.
const MaxAppName = 32

// DroppedFrom names a setting of p that is missing from its clean form, as it is when the core is older than the setting.
func (p *Policy) DroppedFrom(clean *Policy) string {
	lost := func(before, after string) bool { return strings.TrimSpace(before) != "" && after == "" }
	switch {
	case p.AllowCustomCode && !clean.AllowCustomCode:
		return "allow_custom_code"
	case lost(p.LandlineSMS, clean.LandlineSMS):
		return "landline_sms"
	case lost(p.AppName, clean.AppName):
		return "app_name"
	case lost(p.DefaultLocale, clean.DefaultLocale):
		return "default_locale"
	case clean.SMSTemplates.Others == nil && p.SMSTemplates.Others != nil && slices.ContainsFunc(p.SMSTemplates.Others.List, written):
		return "sms_templates"
	case len(clean.EmailTemplates) == 0 && slices.ContainsFunc(p.EmailTemplates, func(t EmailTemplate) bool { return lost(t.Subject+t.Text, "") }):
		return "email_templates"
	case len(clean.NamedTemplates) == 0 && slices.ContainsFunc(p.NamedTemplates, func(t NamedTemplate) bool { return slices.ContainsFunc(t.Texts.All(), written) }):
		return "named_templates"
	case lost(strings.Join(p.AllowedSMSSenders, ""), strings.Join(clean.AllowedSMSSenders, "")):
		return "allowed_sms_senders"
	case lost(strings.Join(p.Delegated, ""), strings.Join(clean.Delegated, "")):
		return "delegated"
	}
	return ""
}

// The defaults of the limits that the host applies.
const (
	DefaultStoredMB          = 16384
	DefaultTestStoredKB      = 1024
	DefaultPendingWebhooksMB = 256
)

// The modes of the pumping guard.
const (
	GuardBlock   = "block"
	GuardObserve = "observe"
	GuardOff     = "off"
)

// DefaultPrices are 1.25 NOK a session, plus 0.35 an SMS or a WhatsApp message and 0.50 a call.
var DefaultPrices = Prices{Currency: "NOK", Rates: Rates{Session: 125, SMS: 35, Voice: 50, WhatsApp: 35}}
