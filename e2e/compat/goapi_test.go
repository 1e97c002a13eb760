package compat

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// publicPackages returns the packages of a checkout that another module can import.
func publicPackages(t *testing.T, dir string) map[string]*types.Package {
	list := exec.Command("go", "list", "-export", "-deps", "-f", "{{.ImportPath}}\t{{.Name}}\t{{.Export}}", "./...", "./core/...")
	var listing strings.Builder
	list.Dir, list.Stdout = dir, &listing
	peer.Run(t, list)
	exports, public := map[string]string{}, map[string]*types.Package{}
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for line := range strings.Lines(listing.String()) {
		f := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		if exports[f[0]] = f[2]; isOurs(f[0]) && !strings.Contains(f[0]+"/", "/internal/") && f[1] != "main" {
			public[f[0]] = rig.Must(loader.Import(f[0]))(t)
		}
	}
	return public
}

func TestExportedGoAPI(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		old := publicPackages(t, r.dir)
		if len(old) < 10 {
			t.Fatalf("the release has only the packages %v", old)
		}
		for _, found := range apiBreaks(old, publicPackages(t, rig.Root())) {
			t.Error(found)
		}
	})
}

func TestTheAPIComparisonKnowsEachBreak(t *testing.T) {
	t.Parallel()
	compile := func(source string) map[string]*types.Package {
		files := token.NewFileSet()
		file := rig.Must(parser.ParseFile(files, "", "package p;"+source, 0))(t)
		return map[string]*types.Package{"verifyd/p": rig.Must(new(types.Config).Check("verifyd/p", files, []*ast.File{file}, nil))(t)}
	}
	for _, c := range [][3]string{
		{"type a struct{ X int }; func F() a", "type B struct{ Y, X int }; func F() B", ""},
		{"type A struct{ X int }", "type b struct{ X int }; type A = b", ""},
		{"type A struct{ X int }", "type b struct{ X int }; type A struct{ b }", ""},
		{"type a struct{ X int }; func F() []*a", "type a struct{}; func F() []*a", "X is gone"},
		{"type a int; func F(a) a", "type a int; type b int; func F(a) b", "was"},
		{"func F()", "", "F is gone"},
		{"func F(int)", "func F(int, ...int)", "was"},
		{"func F(map[string]int)", "func F(map[string]int64)", "was"},
		{"const C = 1", "const C = 2", "was 1"},
		{"var V int", "const V int = 1", "another kind"},
		{"type A struct{}", "type A struct{ x []int }", "comparable"},
		{"type I interface{ M() }", "type I interface{ M(); N() }", "gained"},
		{"type A int; func (A) M()", "type A int; func (*A) M()", "M is gone"},
	} {
		got := fmt.Sprint(apiBreaks(compile(c[0]), compile(c[1])))
		if !strings.Contains(got, c[2]) || (c[2] == "") != (got == "[]") {
			t.Errorf("from %q to %q: %s, want %q", c[0], c[1], got, c[2])
		}
	}
}
