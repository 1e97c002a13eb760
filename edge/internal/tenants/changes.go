package tenants

import (
	"maps"
	"net/url"
	"slices"
	"strings"
)

// changes words the difference between two states of a tenant for the audit trail.
func changes(before, after *Tenant) (entries []Entry) {
	add := func(action Action, subject, from, to string) {
		entries = append(entries, Entry{Action: action, Subject: subject, From: from, To: to})
	}
	if before.Name != after.Name {
		add("tenant.renamed", "", before.Name, after.Name)
	}
	if after.Revoked && !before.Revoked {
		add("tenant.revoked", "", "", "")
	} else if before.Revoked && !after.Revoked {
		add("tenant.restored", "", "", "")
	}
	was, is := ValuesOf(before.Settings), ValuesOf(after.Settings)
	for _, path := range differing(was, is) {
		from, to := wordValues(path, was[path], is[path])
		add("setting.changed", path, from, to)
	}
	for _, path := range slices.Sorted(maps.Keys(before.OperatorValues)) {
		if bound := valueAt(after.OperatorPolicy(), path); same(was[path], is[path]) && !same(before.OperatorValues[path], bound) {
			from, to := wordValues(path, before.OperatorValues[path], bound)
			add("operator_value.changed", path, from, to)
		}
	}
	for _, key := range after.Keys {
		i := slices.IndexFunc(before.Keys, func(k Key) bool { return k.ID == key.ID })
		switch {
		case i < 0:
			add("key.created", key.ID, "", strings.TrimSuffix(string(key.Kind)+": "+key.Name, ": "))
		case key.Revoked() && !before.Keys[i].Revoked():
			add(keyRevoked, key.ID, "", "")
		case before.Keys[i].Revoked() && !key.Revoked():
			add("key.restored", key.ID, "", "")
		case key.Name != before.Keys[i].Name:
			add("key.renamed", key.ID, before.Keys[i].Name, key.Name)
		}
	}
	for _, key := range before.Keys {
		if !key.Revoked() && !slices.ContainsFunc(after.Keys, func(k Key) bool { return k.ID == key.ID }) {
			add(keyRevoked, key.ID, "", "")
		}
	}
	for _, sid := range without(after.DeletedServices, before.DeletedServices) {
		if _, stored := before.ServiceIndex(sid); !stored {
			add("service.removed", sid, "", "")
		}
	}
	return slices.Concat(entries,
		compare("domain", before.Domains, after.Domains, func(d Domain) (string, string) {
			return d.Name, map[bool]string{true: "verified", false: "not verified"}[d.Verified()]
		}),
		compare("webhook", before.Webhooks, after.Webhooks, func(w Webhook) (string, string) {
			if w.Gone {
				return w.ID, origin(w.URL) + " is gone"
			}
			return w.ID, strings.TrimSpace(origin(w.URL) + " " + strings.Join(w.Events, ", "))
		}),
		compare("hook", before.Hooks, after.Hooks, func(h Hook) (string, string) {
			return h.System, "a secret set at " + h.SetAt.Format("2006-01-02 15:04:05")
		}),
		compare("service", before.Services, after.Services, wordService),
	)
}

// compare words what was added to a list of things, changed in it and removed from it.
func compare[T any](kind Action, before, after []T, word func(T) (name, state string)) (entries []Entry) {
	states := map[string]string{}
	for _, thing := range before {
		name, state := word(thing)
		states[name] = state
	}
	for _, thing := range after {
		name, state := word(thing)
		if was, known := states[name]; !known {
			entries = append(entries, Entry{Action: kind + ".added", Subject: name, To: state})
		} else if was != state {
			entries = append(entries, Entry{Action: kind + ".changed", Subject: name, From: was, To: state})
		}
		delete(states, name)
	}
	for _, name := range slices.Sorted(maps.Keys(states)) {
		entries = append(entries, Entry{Action: kind + ".removed", Subject: name, From: states[name]})
	}
	return entries
}

// origin leaves out the parts of a URL that can be secret.
func origin(address string) string {
	u, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return clip(u.Scheme+"://"+u.Host, maxText)
}

func wordService(s Service) (sid, state string) {
	var parts []string
	for path, value := range flatten(toJSON(s)) {
		if path != "sid" && !strings.HasSuffix(path, "_at") {
			parts = append(parts, path+"="+wordValue(value))
		}
	}
	slices.Sort(parts)
	return s.SID, strings.Join(parts, ", ")
}
