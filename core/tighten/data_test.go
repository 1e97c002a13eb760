package main

import (
	"bytes"
	"testing"
)

func TestDataIsJoinedIntoOneSegment(t *testing.T) {
	const passive = "\x02\x00\x41\x01\x0b\x01a\x01\x01b"
	for before, want := range map[string]string{
		"\x03\x00\x41\xc5\x00\x0b\x02de\x00\x41\xc0\x00\x0b\x02ab\x00\x41\xc1\x00\x0b\x01c": "\x01\x00\x41\xc0\x00\x0b\x07ac\x00\x00\x00de",
		passive: passive,
		"\x00":  "\x00",
	} {
		data := section{content: []byte(before)}
		if joinData(&data); string(data.content) != want {
			t.Errorf("%q became %q, want %q", before, data.content, want)
		}
	}
}

func FuzzJoinData(f *testing.F) {
	f.Add([]byte("\x02\x00\x41\x05\x0b\x02de\x00\x41\x00\x0b\x02ab"))
	f.Fuzz(func(t *testing.T, content []byte) {
		data := section{content: content}
		joinData(&data)
		once := data.content
		if joinData(&data); !bytes.Equal(data.content, once) {
			t.Errorf("%q became %q, and then %q", content, once, data.content)
		}
	})
}
