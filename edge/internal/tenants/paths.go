package tenants

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"verifyd/core/abi"
)

// Values holds settings by their paths, such as limits.daily_spend or sms_templates.de.
type Values map[string]json.RawMessage

func toJSON[T any](v T) json.RawMessage {
	data, _ := json.Marshal(v) // This package's types always marshal.
	return data
}

// fromJSON returns the zero value for a setting that is absent.
func fromJSON[T any](data json.RawMessage) (v T) {
	_ = json.Unmarshal(data, &v)
	return v
}

// flatten returns what is no object in a JSON object, at any depth.
func flatten(object json.RawMessage) Values {
	flat := Values{}
	for name, value := range fromJSON[Values](object) {
		if value[0] != '{' {
			flat[name] = value
			continue
		}
		for path, inner := range flatten(value) {
			flat[name+"."+path] = inner
		}
	}
	return flat
}

// ValuesOf returns each of some settings.
func ValuesOf(p abi.Policy) Values { return flatten(toJSON(p)) }

// Patch returns the merge patch that gives each path its value. No value removes a setting.
func (values Values) Patch() json.RawMessage {
	members, objects := Values{}, map[string]Values{}
	for path, value := range values {
		if outer, rest, nested := strings.Cut(path, "."); !nested {
			members[path] = value
		} else if objects[outer] == nil {
			objects[outer] = Values{rest: value}
		} else {
			objects[outer][rest] = value
		}
	}
	for name, inner := range objects {
		members[name] = inner.Patch()
	}
	return toJSON(members)
}

// differing returns the paths at which two sets of values differ, in order.
func differing(a, b Values) []string {
	all := maps.Clone(a)
	maps.Copy(all, b)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(all)), func(path string) bool { return same(a[path], b[path]) })
}

// same takes what is absent, null, false or an empty text alike. A zero is a value.
func same(a, b json.RawMessage) bool { return string(a) == string(b) || unset(a) && unset(b) }

func unset(value json.RawMessage) bool {
	return slices.Contains([]string{"", "null", "false", `""`, "[]"}, string(value))
}

// within reports whether a path is outer, or lies below it.
func within(path, outer string) bool { return path == outer || strings.HasPrefix(path, outer+".") }

func valueAt(p abi.Policy, path string) json.RawMessage {
	value := toJSON(p)
	for name := range strings.SplitSeq(path, ".") {
		value = fromJSON[Values](value)[name]
	}
	return value
}

// withValue returns settings with one changed. No value removes it.
func withValue(p abi.Policy, path string, value json.RawMessage) abi.Policy {
	return fromJSON[abi.Policy](merge(toJSON(p), Values{path: value}.Patch(), maxPatchDepth))
}
