package peer

import (
	"bytes"
	"net"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// A Process is a running peer and what it has printed.
type Process struct {
	t    testing.TB
	cmd  *exec.Cmd
	done chan struct{}

	mu     sync.Mutex
	output bytes.Buffer
}

// Start runs cmd in a process group of its own, and collects whichever of its
// standard output and error the caller has not taken. A failed test logs them.
func Start(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	checkListed(t, cmd.Path)
	p := &Process{t: t, cmd: cmd, done: make(chan struct{})}
	if cmd.Stdout == nil {
		cmd.Stdout = p
	}
	if cmd.Stderr == nil {
		cmd.Stderr = p
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	endWithParent(cmd.SysProcAttr)
	cmd.WaitDelay = 10 * time.Second // for the output of a process that has ended
	started := make(chan error)
	go func() {
		defer close(p.done)
		runtime.LockOSThread() // To endWithParent, this thread is the parent.
		defer runtime.UnlockOSThread()
		started <- cmd.Start()
		_ = cmd.Wait() // Process.Wait reports the exit code.
	}()
	if err := <-started; err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		p.Kill()
		if out := p.Output(); t.Failed() {
			t.Logf("%s printed:\n%s", filepath.Base(cmd.Path), out[max(0, len(out)-6000):])
		}
	})
	return p
}

// Run starts cmd, expects it to succeed and returns what Start has collected.
// It leaves time for a build.
func Run(t testing.TB, cmd *exec.Cmd) string {
	t.Helper()
	p := Start(t, cmd)
	select {
	case <-p.done:
	case <-time.After(8 * Patience):
	}
	if code := p.Wait(); code != 0 {
		t.Fatalf("%.300s: exit code %d", cmd, code)
	}
	return p.Output()
}

// Write collects output.
func (p *Process) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(b)
}

// Output returns what the process has printed so far.
func (p *Process) Output() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

// Until is Eventually for what the process brings about. It gives up if the process ends.
func (p *Process) Until(what string, ok func() bool) {
	p.t.Helper()
	Eventually(p.t, what+" from "+p.cmd.Path, func() bool {
		exited, done := p.Exited(), ok()
		if exited && !done {
			p.t.Fatalf("%s ended while the test waited for %s", p.cmd.Path, what)
		}
		return done
	})
}

// WaitFor waits until the process has printed text.
func (p *Process) WaitFor(text string) {
	p.t.Helper()
	p.Until(strconv.Quote(text), func() bool { return strings.Contains(p.Output(), text) })
}

func (p *Process) waitForListener(addr string) {
	p.t.Helper()
	p.Until("a listener", func() bool {
		conn, err := net.Dial("tcp", addr)
		return err == nil && conn.Close() == nil
	})
}

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// Wait waits for the process to end and returns its exit code.
func (p *Process) Wait() int {
	p.t.Helper()
	Eventually(p.t, p.cmd.Path+" to end", p.Exited)
	return p.cmd.ProcessState.ExitCode()
}

// PID returns the process id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Signal sends sig to the process alone.
func (p *Process) Signal(sig syscall.Signal) {
	p.t.Helper()
	if err := p.cmd.Process.Signal(sig); err != nil {
		p.t.Fatal(err)
	}
}

// Kill ends the process and its children as kill -9 does, and waits for it.
func (p *Process) Kill() {
	if !p.Exited() {
		_ = syscall.Kill(-p.PID(), syscall.SIGKILL) // It may have ended just now.
		<-p.done
	}
}
