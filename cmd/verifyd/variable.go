package main

import (
	"regexp"
	"strings"
)

func variableOf(flag string) string {
	return "VERIFYD_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

var (
	// urlStart takes any scheme, user or host before a colon, so that a mistyped URL is refused by itself.
	urlStart = regexp.MustCompile(`^[^;?&=,]*:`)
	// valueStarts holds, by a flag's placeholder, what the first word of each of its values is like.
	valueStarts = map[string]*regexp.Regexp{"URL": urlStart, "URI": urlStart, "HEX": regexp.MustCompile(`^file:|[[:xdigit:]]{16}`)}
)

// splitVariable returns the values of a flag that may repeat. White space separates
// them, but a path or an option may hold some too. Where the first word of a value
// has no form of its own, only a comma carries a value on.
func splitVariable(text, placeholder string) (values []string) {
	continues := func(value, word string) bool {
		if start := valueStarts[placeholder]; start != nil {
			return !start.MatchString(word)
		}
		return strings.HasSuffix(value, ",")
	}
	for word := range strings.FieldsSeq(text) {
		gap, rest, _ := strings.Cut(text, word)
		if last := len(values) - 1; last >= 0 && continues(values[last], word) {
			values[last] += gap + word
		} else {
			values = append(values, word)
		}
		text = rest
	}
	return values
}
