package peer

import (
	_ "embed"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

//go:embed peers.txt
var peersTxt string

// An entry is a line of peers.txt.
type entry struct {
	kind, debian string
	names        []string
}

var list = func() (entries []entry) {
	for line := range strings.Lines(peersTxt) {
		if f := strings.Fields(line); len(f) >= 3 && !strings.HasPrefix(line, "#") {
			entries = append(entries, entry{kind: f[0], names: strings.Split(f[1], "|"), debian: f[2]})
		}
	}
	return entries
}()

func lookUp(kind, name string) (entry, bool) {
	i := slices.IndexFunc(list, func(e entry) bool { return e.kind == kind && slices.Contains(e.names, name) })
	if i < 0 {
		return entry{}, false
	}
	return list[i], true
}

// listed fails a test that asks for what a fresh machine would not get, installed or not.
func listed(t testing.TB, kind, name string) entry {
	t.Helper()
	e, ok := lookUp(kind, name)
	if !ok {
		t.Fatalf("the %s %s is not in internal/testonly/peer/peers.txt, so scripts/peers.sh would not install it", kind, name)
	}
	return e
}

// Missing ends a test whose peer is not installed.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is not installed, and CI skips no peer test", what)
	}
	t.Skipf("%s is not installed", what)
}

// Program returns the path of the first that is installed of the named programs
// and the alternatives that the list gives for them.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	var candidates []string
	for _, name := range names {
		candidates = append(candidates, listed(t, "program", name).names...)
	}
	for _, name := range candidates {
		for _, folder := range []string{"", "/usr/sbin/"} {
			if path, err := exec.LookPath(folder + name); err == nil {
				return path
			}
		}
	}
	Missing(t, strings.Join(names, " or "))
	return ""
}

// File returns the path of a file or folder, given its pattern in the list.
func File(t testing.TB, pattern string) string {
	t.Helper()
	e := listed(t, "file", pattern)
	paths, _ := filepath.Glob(pattern) // A bad pattern matches nothing.
	if len(paths) == 0 {
		Missing(t, e.debian)
	}
	return paths[0]
}

// Python returns the path of Python, once it has found the named module.
func Python(t testing.TB, module string) string {
	t.Helper()
	return interpreter(t, listed(t, "python", module), "python3", "-c", "import "+module)
}

// Perl returns the path of Perl, once it has found the named module.
func Perl(t testing.TB, module string) string {
	t.Helper()
	return interpreter(t, listed(t, "perl", module), "perl", "-M"+module, "-e1")
}

func interpreter(t testing.TB, module entry, name string, probe ...string) string {
	t.Helper()
	program := Program(t, name)
	if exec.Command(program, probe...).Run() != nil {
		Missing(t, module.debian)
	}
	return program
}

// Node returns the path of node, once it has found the named npm package.
func Node(t testing.TB, npmPackage string) string {
	t.Helper()
	npmFolder(t, npmPackage)
	// scripts/peers.sh installs this one where the system's is too old.
	if own, err := exec.LookPath(Script("node_modules/.node/node_modules/.bin/node")); err == nil {
		return own
	}
	return Program(t, "node")
}

// npmFolder returns where a package of package.json is installed.
func npmFolder(t testing.TB, name string) string {
	t.Helper()
	if npmList(t)[name] == "" {
		t.Fatalf("the npm package %s is not in %s, so scripts/peers.sh would not install it", name, Script("package.json"))
	}
	folder := Script("node_modules/" + name)
	if _, err := os.Stat(folder); err != nil {
		Missing(t, "the npm package "+name)
	}
	return folder
}

func npmList(t testing.TB) map[string]string {
	t.Helper()
	var manifest struct{ Dependencies map[string]string }
	if err := json.Unmarshal(readFile(t, Script("package.json")), &manifest); err != nil {
		t.Fatal(err)
	}
	return manifest.Dependencies
}

// checkListed fails a test that starts a program of the system's that is not in the list.
func checkListed(t testing.TB, path string) {
	t.Helper()
	folder, name := filepath.Dir(path), filepath.Base(path)
	onPath := folder == "/usr/sbin" || slices.Contains(filepath.SplitList(os.Getenv("PATH")), folder)
	if onPath && name != "go" && name != "verifyd" {
		listed(t, "program", name)
	}
}
