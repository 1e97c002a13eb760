package abi

import (
	"reflect"
	"strings"
	"testing"

	"github.com/bufbuild/protocompile"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"
	"pgregory.net/rapid"
)

// Google's library must read what the codec writes as core.proto says, field by
// field, and the codec must read back what that library writes.
func TestCodecAgreesWithProtobuf(t *testing.T) {
	compiler := protocompile.Compiler{Resolver: &protocompile.SourceResolver{}}
	files, err := compiler.Compile(t.Context(), "core.proto")
	if err != nil {
		t.Fatal(err)
	}
	for _, root := range []reflect.Type{reflect.TypeFor[Input](), reflect.TypeFor[Output](), reflect.TypeFor[Job](), reflect.TypeFor[Notice]()} {
		t.Run(root.Name(), rapid.MakeCheck(func(t *rapid.T) {
			ours := reflect.New(root)
			fill(t, ours.Elem())
			theirs := dynamicpb.NewMessage(files[0].Messages().ByName(protoreflect.Name(root.Name())))
			if err := proto.Unmarshal([]byte(Encode(ours.Interface().(Message))), theirs); err != nil {
				t.Fatal(err)
			}
			compare(t, ours.Elem(), theirs)

			data, err := proto.MarshalOptions{Deterministic: true}.Marshal(theirs)
			if err != nil {
				t.Fatal(err)
			}
			back := reflect.New(root)
			if err := Decode(string(data), back.Interface().(Message)); err != nil {
				t.Fatal(err)
			}
			if !reflect.DeepEqual(back.Interface(), ours.Interface()) {
				t.Fatalf("read back %+v, want %+v", back.Interface(), ours.Interface())
			}
		}))
	}
}

func fill(t *rapid.T, v reflect.Value) {
	switch v.Kind() {
	case reflect.String:
		v.SetString(strings.Repeat(rapid.StringN(0, 4, -1).Draw(t, "text"), rapid.SampledFrom([]int{1, 1, 1, 70}).Draw(t, "times")))
	case reflect.Int64:
		v.SetInt(rapid.Int64().Draw(t, "number"))
	case reflect.Bool:
		v.SetBool(rapid.Bool().Draw(t, "bool"))
	case reflect.Pointer:
		if rapid.Bool().Draw(t, "present") {
			v.Set(reflect.New(v.Type().Elem()))
			fill(t, v.Elem())
		}
	case reflect.Slice:
		for i := range rapid.IntRange(0, 2).Draw(t, "length") {
			v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
			fill(t, v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			fill(t, v.Field(i))
		}
	default:
		t.Fatalf("the ABI has no %s", v.Kind())
	}
}

func compare(t *rapid.T, ours reflect.Value, theirs protoreflect.Message) {
	fields := theirs.Descriptor().Fields()
	if unknown := theirs.GetUnknown(); len(unknown) > 0 {
		t.Fatalf("%s was written with the unknown fields %q", ours.Type(), unknown)
	}
	for i := range fields.Len() {
		switch field, v := fields.Get(i), ours.Field(i); {
		case field.IsList():
			list := theirs.Get(field).List()
			if list.Len() != v.Len() {
				t.Fatalf("%s has %d items, want %d", field.FullName(), list.Len(), v.Len())
			}
			for j := range list.Len() {
				compareValue(t, field, v.Index(j), list.Get(j))
			}
		case v.Kind() == reflect.Pointer && v.IsNil() == theirs.Has(field):
			t.Fatalf("%s is present on one side only", field.FullName())
		case v.Kind() != reflect.Pointer || !v.IsNil():
			compareValue(t, field, reflect.Indirect(v), theirs.Get(field))
		}
	}
}

func compareValue(t *rapid.T, field protoreflect.FieldDescriptor, ours reflect.Value, theirs protoreflect.Value) {
	switch field.Kind() {
	case protoreflect.MessageKind:
		compare(t, ours, theirs.Message())
		return
	case protoreflect.BytesKind:
		theirs = protoreflect.ValueOfString(string(theirs.Bytes()))
	}
	if theirs.Interface() != ours.Interface() {
		t.Fatalf("%s is %v, want %v", field.FullName(), theirs, ours)
	}
}
