package textfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"
)

func save(t *testing.T, saved string) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(saved), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func read(t *testing.T, saved string) (string, error) {
	text, err := Read(save(t, saved))
	return string(text), err
}

func TestWaysToSaveText(t *testing.T) {
	for _, saved := range []string{"å\nb", "\ufeffå\r\nb", "å\rb", "\xff\xfe\xe5\x00\r\x00\n\x00b\x00", "\xfe\xff\x00\xe5\x00\n\x00b"} {
		if got, err := read(t, saved); got != "å\nb" || err != nil {
			t.Errorf("%q: %q, %v", saved, got, err)
		}
	}
}

func TestOtherEncodingsAreNotGuessed(t *testing.T) {
	for saved, want := range map[string]string{"a\n\xe5": "line 2", "a\x00b\x00": "line 1", strings.Repeat("a", maxSize+1): "1 MiB"} {
		if _, err := read(t, saved); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.10q: %v", saved, err)
		}
	}
}

func TestACommentInASCIIFormatsMayHaveAnyEncoding(t *testing.T) {
	for saved, want := range map[string]string{"# Bl\xe5\r\na\x00": "# Bl\xe5\na\x00", "\ufeffa\n\xe5": "a\n\xe5", "\xff\xfea\x00": "a"} {
		if got, err := ReadASCII(save(t, saved), maxSize); string(got) != want || err != nil {
			t.Errorf("%q: %q, %v", saved, got, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := Decode(data); err == nil && !utf8.Valid(text) {
			t.Fatalf("%q became %q", data, text)
		}
	})
}
