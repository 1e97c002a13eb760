package tenants

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/language"

	"verifyd/core/abi"
	"verifyd/core/languages"
	"verifyd/edge/internal/web"
)

// maxPatchDepth is deeper than any setting lies.
const maxPatchDepth = 8

// PatchSettings applies a JSON merge patch (RFC 7396) to the tenant's settings:
// objects merge, other values replace, and null restores the default.
func (t *Tenant) PatchSettings(patch json.RawMessage) error {
	// The patch is read alone first, so that a misspelt name is refused even with null.
	if err := web.StrictJSON(patch, new(abi.Policy)); err != nil {
		return err
	}
	patch, err := t.respell(patch, nil)
	if err != nil {
		return err
	}
	var merged abi.Policy
	if err := web.StrictJSON(merge(toJSON(t.Settings), patch, maxPatchDepth), &merged); err != nil {
		return err
	}
	t.Settings = merged
	return nil
}

// respell gives the members of a patch, which lies at a path, the names that they are stored
// under. Merging goes by exact names, and "pt_br" must change or remove "pt-BR".
func (t *Tenant) respell(patch json.RawMessage, path []string) (json.RawMessage, error) {
	members := fromJSON[Values](patch)
	if members == nil {
		return patch, nil
	}
	for _, name := range slices.Sorted(maps.Keys(members)) {
		stored, err := t.storedName(path, name)
		if err != nil {
			return nil, err
		}
		if members[name], err = t.respell(members[name], append(path, stored)); err != nil {
			return nil, err
		}
		if members[stored] == nil { // The core judges a patch that has both spellings.
			members[stored] = members[name]
			delete(members, name)
		}
	}
	return toJSON(members), nil
}

// localeDepths says how long the path is to each setting's objects whose members are named by locales.
var localeDepths = map[string]int{"sms_templates": 1, "email_templates": 1, "named_templates": 2}

// storedName spells a member of the object at a path: a locale, a template's own name, or a setting.
func (t *Tenant) storedName(path []string, name string) (string, error) {
	switch {
	case len(path) > 0 && len(path) == localeDepths[path[0]]:
		tag := languages.Canonical(name)
		if _, err := language.Parse(tag); err != nil {
			return "", web.Invalid(strings.Join(append(path, name), "."), "is not under a language's tag, such as de or pt-BR")
		}
		return tag, nil
	case len(path) == 1 && path[0] == "named_templates":
		for _, known := range t.Settings.NamedTemplates {
			if strings.EqualFold(known.Name, name) {
				return known.Name, nil
			}
		}
		return name, nil
	}
	return strings.ToLower(name), nil
}

func merge(target, patch json.RawMessage, depth int) json.RawMessage {
	var changes, members map[string]json.RawMessage
	if depth == 0 || json.Unmarshal(patch, &changes) != nil {
		return patch
	}
	if json.Unmarshal(target, &members) != nil || members == nil {
		members = map[string]json.RawMessage{}
	}
	for name, value := range changes {
		if string(value) == "null" {
			delete(members, name)
		} else {
			members[name] = merge(members[name], value, depth-1)
		}
	}
	merged, _ := json.Marshal(members) // Every member is valid JSON.
	return merged
}
