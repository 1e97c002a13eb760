// Command generate writes package abi's structs and their Fields methods from core.proto.
// go generate runs it in that package's folder.
//
// A field's Go name is its name in camel case. Its comment is copied, with the field's own name
// at the start, and any name in backquotes, spelled as in Go. The head of core.proto says
// what a comment at the end of a field's line does.
package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/format"
	"log"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/bufbuild/protocompile"
	"google.golang.org/protobuf/reflect/protoreflect"
)

const (
	source = "core.proto"
	target = "messages.gen.go"
)

func main() {
	log.SetFlags(0)
	proto, err := os.ReadFile(source)
	if err != nil {
		log.Fatal(err)
	}
	code, err := generate(string(proto))
	if err != nil {
		log.Fatal(err)
	}
	if err := os.WriteFile(target, code, 0o644); err != nil {
		log.Fatal(err)
	}
}

// generate returns the Go file for the text of core.proto.
func generate(proto string) ([]byte, error) {
	compiler := protocompile.Compiler{
		Resolver:       &protocompile.SourceResolver{Accessor: protocompile.SourceAccessorFromMap(map[string]string{source: proto})},
		SourceInfoMode: protocompile.SourceInfoStandard,
	}
	files, err := compiler.Compile(context.Background(), source)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	fmt.Fprintf(&out, "// Code generated from %s by go generate. DO NOT EDIT.\n\npackage abi\n", source)
	for i := range files[0].Messages().Len() {
		if err := writeMessage(&out, files[0].Messages().Get(i)); err != nil {
			return nil, err
		}
	}
	return format.Source(out.Bytes())
}

func writeMessage(out *bytes.Buffer, message protoreflect.MessageDescriptor) error {
	var fields, calls strings.Builder
	var last protoreflect.FieldNumber
	for i := range message.Fields().Len() {
		field := message.Fields().Get(i)
		if field.Number() < last {
			return fmt.Errorf("%s must stand before field %d: the codec takes fields in ascending order", field.FullName(), last)
		}
		last = field.Number()
		declaration, call, err := translate(field)
		if err != nil {
			return fmt.Errorf("%s: %w", field.FullName(), err)
		}
		fmt.Fprintln(&fields, comment(field)+declaration)
		fmt.Fprintln(&calls, call)
	}
	fmt.Fprintf(out, "\n%stype %s struct {\n%s}\n", comment(message), message.Name(), &fields)
	fmt.Fprintf(out, "\n// Fields implements Message.\nfunc (m *%s) Fields(c *Codec) {\n%s}\n", message.Name(), &calls)
	return nil
}

// A form is a Go type, and the start of the call that hands a field of that type to the Codec.
type form struct{ goType, call string }

// scalars holds the forms of all fields but messages, by their types in core.proto.
var scalars = map[string]form{
	"string":          {"string", "c.String("},
	"bytes":           {"string", "c.String("},
	"int64":           {"int64", "c.Int("},
	"bool":            {"bool", "c.Bool("},
	"optional int64":  {"*int64", "c.OptionalInt("},
	"repeated string": {"[]string", "c.Strings("},
	"repeated bytes":  {"[]string", "c.Strings("},
}

// lineEnd matches the comment at the end of a field's line, or its absence.
var lineEnd = regexp.MustCompile(`^(go:"\w+" ?)?(json:"[^"]+")?$`)

// translate returns a field's line in the struct, and its line in the Fields method.
func translate(field protoreflect.FieldDescriptor) (declaration, call string, err error) {
	note := strings.TrimSpace(location(field).TrailingComments)
	if !lineEnd.MatchString(note) {
		return "", "", fmt.Errorf(`the comment after it may hold only go:"TYPE" and json:"TAG", not %q`, note)
	}
	tags := reflect.StructTag(note)
	ownType := tags.Get("go")
	f, err := formOf(field, ownType)
	if err != nil {
		return "", "", err
	}
	name := goName(string(field.Name()))
	pointer := "&m." + name
	if ownType != "" && field.IsList() {
		pointer = "(*" + f.goType + ")(" + pointer + ")"
	}
	declaration = name + " " + cmp.Or(ownType, f.goType)
	if json := tags.Get("json"); json != "" {
		declaration += fmt.Sprintf(" `json:%q`", json)
	}
	return declaration, fmt.Sprintf("%s%d, %s)", f.call, field.Number(), pointer), nil
}

// formOf returns the form of a field that core.proto may have given a Go type of its own.
func formOf(field protoreflect.FieldDescriptor, ownType string) (form, error) {
	protoType := field.Kind().String()
	switch message := field.Message(); {
	case field.IsMap(), field.ContainingOneof() != nil && !field.HasOptionalKeyword():
		return form{}, errors.New("the codec has no map and no oneof")
	case message != nil && field.IsList():
		return form{"[]" + string(message.Name()), "Repeated(c, "}, nil
	case message != nil && ownType != "":
		return form{ownType, "c.Message("}, nil
	case message != nil:
		return form{"*" + string(message.Name()), "Optional(c, "}, nil
	case field.IsList():
		protoType = "repeated " + protoType
	case field.HasOptionalKeyword():
		protoType = "optional " + protoType
	}
	f, ok := scalars[protoType]
	if !ok {
		return form{}, fmt.Errorf("the codec has no %s", protoType)
	}
	return f, nil
}

// spellings holds the words that take more than a capital first letter in Go.
var spellings = strings.Fields("ASN HTML ID IDs IP KB MB OTP SMS TTL VPN WhatsApp  EN NB SV DA FI NO")

var word = regexp.MustCompile(`[a-z0-9]+_?`)

// goName spells a name such as client_ip, or a path such as facts.totals, as in Go.
func goName(name string) string {
	return word.ReplaceAllStringFunc(name, func(w string) string {
		w = strings.TrimSuffix(w, "_")
		if i := slices.IndexFunc(spellings, func(s string) bool { return strings.EqualFold(s, w) }); i >= 0 {
			return spellings[i]
		}
		return strings.ToUpper(w[:1]) + w[1:]
	})
}

var quotedName = regexp.MustCompile("`[a-z0-9_.]+`")

// comment returns the comment above a message or a field, as lines of Go.
func comment(d protoreflect.Descriptor) string {
	text := location(d).LeadingComments
	if rest, ok := strings.CutPrefix(text, " "+string(d.Name())); ok && d.Parent() != d.ParentFile() {
		text = " " + goName(string(d.Name())) + rest
	}
	text = quotedName.ReplaceAllStringFunc(text, func(name string) string { return goName(strings.Trim(name, "`")) })
	var lines strings.Builder
	for line := range strings.Lines(text) {
		lines.WriteString("//" + line)
	}
	return lines.String()
}

func location(d protoreflect.Descriptor) protoreflect.SourceLocation {
	return d.ParentFile().SourceLocations().ByDescriptor(d)
}
