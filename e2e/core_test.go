package e2e

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// otherABI is a module with only the export abi_version, which returns 2.
const otherABI = "\x00asm\x01\x00\x00\x00\x01\x05\x01\x60\x00\x01\x7f\x03\x02\x01\x00" +
	"\x07\x0f\x01\x0babi_version\x00\x00\x0a\x06\x01\x04\x00\x41\x02\x0b"

func TestCoreIsSwappedUnderLoad(t *testing.T) {
	t.Parallel()
	const oldWords, newWords = "Your verification code is", "Your brand-new passkey is"
	original := []byte(textAt(t, rig.Root(), "bin/core.wasm"))
	path := writeFile(t, "core.wasm", string(original))
	s := rig.Dev(t, "--core", path)
	var numbers atomic.Int64
	nextStart := func() string { return startBody(fmt.Sprint("+47", 41000000+numbers.Add(1))) }
	s.Configure(`{"fraud":{"guard":"off"},"limits":{"requests_per_second":0}}`)
	says := func(words string) {
		t.Helper()
		if text := s.Inbox(s.Start(nextStart()).ID, 1)[0].Text; !strings.HasPrefix(text, words) {
			t.Fatalf("the SMS is %q, want %q", text, words)
		}
	}
	offer := func(module []byte, logged string) {
		t.Helper()
		overwrite(t, path, string(module))
		s.Signal(syscall.SIGHUP)
		s.WaitFor(logged)
	}

	var stop atomic.Bool
	var rounds atomic.Int64
	var load sync.WaitGroup
	defer load.Wait()
	defer stop.Store(true)
	for range 2 {
		load.Go(func() {
			for ; !stop.Load(); rounds.Add(1) {
				started := s.Do("POST", startPath, nextStart())
				checked := s.Do("POST", checkPath, rig.CheckBody(rig.Decode[rig.Session](started).ID, "000000"))
				if started.Status != 200 || checked.Status != 200 {
					t.Errorf("under load: %d %s, then %d %s", started.Status, started.Body, checked.Status, checked.Body)
					return
				}
			}
		})
	}

	offer(original, "the core is unchanged")
	offer(original[:len(original)/2], "not a WebAssembly module")
	offer([]byte(otherABI), "speaks ABI 2")
	offer(bytes.ReplaceAll(original, []byte("pending"), []byte("waiting")), "fails a trial start and check")
	if n := strings.Count(s.Output(), "the core was not replaced"); n != 3 {
		t.Errorf("%d refusals were logged, want 3", n)
	}
	says(oldWords)

	before := s.Start(nextStart()).ID
	code := s.Code(before)
	patched := bytes.ReplaceAll(original, []byte(oldWords), []byte(newWords))
	offer(patched, fmt.Sprintf(`msg="the core was replaced" sha256=%x`, sha256.Sum256(patched)))
	says(newWords)
	s.Verifies(before, code)
	swapped := rounds.Load()
	peer.Eventually(t, "load on the new core", func() bool { return rounds.Load() > swapped+20 || t.Failed() })
	t.Logf("%d starts and checks ran before the swap ended", swapped)
}
