package tenants

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"verifyd/core/abi"
)

// A rule says why a tenant may not give a setting a value, or nothing if it may.
// bound is the operator's value, and operator holds all of the operator's settings.
type rule func(value, bound json.RawMessage, operator *abi.Policy) string

// ownSettings are the tenant's to set. Mail comes from email_from only once its domain is verified.
var ownSettings = []string{
	"app_name", "default_locale", "sms_templates", "email_templates", "named_templates", "webotp_host", "app_hash", "email_from",
}

// operatorSettings say what a tenant may do, so they cannot be delegated.
var operatorSettings = []string{"allowed_sms_senders", "allowed_caller_ids", "delegated"}

// rules says in which direction a tenant may move a setting. One that is neither here
// nor in ownSettings can be changed only by the operator, unless it is delegated.
var rules = map[string]rule{
	"sms_sender":     chosenFrom(func(p *abi.Policy) []string { return p.AllowedSMSSenders }),
	"caller_id":      chosenFrom(func(p *abi.Policy) []string { return p.AllowedCallerIDs }),
	"default_region": homeRegion,
	"key_press":      staysOn,
	"landline_sms":   ranked(abi.LandlineSend, abi.LandlineRefuse, abi.LandlineCall, abi.LandlineSend),
	// The guard cannot count a code that the tenant checks itself.
	"allow_custom_code": staysOff,
	"test_recipients":   noNewTests,

	"limits.sends_per_recipient":     ceiling,
	"limits.sends_per_ip":            ceiling,
	"limits.wrong_codes":             ceiling,
	"limits.requests_per_second":     ceiling,
	"limits.daily_spend":             ceiling,
	"limits.stored_mb":               ceiling,
	"limits.test_stored_kb":          ceiling,
	"limits.pending_webhooks_mb":     ceiling,
	"limits.max_ttl_seconds":         atMost,
	"limits.window_seconds":          atLeast,
	"limits.resend_cooldown_seconds": atLeast,
	"limits.min_code_length":         atLeast,

	"fraud.guard":              ranked(abi.GuardBlock, abi.GuardBlock, abi.GuardObserve, abi.GuardOff),
	"fraud.max_ip_risk":        atMost,
	"fraud.allow_premium":      staysOff,
	"fraud.allowed_countries":  allowedCountries,
	"fraud.home_countries":     homeCountries,
	"fraud.allowed_recipients": noAdditions,
	"fraud.denied_countries":   noRemovals,
	"fraud.blocked_recipients": noRemovals,
}

func unless(allowed bool, why string) string {
	if allowed {
		return ""
	}
	return why
}

func atMost(value, bound json.RawMessage, _ *abi.Policy) string {
	return unless(fromJSON[int64](value) <= fromJSON[int64](bound), "can be at most "+string(bound)+", which the operator has set")
}

func atLeast(value, bound json.RawMessage, _ *abi.Policy) string {
	return unless(fromJSON[int64](value) >= fromJSON[int64](bound), "must be at least "+string(bound)+", which the operator has set")
}

// ceiling is atMost for a limit that zero switches off.
func ceiling(value, bound json.RawMessage, _ *abi.Policy) string {
	n, most := fromJSON[int64](value), fromJSON[int64](bound)
	return unless(most == 0 || n > 0 && n <= most, "must be from 1 to "+string(bound)+", which the operator has set")
}

func staysOff(value, _ json.RawMessage, _ *abi.Policy) string {
	return unless(!fromJSON[bool](value), "can be switched on only by the operator")
}

func staysOn(value, _ json.RawMessage, _ *abi.Policy) string {
	return unless(fromJSON[bool](value), "can be switched off only by the operator")
}

// ranked takes the meaning of an empty setting, and then the choices from the tightest to the loosest.
func ranked(usual string, choices ...string) rule {
	return func(value, bound json.RawMessage, _ *abi.Policy) string {
		allowed := choices[:slices.Index(choices, cmp.Or(fromJSON[string](bound), usual))+1]
		return unless(slices.Contains(allowed, cmp.Or(fromJSON[string](value), usual)), "must be "+strings.Join(allowed, " or ")+", as the operator has set")
	}
}

