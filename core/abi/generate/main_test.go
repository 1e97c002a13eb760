package main

import (
	"os"
	"strings"
	"testing"
)

func TestGeneratedFileIsFresh(t *testing.T) {
	proto, err := os.ReadFile("../" + source)
	if err != nil {
		t.Fatal(err)
	}
	want, err := generate(string(proto))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile("../" + target); err != nil || string(got) != string(want) {
		t.Fatalf("%s is not what %s gives: run go generate ./core/abi (%v)", target, source, err)
	}
}

func TestNamesAndCommentsAreSpelledAsInGo(t *testing.T) {
	code, err := generate(`syntax = "proto3";
		// SMSLog counts ` + "`facts.caller_ids`" + `.
		message SMSLog {
		  int64 n = 1; // json:"n,omitempty"
		  // client_ip is a client_ip, unlike ` + "`n`" + `.
		  string client_ip = 2;
		}`)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"// SMSLog counts Facts.CallerIDs.\n", "N int64 `json:\"n,omitempty\"`\n", "// ClientIP is a client_ip, unlike N.\n", "c.String(2, &m.ClientIP)\n"} {
		if !strings.Contains(string(code), want) {
			t.Errorf("%q is not in\n%s", want, code)
		}
	}
}

func TestWhatTheCodecCannotCarryIsRefused(t *testing.T) {
	for fields, want := range map[string]string{
		"int32 a = 1;":                  "M.a: the codec has no int32",
		"repeated int64 a = 1;":         "no repeated int64",
		"optional string a = 1;":        "no optional string",
		"map<string, string> a = 1;":    "no map",
		"oneof o { M a = 1; }":          "no oneof",
		"bool a = 2; bool b = 1;":       "M.b must stand before field 2",
		"bool a = 1; bool b = 1;":       "core.proto:1",
		"bool a = 1; // jsno:\"a\"\n  ": "may hold only",
	} {
		if _, err := generate(`syntax = "proto3"; message M { ` + fields + " }"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", fields, err, want)
		}
	}
}
