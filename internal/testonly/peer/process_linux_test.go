package peer

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"testing"
	"time"
)

// The peer holds the writing end of a pipe, which closes when the peer ends.
func TestAPeerEndsWithATestThatIsKilled(t *testing.T) {
	const inner = "PEER_TEST_INNER"
	if os.Getenv(inner) != "" {
		cmd := exec.Command(Program(t, "perl"), "-e", "sleep 120")
		cmd.Stdout = os.NewFile(3, "pipe")
		p := Start(t, cmd)
		fmt.Println("started")
		p.Wait()
	}
	t.Parallel()
	Program(t, "perl")
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env, cmd.ExtraFiles = append(os.Environ(), inner+"=1"), []*os.File{w}
	test := Start(t, cmd)
	test.WaitFor("started")
	test.Kill()
	if err := errors.Join(w.Close(), r.SetReadDeadline(time.Now().Add(Patience))); err != nil {
		t.Fatal(err)
	}
	if _, err := io.ReadAll(r); err != nil {
		t.Errorf("the peer has outlived its test: %v", err)
	}
}
