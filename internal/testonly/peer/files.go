package peer

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"testing"
	"text/template"
)

// fillIn executes a template from testdata, in which {{template "inner" .}} stands
// for the template text inner.
func fillIn[Values any](t testing.TB, name, inner string, values Values) []byte {
	t.Helper()
	var text bytes.Buffer
	outer, err := template.ParseFiles(Script(name))
	if err == nil {
		_, err = outer.New("inner").Parse(cmp.Or(inner, `{{""}}`))
	}
	if err == nil {
		err = outer.Execute(&text, values)
	}
	if err != nil {
		t.Fatal(err)
	}
	return text.Bytes()
}

func putFile(t testing.TB, dir, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}
