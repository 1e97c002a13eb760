package dashboard

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"verifyd/core/languages"
	"verifyd/edge/internal/tenants"
)

// apply changes a tenant's settings to those of the form. The directory judges whether the visitor may.
func (v *visit) apply(groups []group, t *tenants.Tenant) error {
	patch, err := patchOf(slices.Concat(groups, v.postedTexts()), v.r.PostForm, &t.Settings)
	if err != nil {
		return err
	}
	return t.PatchSettings(patch)
}

func (d *Dashboard) save(groups []group) handler {
	return func(v *visit) error {
		_, err := d.Tenants.Update(v.ctx, v.Tenant.ID, func(t *tenants.Tenant) error { return v.apply(groups, t) })
		if tag := languages.Canonical(v.Typed("language")); tag != "" {
			return v.done(err, "messages", "saved", "language", tag)
		}
		return v.done(err, path.Base(v.r.URL.Path), "saved")
	}
}

func limitsPage(v *visit) error { return show(v, "limits", "Limits and fraud", v.fill(limitGroups)) }

// senders lists those that a tenant can choose from, after the choice of none.
func senders(none string, allowed []string, others ...string) []option {
	options := []option{{"", none}}
	for _, sender := range slices.Concat(allowed, others) {
		if sender != "" && !slices.Contains(options, option{sender, sender}) {
			options = append(options, option{sender, sender})
		}
	}
	return options
}

// offerSenders makes a sender a choice for whoever cannot type any.
func (v *visit) offerSenders(sms, call *field) {
	now, operator := &v.Tenant.Settings, v.Tenant.OperatorPolicy()
	if call.Options = senders("The gateway's own", now.AllowedCallerIDs, operator.CallerID, now.CallerID); v.Tenant.Delegates(call.Name) {
		call.Kind, call.Hint = oneLine, "A number with its country code. Leave it empty for the gateway's own."
	}
	if !v.Operator && !v.Tenant.Delegates(sms.Name) {
		sms.Kind, sms.Hint = choice, "The operator decides which names you can choose from."
		sms.Options = senders("None: send no SMS", now.AllowedSMSSenders, operator.SMSSender, now.SMSSender)
	}
}

// bound says what the operator has set, where the tenant has chosen something else.
func (v *visit) bound(f field, operator tenants.Values) string {
	if _, changed := v.Tenant.OperatorValues[f.Name]; !changed {
		return ""
	}
	value := strings.ReplaceAll(f.read(operator), "\n", ", ")
	if f.Kind == checkbox {
		value = map[bool]string{true: "on", false: "off"}[value == "true"]
	}
	return "Changed by the tenant. The operator's value is " + cmp.Or(value, "empty") + "."
}