func chosenFrom(list func(*abi.Policy) []string) rule {
	return func(value, _ json.RawMessage, operator *abi.Policy) string {
		return unless(unset(value) || slices.Contains(list(operator), fromJSON[string](value)), "is not one of those that the operator allows")
	}
}

// uncovered returns an entry that a list neither holds nor has a pattern for, or nothing.
func uncovered(entries, list json.RawMessage) string {
	patterns := fromJSON[[]string](list)
	for _, entry := range fromJSON[[]string](entries) {
		if !slices.ContainsFunc(patterns, func(pattern string) bool {
			prefix, isPrefix := strings.CutSuffix(pattern, "*")
			return pattern == entry || isPrefix && strings.HasPrefix(entry, prefix) && !strings.Contains(entry, "@") ||
				strings.HasPrefix(pattern, "*@") && strings.HasSuffix(entry, pattern[1:])
		}) {
			return entry
		}
	}
	return ""
}

func noAdditions(value, bound json.RawMessage, _ *abi.Policy) string {
	added := uncovered(value, bound)
	return unless(added == "", "cannot have "+added+", which only the operator can add")
}

// noRemovals takes no pattern in place of an entry, since an entry also blocks its aliases.
func noRemovals(value, bound json.RawMessage, _ *abi.Policy) string {
	if removed := without(fromJSON[[]string](bound), fromJSON[[]string](value)); len(removed) > 0 {
		return "must keep " + removed[0] + ", which the operator has set"
	}
	return ""
}

func without(list, others []string) []string {
	return slices.DeleteFunc(slices.Clone(list), func(entry string) bool { return slices.Contains(others, entry) })
}

// allowedCountries minds that an empty list allows all.
func allowedCountries(value, bound json.RawMessage, operator *abi.Policy) string {
	if unset(bound) {
		return ""
	}
	return cmp.Or(unless(!unset(value), "must keep one of the countries that the operator has set"), noAdditions(value, bound, operator))
}

// homeCountries minds that the guard gives a tenant without a home more room to find one.
func homeCountries(value, bound json.RawMessage, operator *abi.Policy) string {
	if operator.Fraud.Guard != abi.GuardBlock {
		return ""
	}
	return cmp.Or(noAdditions(value, bound, operator), allowedCountries(value, bound, operator))
}

// homeRegion minds that the guard takes the default region for a home country.
func homeRegion(value, _ json.RawMessage, operator *abi.Policy) string {
	homes := operator.Fraud.HomeCountries
	allowed := operator.Fraud.Guard != abi.GuardBlock || delegates(operator, "fraud.home_countries") ||
		slices.Contains(homes, fromJSON[string](value)) || unset(value) && len(homes) > 0
	return unless(allowed, "must be one of the home countries that the operator has set, since the pumping guard trusts it")
}

// noNewTests lets a tenant change the code of a recipient that the operator has made a test recipient.
func noNewTests(value, bound json.RawMessage, _ *abi.Policy) string {
	if added := without(testedIn(value), testedIn(bound)); len(added) > 0 {
		return "cannot have " + added[0] + ", which only the operator can add"
	}
	return ""
}

// asTests returns the value of test_recipients that lists recipients, with no codes.
func asTests(recipients []string) json.RawMessage {
	var tests []abi.TestRecipient
	for _, recipient := range recipients {
		tests = append(tests, abi.TestRecipient{Recipient: recipient})
	}
	return toJSON(tests)
}

func testedIn(value json.RawMessage) []string {
	return Recipients(fromJSON[[]abi.TestRecipient](value))
}

// Recipients returns test recipients without their codes.
func Recipients(tests []abi.TestRecipient) (recipients []string) {
	for _, t := range tests {
		recipients = append(recipients, t.Recipient)
	}
	return recipients
}
