package rules

import (
	"cmp"
	"slices"
	"strings"

	"verifyd/core/abi"
)

const (
	maxListLength = 1000
	// internationalNetworks is libphonenumber's country for satellite and other
	// non-geographic numbers, which cost as premium-rate ones do.
	internationalNetworks = "001"
)

var maxIPRisk = span{0, 100, 100}

// screen applies the tenant's fraud rules to one send.
func (d *decision) screen(s *session, channel string, to abi.Address) *abi.Refusal {
	f := &d.policy.Fraud
	switch {
	case onBlockList(f.BlockedRecipients, to.Normal):
		return blocked(abi.ReasonRecipientBlocked, "the recipient is on the tenant's fraud.blocked_recipients")
	case listed(f.AllowedRecipients, to.Normal):
		return nil
	case isEmail(to.Normal):
	case slices.Contains(f.DeniedCountries, to.Country):
		return blocked(abi.ReasonCountryDenied, "the number is in "+to.Country+", which is on the tenant's fraud.denied_countries")
	case len(f.AllowedCountries) > 0 && !slices.Contains(f.AllowedCountries, to.Country):
		return blocked(abi.ReasonCountryNotAllowed, "the number is in "+to.Country+", which is not on the tenant's fraud.allowed_countries")
	case !f.AllowPremium && (to.Premium || to.Country == internationalNetworks):
		return blocked(abi.ReasonPremiumRate, "the number is premium-rate or in an international network; fraud.allow_premium admits those")
	}
	return cmp.Or(d.screenPumping(s, channel, to), d.screenRisk(s))
}

// screenRisk refuses a request whose client IP scored too high.
func (d *decision) screenRisk(s *session) *abi.Refusal {
	risk, most := d.out.Reply.Risk, maxIPRisk.of(d.policy.Fraud.MaxIPRisk)
	if risk == nil || risk.Score <= most || s.Test || listed(d.policy.Fraud.AllowedRecipients, s.Recipient) {
		return nil
	}
	message := "the client IP has the risk score " + itoa(risk.Score) + ", above the tenant's fraud.max_ip_risk of " + itoa(most)
	if len(risk.Signals) > 0 {
		message += " (" + strings.Join(risk.Signals, ", ") + ")"
	}
	return blocked(abi.ReasonIPRisk, message)
}

// listed reports whether a list holds a recipient, or a pattern for it: +4790* or *@example.com.
func listed(list []string, recipient string) bool {
	if len(list) == 0 {
		return false
	}
	recipient = lowerASCII(recipient)
	return slices.ContainsFunc(list, func(entry string) bool {
		if domain, ok := strings.CutPrefix(entry, "*@"); ok {
			return strings.HasSuffix(recipient, "@"+domain)
		}
		if prefix, ok := strings.CutSuffix(entry, "*"); ok {
			return !isEmail(recipient) && strings.HasPrefix(recipient, prefix)
		}
		return entry == recipient
	})
}

// onBlockList is listed for every alias of the recipient, and of each entry.
func onBlockList(list []string, recipient string) bool {
	if len(list) == 0 {
		return false
	}
	shared := sharedName(recipient)
	if !isEmail(recipient) {
		return listed(list, recipient) || listed(list, shared) || listed(list, shortSpelling(shared))
	}
	return listed(list, recipient) || slices.ContainsFunc(list, func(entry string) bool {
		return isEmail(entry) && !strings.HasPrefix(entry, "*@") && sharedName(entry) == shared
	})
}

func (d *decision) configureFraud(f *abi.Fraud) *abi.Refusal {
	f.Guard = cmp.Or(strings.ToLower(strings.TrimSpace(f.Guard)), abi.GuardBlock)
	if f.Guard != abi.GuardBlock && f.Guard != abi.GuardObserve && f.Guard != abi.GuardOff {
		return invalid("fraud.guard", "must be block, observe or off")
	}
	return cmp.Or(
		cleanList("fraud.allowed_countries", &f.AllowedCountries, d.parseRegion),
		cleanList("fraud.denied_countries", &f.DeniedCountries, d.parseRegion),
		cleanList("fraud.home_countries", &f.HomeCountries, d.parseRegion),
		cleanList("fraud.allowed_recipients", &f.AllowedRecipients, d.parseListEntry),
		cleanList("fraud.blocked_recipients", &f.BlockedRecipients, d.parseListEntry),
		maxIPRisk.settle("fraud.max_ip_risk", &f.MaxIPRisk),
	)
}

// cleanList parses each entry, and leaves the list without blanks and repeats.
func cleanList(field string, list *[]string, parse func(field, text string) (string, *abi.Refusal)) *abi.Refusal {
	if len(*list) > maxListLength {
		return invalid(field, "has more than "+itoa(maxListLength)+" entries")
	}
	var clean []string
	for i, text := range *list {
		if strings.TrimSpace(text) == "" {
			continue
		}
		entry, refusal := parse(item(field, i), text)
		if refusal != nil {
			return refusal
		}
		if !slices.Contains(clean, entry) {
			clean = append(clean, entry)
		}
	}
	*list = clean
	return nil
}

// parseListEntry needs no case for *@example.com, which has the form of an address.
func (d *decision) parseListEntry(field, text string) (string, *abi.Refusal) {
	typed, isPrefix := strings.CutSuffix(strings.TrimSpace(text), "*")
	if !isPrefix {
		return d.parseAnyRecipient(field, text)
	}
	prefix := compactNumber(typed)
	if digits, ok := strings.CutPrefix(prefix, "+"); !ok || !allDigits(digits) {
		return "", invalid(field, "must start with a country code, such as +4790*")
	}
	return prefix + "*", nil
}
