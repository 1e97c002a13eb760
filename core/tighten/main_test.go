package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/imports/wasi_snapshot_preview1"
)

func goCommand(t testing.TB, env []string, args ...string) string {
	t.Helper()
	cmd := exec.Command("go", args...)
	cmd.Env = append(os.Environ(), env...)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return string(output)
}

func TestTightenedProgramPrintsWhatTheNativeOneDoes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "stress.wasm")
	goCommand(t, []string{"GOOS=wasip1", "GOARCH=wasm"}, "build", "-trimpath", "-gcflags=runtime=-B", "-o", path, "./testdata/stress")
	module, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	module, seen, err := tighten(module)
	if err != nil || seen.rewritten*100 < seen.functions*97 {
		t.Fatalf("rewrote %+v, %v: has Go's compiler changed?", seen, err)
	}
	engine := wazero.NewRuntime(t.Context())
	defer engine.Close(t.Context())
	wasi_snapshot_preview1.MustInstantiate(t.Context(), engine)
	var got strings.Builder
	_, err = engine.InstantiateWithConfig(t.Context(), module, wazero.NewModuleConfig().WithStdout(&got).WithStderr(&got))
	if want := goCommand(t, nil, "run", "./testdata/stress"); err != nil || got.String() != want {
		t.Errorf("%v; it printed\n%s\nwant\n%s", err, got.String(), want)
	}
}

func FuzzTighten(f *testing.F) {
	// One function of two segments, the second of which jumps to itself.
	f.Add([]byte("\x01\x1c\x01\x01\x7f\x23\x00\x21\x01\x03\x40\x02\x40\x02\x40\x20\x00\x0e\x01\x00\x01\x0b\x0b\x41\x01\x21\x00\x0c\x00\x0b"))
	f.Fuzz(func(t *testing.T, section []byte) {
		out, first, err := tighten(appendSized([]byte(magic+"\x03\x02\x01\x00\x0a"), section))
		if err != nil {
			return
		}
		if _, second, err := tighten(out); err != nil || second.functions < first.functions {
			t.Errorf("its own output gives %+v, %v; want no fewer than %+v", second, err, first)
		}
	})
}
