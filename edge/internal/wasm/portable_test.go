package wasm

import (
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"verifyd/internal/testonly/peer"
)

const root = "../../.."

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// built returns bin/core.wasm, which `make core` writes.
func built(t *testing.T) []byte {
	t.Helper()
	binary, err := os.ReadFile(filepath.Join(root, "bin/core.wasm"))
	if err != nil {
		t.Fatalf("run `make core` first: %v", err)
	}
	return binary
}

func instanceOf(t *testing.T, binary []byte) *instance {
	t.Helper()
	pool, err := NewPool(t.Context(), binary, "")
	must(t, err)
	t.Cleanup(pool.Close)
	prog, inst, err := pool.take()
	must(t, err)
	t.Cleanup(func() { prog.giveBack(inst) })
	return inst
}

func TestTighteningChangesNoAnswer(t *testing.T) {
	t.Parallel()
	plain, err := os.ReadFile(filepath.Join(root, "bin/core.plain.wasm"))
	must(t, err)
	tight := instanceOf(t, built(t))
	for i, want := range generate(t, instanceOf(t, plain), 10_000) {
		if got, err := tight.call(t.Context(), []byte(want.input)); err != nil || got != want.output {
			t.Fatalf("input %d: %x\ntightened: %x, %v\nas compiled: %x", i, want.input, got, err, want.output)
		}
	}
}

func TestWorkerdAgreesWithWazero(t *testing.T) {
	t.Parallel()
	binary, dir := built(t), t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join(root, "core/hosts/workerd"))))
	must(t, os.WriteFile(filepath.Join(dir, "core.wasm"), binary, 0o600))
	url := peer.Workerd(t, filepath.Join(dir, "config.capnp"))

	corpus := generate(t, instanceOf(t, binary), 10_000)
	seen := reached(t, corpus)
	for _, goal := range goals() {
		if seen[goal] == 0 {
			t.Errorf("the corpus does not reach %q", goal)
		}
	}
	t.Logf("%d inputs reach %v", len(corpus), seen)

	client := &http.Client{Transport: new(http.Transport), Timeout: peer.Patience}
	defer client.CloseIdleConnections()
	// Going backwards also shows that no output depends on the calls before it.
	for i := len(corpus) - 1; i >= 0; i-- {
		resp, err := client.Post(url, "application/x-protobuf", strings.NewReader(corpus[i].input))
		must(t, err)
		output, err := io.ReadAll(resp.Body)
		must(t, err)
		must(t, resp.Body.Close())
		if resp.StatusCode != http.StatusOK || string(output) != corpus[i].output {
			t.Fatalf("input %d: %x\nworkerd (%s): %x\nwazero: %x", i, corpus[i].input, resp.Status, output, corpus[i].output)
		}
	}
}

func TestBuildIsReproducible(t *testing.T) {
	t.Parallel()
	want, dir := Hash(built(t)), filepath.Join(t.TempDir(), "another place")
	must(t, os.CopyFS(filepath.Join(dir, "core"), os.DirFS(filepath.Join(root, "core"))))
	must(t, os.MkdirAll(filepath.Join(dir, "edge/internal/wasm/module"), 0o700))
	makefile, err := os.ReadFile(filepath.Join(root, "Makefile"))
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, "Makefile"), makefile, 0o600))
	caches, err := exec.Command("go", "env", "GOCACHE", "GOMODCACHE", "GOROOT").Output()
	must(t, err)
	paths := strings.Split(string(caches), "\n")

	cmd := exec.Command(peer.Program(t, "make"), "core")
	cmd.Dir = dir
	cmd.Env = []string{
		"PATH=" + filepath.Join(paths[2], "bin") + ":" + os.Getenv("PATH"), "HOME=" + t.TempDir(), "TZ=Asia/Tokyo",
		"GOCACHE=" + paths[0], "GOMODCACHE=" + paths[1], "GOENV=off", "GOPROXY=off",
	}
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	binary, err := os.ReadFile(filepath.Join(dir, "bin/core.wasm"))
	must(t, err)
	if got := Hash(binary); got != want {
		t.Errorf("a copy of the source builds %s, and bin/core.wasm is %s; is it older than the source?", got, want)
	}
}
