package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
	"github.com/pelletier/go-toml/v2"

	"verifyd/internal/textfile"
)

// settings gives a flag that is not on the command line its value from the
// environment, or else from the configuration file. Flags tagged "once" describe
// one action, such as a new tenant's sender name, and come from neither.
type settings struct {
	getenv func(string) string

	loaded bool
	path   string
	// file maps flag names to TOML values, whose types only the file decides.
	file map[string]any
	err  error
}

// A flag tagged "table" gets a table of the file, as TOML, to read for itself.
func isTable(flag *kong.Flag) bool { return flag != nil && flag.Tag.Has("table") }

func isSetting(flag *kong.Flag) bool {
	return flag.Name != "help" && flag.Name != "config" && !flag.Tag.Has("once")
}

// Validate implements kong.Resolver. It reports a file that could not be used.
func (s *settings) Validate(*kong.Application) error { return s.err }

// Resolve implements kong.Resolver.
func (s *settings) Resolve(ctx *kong.Context, _ *kong.Path, flag *kong.Flag) (any, error) {
	if !s.loaded {
		s.loaded, s.err = true, s.load(ctx)
	}
	if !isSetting(flag) {
		return nil, nil
	}
	if value := s.getenv(variableOf(flag.Name)); value != "" && !isTable(flag) {
		if flag.IsSlice() {
			return listOf(splitVariable(value, flag.PlaceHolder)), nil
		}
		return strings.TrimSpace(value), nil
	}
	value, ok := s.file[flag.Name]
	if !ok {
		return nil, nil
	}
	value, err := fit(value, flag)
	if err != nil {
		return nil, fmt.Errorf("%s in %s %w", flag.Name, s.path, err)
	}
	return value, nil
}

func (s *settings) load(ctx *kong.Context) error {
	for _, flag := range ctx.Flags() {
		if flag.Name == "config" {
			s.path, _ = ctx.FlagValue(flag).(string)
		}
	}
	if s.path = cmp.Or(s.path, s.getenv(variableOf("config"))); s.path == "" {
		return nil
	}
	text, err := textfile.Read(s.path)
	if err != nil {
		return fmt.Errorf("--config: %w", err)
	}
	var keys map[string]any
	if err := toml.Unmarshal(text, &keys); err != nil {
		return fmt.Errorf("--config: %s%w", s.path, explainTOML(text, err))
	}

	// One file may serve every role, so a key of any command is known.
	known := settingsOf(ctx.Model.Node)
	file := map[string]any{}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		name := strings.ReplaceAll(strings.ToLower(key), "_", "-")
		if _, table := keys[key].(map[string]any); table && !isTable(known[name]) {
			return fmt.Errorf("--config: %s has the table [%s]; settings are plain keys, named like the flags, and only [providers.NAME] are tables", s.path, key)
		}
		if known[name] == nil {
			return fmt.Errorf("--config: %s has the unknown key %q; the keys are the flags of `verifyd serve --help`", s.path, key)
		}
		if _, twice := file[name]; twice {
			return fmt.Errorf("--config: %s sets %s twice", s.path, name)
		}
		file[name] = keys[key]
	}
	s.file = file
	return nil
}

// explainTOML names the line and its key, but not the value, which may be a secret.
func explainTOML(text []byte, err error) error {
	decodeErr, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return fmt.Errorf(": %w", err)
	}
	row, _ := decodeErr.Position()
	lines := strings.Split(string(text), "\n")
	if key, _, found := strings.Cut(lines[min(max(row, 1), len(lines))-1], "="); found {
		return fmt.Errorf(`, line %d, key %s: %w (text goes in straight quotes: key = "value")`, row, strings.TrimSpace(key), err)
	}
	return fmt.Errorf(", line %d: %w", row, err)
}

func settingsOf(node *kong.Node) map[string]*kong.Flag {
	names := map[string]*kong.Flag{}
	for _, flag := range node.Flags {
		if isSetting(flag) {
			names[flag.Name] = flag
		}
	}
	for _, child := range node.Children {
		maps.Copy(names, settingsOf(child))
	}
	return names
}

// fit turns a TOML value into what the flag would get on the command line. A
// number is not taken for text: +4721535030 without quotes has lost its plus.
func fit(value any, flag *kong.Flag) (any, error) {
	if isTable(flag) {
		if _, ok := value.(map[string]any); !ok {
			return nil, fmt.Errorf("must be tables, each headed [%s.NAME]", flag.Name)
		}
		text, err := toml.Marshal(value)
		return string(text), err
	}
	switch v := value.(type) {
	case string:
		if flag.IsSlice() {
			return listOf([]string{strings.TrimSpace(v)}), nil
		}
		return strings.TrimSpace(v), nil
	case []any:
		if !flag.IsSlice() {
			return nil, errors.New("takes one value, not a list")
		}
		for _, item := range v {
			if _, ok := item.(string); !ok {
				return nil, errors.New("must be a list of texts in quotes")
			}
		}
		return v, nil
	}
	if kind := flag.Target.Kind(); kind == reflect.String || kind == reflect.Slice {
		return nil, errors.New("must be text in quotes")
	}
	return fmt.Sprint(value), nil
}

// listOf returns the form in which kong takes the values of a repeated flag.
func listOf(values []string) []any {
	list := make([]any, len(values))
	for i, v := range values {
		list[i] = v
	}
	return list
}
