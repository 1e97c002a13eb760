package tenants

import (
	"context"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"

	"verifyd/core/abi"
	"verifyd/edge/internal/web"
)

// unblock is the name under which lifting the guard's blocks is delegated.
const unblock = "unblock"

func covers(names []string, path string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return within(path, name) })
}

func delegates(p *abi.Policy, path string) bool {
	return covers(p.Delegated, path) && !covers(operatorSettings, path)
}

// Delegates reports whether the tenant may give a setting any value.
func (t *Tenant) Delegates(path string) bool { return delegates(&t.Settings, path) }

// MayUnblock reports whether the tenant may lift a block, as it may if it could switch the guard off.
func (t *Tenant) MayUnblock() bool {
	guard := t.OperatorPolicy().Fraud.Guard
	return t.Delegates(unblock) || t.Delegates("fraud.guard") || guard == abi.GuardObserve || guard == abi.GuardOff
}

// OperatorPolicy returns the settings without what the tenant has done to its limits, rules and senders.
func (t *Tenant) OperatorPolicy() abi.Policy {
	p := t.Settings
	for path, value := range t.OperatorValues {
		p = withValue(p, path, value)
	}
	return p
}

// Impose is PatchSettings for the operator, whose value holds even where the tenant has chosen the same.
func (t *Tenant) Impose(patch json.RawMessage) error {
	if err := t.PatchSettings(patch); err != nil {
		return err
	}
	for named := range flatten(patch) {
		maps.DeleteFunc(t.OperatorValues, func(path string, _ json.RawMessage) bool { return within(path, strings.ToLower(named)) })
	}
	return nil
}

// objection says why the tenant may not give a setting a value, or nothing.
func objection(path string, value json.RawMessage, operator *abi.Policy) string {
	bound := valueAt(*operator, path)
	switch {
	case same(value, bound), delegates(operator, path):
		return ""
	case rules[path] == nil:
		return "can be changed only by the operator"
	}
	return rules[path](value, bound, operator)
}

// obey refuses a tenant's change that loosens what the operator has set, and remembers
// the operator's value of each setting that it changes. Both settings are clean.
func (t *Tenant) obey(before abi.Policy) error {
	operator := (&Tenant{Settings: before, OperatorValues: t.OperatorValues}).OperatorPolicy()
	values := ValuesOf(t.Settings)
	for _, path := range differing(ValuesOf(before), values) {
		if covers(ownSettings, path) {
			continue
		}
		if why := objection(path, values[path], &operator); why != "" {
			return web.Invalid(path, why)
		}
		t.remember(path, valueAt(operator, path), values[path])
	}
	return nil
}

func (t *Tenant) remember(path string, bound, value json.RawMessage) {
	if path == "test_recipients" { // A code that is kept here would miss a change of the secret.
		bound, value = asTests(testedIn(bound)), asTests(testedIn(value))
	}
	if same(bound, value) {
		delete(t.OperatorValues, path)
		return
	}
	if t.OperatorValues == nil {
		t.OperatorValues = Values{}
	}
	t.OperatorValues[path] = toJSON(bound)
}

// Forget takes recipients out of the operator's lists of exceptions, where the tenant has taken them out of its own.
func (d *Directory) Forget(ctx context.Context, tenant string, recipients []string) error {
	_, err := d.Update(As(ctx, Server), tenant, func(t *Tenant) error {
		for path, bound := range t.OperatorValues {
			switch value := valueAt(t.Settings, path); path {
			case "test_recipients":
				dropped := without(recipients, testedIn(value))
				t.remember(path, asTests(without(testedIn(bound), dropped)), value)
			case "fraud.allowed_recipients":
				dropped := without(recipients, fromJSON[[]string](value))
				t.remember(path, toJSON(without(fromJSON[[]string](bound), dropped)), value)
			}
		}
		return nil
	})
	return err
}

// command makes the operator's change hold: its values become the bounds, and what the
// tenant chose under a permission that is gone goes back to the operator's value.
func (t *Tenant) command(before abi.Policy) error {
	if err := checkDelegated(without(t.Settings.Delegated, before.Delegated)); err != nil {
		return err
	}
	for _, path := range differing(ValuesOf(before), ValuesOf(t.Settings)) {
		delete(t.OperatorValues, path)
	}
	t.withdraw("sms_sender", before, without(before.AllowedSMSSenders, t.Settings.AllowedSMSSenders))
	t.withdraw("caller_id", before, without(before.AllowedCallerIDs, t.Settings.AllowedCallerIDs))
	operator := t.OperatorPolicy()
	for path, bound := range t.OperatorValues {
		switch {
		case objection(path, valueAt(t.Settings, path), &operator) == "":
		case path == "test_recipients":
			approved := testedIn(bound)
			t.Settings.TestRecipients = slices.DeleteFunc(t.Settings.TestRecipients, func(test abi.TestRecipient) bool { return !slices.Contains(approved, test.Recipient) })
		default:
			t.Settings = withValue(t.Settings, path, bound)
		}
		t.remember(path, bound, valueAt(t.Settings, path))
	}
	return nil
}

// withdraw stops the use of senders that have been taken off their list, whoever chose them,
// unless the same change sets one.
func (t *Tenant) withdraw(path string, before abi.Policy, removed []string) {
	gone := func(value json.RawMessage) bool { return slices.Contains(removed, fromJSON[string](value)) }
	if gone(t.OperatorValues[path]) {
		t.OperatorValues[path] = toJSON("")
	}
	if value := valueAt(t.Settings, path); gone(value) && same(value, valueAt(before, path)) {
		t.Settings = withValue(t.Settings, path, t.OperatorValues[path])
	}
}

func checkDelegated(names []string) error {
	paths := append(settingPaths(reflect.TypeFor[abi.Policy](), ""), unblock)
	for _, name := range names {
		if covers(operatorSettings, name) || !slices.ContainsFunc(paths, func(path string) bool { return within(path, name) }) {
			return web.Invalid("delegated", "cannot have "+clip(name, maxText)+"; it takes settings such as limits.daily_spend or test_recipients, the groups limits and fraud, and unblock")
		}
	}
	return nil
}

// settingPaths lists the paths of all settings in a struct.
func settingPaths(settings reflect.Type, prefix string) (paths []string) {
	for i := range settings.NumField() {
		field := settings.Field(i)
		switch name, _, _ := strings.Cut(field.Tag.Get("json"), ","); {
		case name == "-":
		case field.Type.Kind() == reflect.Struct && !covers(ownSettings, name):
			paths = append(paths, settingPaths(field.Type, prefix+name+".")...)
		default:
			paths = append(paths, prefix+name)
		}
	}
	return paths
}
