package embedded

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"verifyd/internal/testonly/peer"
	"verifyd/store"
	st "verifyd/store/storetest"
)

const childDir = "EMBEDDED_TEST_CHILD_DIR"

// child takes the due task, and then commits and prints ever higher numbers.
func child(c st.Client) {
	c.Claim(1, time.Hour)
	for n := 1; ; n++ {
		txn := st.Put("n", strconv.Itoa(n), 0)
		txn.Adds = []store.Add{{Name: "c", Field: "n" + strconv.Itoa(os.Getpid()), N: 1}}
		c.Commit(txn)
		fmt.Printf("committed %d\n", n)
	}
}

func TestSurvivesKill(t *testing.T) {
	if dir := os.Getenv(childDir); dir != "" {
		child(st.Client{T: t, Store: open(t, dir)})
	}
	t.Parallel()
	dir := t.TempDir()
	c := st.Client{T: t, Store: open(t, dir)}
	c.Commit(st.Enqueue("call", "ring", 0))
	for range 3 {
		st.Is(t, c.Store.Close(), nil)
		cmd := exec.Command(os.Args[0], "-test.run=^TestSurvivesKill$")
		cmd.Env = append(os.Environ(), childDir+"="+dir)
		p := peer.Start(t, cmd)
		p.WaitFor("committed 20\n")
		refuses(t, dir, "another process is using it")
		p.Kill()

		c.Store = open(t, dir)
		stored, err := strconv.Atoi(c.Get("n").Value)
		st.Is(t, err, nil)
		if told := strings.Count(p.Output(), "committed"); stored != told && stored != told+1 {
			t.Fatalf("%d commits were acknowledged and %d are stored", told, stored)
		}
		st.Equal(t, c.Counter("c")["n"+strconv.Itoa(p.PID())], int64(stored))
	}
	st.Equal(t, c.Claim(1, time.Hour)[0], st.Task("call", "ring", 4, 3))
}

func TestReleaseSurvivesRestart(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	c := st.Client{T: t, Store: open(t, dir)}
	c.Commit(st.Enqueue("later", "", 0), st.Enqueue("now", "", 0))
	claimed := c.Claim(2, time.Hour)
	c.Release(claimed[0].Lease, time.Hour)
	c.Release(claimed[1].Lease, 0)
	st.Is(t, c.Store.Close(), nil)
	c.Store = open(t, dir)
	st.Equal(t, c.Claim(2, time.Hour), []store.Claimed{st.Task("now", "", 2, 0)})

	// A power cut may leave anything in the lease file, and loses no task.
	st.Is(t, c.Store.Close(), nil)
	st.Is(t, os.WriteFile(filepath.Join(dir, "verifyd.leases"), []byte(strings.Repeat("junk", 21)), 0o600), nil)
	c.Store = open(t, dir)
	st.Equal(t, c.Claim(2, time.Hour), []store.Claimed{st.Task("later", "", 1, 0), st.Task("now", "", 1, 0)})
}

func TestTurnsSurviveRestart(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	c := st.Client{T: t, Store: open(t, dir)}
	c.Commit(st.Grouped("a", 0, 100)...)
	c.Commit(st.Grouped("b", 0, 3)...)
	st.Is(t, c.Store.Close(), nil)
	c.Store = open(t, dir)
	st.Equal(t, c.Turns(8, 1), "abababaa")
}
