package httproute

import (
	"encoding/json"
	"strconv"
	"strings"
)

// A Document is the body of an answer or a report, which may be JSON. Providers
// write the same field as a number or as text, so every value is read as text.
type Document struct {
	Text string
	// tree is as encoding/json gives it, or nil.
	tree any
}

// NewDocument takes any bytes.
func NewDocument(body []byte) Document {
	d := Document{Text: strings.TrimPrefix(string(body), "\uFEFF")}
	decoder := json.NewDecoder(strings.NewReader(d.Text))
	decoder.UseNumber()         // An id may have more digits than a float.
	_ = decoder.Decode(&d.tree) // What is not JSON has no fields.
	return d
}

// Field returns the value at a path such as messages.0.id, or "" if there is none.
func (d Document) Field(path string) string { return asText(d.at(path)) }

func asText(node any) string {
	switch value := node.(type) {
	case string:
		return value
	case json.Number:
		return value.String()
	case bool:
		return strconv.FormatBool(value)
	}
	return ""
}

// List returns the items of the array at a path.
func (d Document) List(path string) []Document {
	items, _ := d.at(path).([]any)
	list := make([]Document, len(items))
	for i, item := range items {
		list[i].tree = item
	}
	return list
}

// Members returns the members of a JSON object by name, and none for any other document.
func (d Document) Members() map[string]string {
	object, _ := d.tree.(map[string]any)
	members := make(map[string]string, len(object))
	for name, value := range object {
		members[name] = asText(value)
	}
	return members
}

func (d Document) at(path string) any {
	node := d.tree
	for step := range strings.SplitSeq(path, ".") {
		switch parent := node.(type) {
		case map[string]any:
			node = parent[step]
		case []any:
			i, err := strconv.Atoi(step)
			if err != nil || i < 0 || i >= len(parent) {
				return nil
			}
			node = parent[i]
		default:
			return nil
		}
	}
	return node
}
