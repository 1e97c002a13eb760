package rules

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf16"

	"verifyd/core/abi"
	"verifyd/core/internal/texts"
)

const (
	appHashLength = 11
	maxWebOTPHost = 60
	maxMailName   = 64
)

func smsStyle(p *abi.Policy, s *session) texts.Style {
	return texts.Style{Template: smsTemplate(p, s), AppHash: cmp.Or(s.appHash, p.AppHash), WebOTPHost: p.WebOTPHost}
}

// preview words a sample SMS or mail, if the event asks for one.
func (d *decision) preview(p *abi.Policy) *abi.Refusal {
	if d.in.Event.Preview == "" {
		return nil
	}
	channel := abi.SMS
	asked, mail := strings.CutPrefix(d.in.Event.Preview, abi.PreviewEmail)
	if mail {
		channel = abi.Email
	}
	d.policy = p
	locale, refusal := d.chooseLocale(&abi.Start{Locale: asked}, channel)
	message := texts.Message{Locale: locale, Code: "12345678"[:d.codeLengths().usual], ValidSeconds: d.ttls(0).usual, AppName: p.AppName}
	if mail {
		subject, text, _ := message.Mail(mailTemplate(p, locale))
		d.out.Reply.Preview = subject + "\n" + text
	} else {
		d.out.Reply.Preview = message.SMS(smsStyle(p, &session{Session: abi.Session{Locale: locale}}))
	}
	return refusal
}

// mailSender returns an address in one of the tenant's own domains, or nothing
// for the operator's default.
func mailSender(p *abi.Policy) string {
	_, address := abi.SplitMailbox(p.EmailFrom)
	if slices.Contains(p.VerifiedDomains, address[strings.LastIndexByte(address, '@')+1:]) {
		return p.EmailFrom
	}
	if len(p.VerifiedDomains) > 0 {
		return "no-reply@" + p.VerifiedDomains[0]
	}
	return ""
}

// configureMessages cleans the settings that shape the SMS and the mail.
func (d *decision) configureMessages(p *abi.Policy) (refusal *abi.Refusal) {
	if p.AppName, refusal = parseAppName("app_name", p.AppName); refusal != nil {
		return refusal
	}
	if refusal = configureTemplates(p); refusal != nil {
		return refusal
	}
	if p.DefaultLocale, refusal = parseDefaultLocale(p); refusal != nil {
		return refusal
	}
	if p.AppHash, refusal = parseAppHash(p.AppHash); refusal != nil {
		return refusal
	}
	if p.WebOTPHost, refusal = parseWebOTPHost(p.WebOTPHost); refusal != nil {
		return refusal
	}
	p.EmailFrom, refusal = d.parseMailbox("email_from", p.EmailFrom)
	return refusal
}

// parseAppName refuses what could add a line to a message, or turn the text after the name around.
func parseAppName(field, text string) (string, *abi.Refusal) {
	if text == "" {
		return "", nil
	}
	name := strings.TrimSpace(strings.TrimPrefix(text, "\ufeff"))
	if len(name) > abi.MaxAppName && len(utf16.Encode([]rune(name))) > abi.MaxAppName {
		return "", invalid(field, "is longer than "+itoa(abi.MaxAppName)+" characters, where an emoji counts as two")
	}
	if strings.ContainsFunc(name, func(r rune) bool { return r >= '\u2028' && r <= '\u202e' || r >= '\u2066' && r <= '\u2069' }) {
		return "", invalid(field, "has an invisible character that breaks the line or changes the direction of the text")
	}
	return name, checkLine(field, name, abi.MaxAppName)
}

func parseAppHash(text string) (string, *abi.Refusal) {
	hash := strings.TrimSpace(text)
	if hash != "" && (len(hash) != appHashLength || !alphanumericOr(hash, "+/")) {
		return "", invalid("app_hash", "must be the app's 11-character hash, such as FA+9qCX9VSu")
	}
	return hash, nil
}

// parseWebOTPHost takes the host of a site's address too.
func parseWebOTPHost(text string) (string, *abi.Refusal) {
	host := strings.ToLower(strings.TrimSpace(text))
	host = strings.TrimSuffix(strings.TrimPrefix(strings.TrimPrefix(host, "https://"), "@"), "/")
	if len(host) > maxWebOTPHost || !alphanumericOr(host, "-.") {
		return "", invalid("webotp_host", "must be a host name of up to 60 ASCII characters, such as example.com, with no port or path")
	}
	return host, nil
}

// parseMailbox reads an address, with or without a name.
func (d *decision) parseMailbox(field, text string) (string, *abi.Refusal) {
	name, typed := abi.SplitMailbox(text)
	if name == "" && typed == "" {
		return "", nil
	}
	if !isEmail(typed) {
		return "", invalid(field, "must be an address, such as login@example.com or Acme <login@example.com>")
	}
	address, refusal := d.parseRecipient(field, typed, abi.Email)
	if refusal != nil || name == "" {
		return address.Normal, refusal
	}
	if strings.ContainsAny(name, "<>@") {
		return "", invalid(field, "has < > or @ in its name")
	}
	return name + " <" + address.Normal + ">", checkLine(field, name, maxMailName)
}
