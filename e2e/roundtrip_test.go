package e2e

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// A wiretap reads what clients send to Valkey, from the server's own MONITOR feed.
type wiretap struct {
	t     *testing.T
	v     *peer.ValkeyServer
	conn  net.Conn
	lines *bufio.Scanner
}

func tap(t *testing.T, v *peer.ValkeyServer) *wiretap {
	conn := dial(t, peer.Addr(v.Port))
	fmt.Fprint(conn, "MONITOR\r\n")
	w := &wiretap{t, v, conn, bufio.NewScanner(conn)}
	w.lines.Buffer(nil, 1<<24)
	w.lines.Scan() // +OK
	return w
}

// during counts the commands, other than a script's own, that name one of the words while f runs.
func (w *wiretap) during(f func() (words []string)) (commands int) {
	w.t.Helper()
	w.readToMark()
	words := f()
	for _, line := range w.readToMark() {
		// The list of recent sessions is saved once a second, off the requests' path.
		if strings.Contains(line, " lua]") || strings.Contains(line, "recent:") {
			continue
		}
		if slices.ContainsFunc(words, func(word string) bool { return strings.Contains(line, word) }) {
			commands++
		}
	}
	return commands
}

func (w *wiretap) readToMark() (lines []string) {
	w.v.Do("ECHO", "the-mark")
	err := w.conn.SetDeadline(time.Now().Add(peer.Patience))
	for err == nil && w.lines.Scan() {
		if strings.Contains(w.lines.Text(), "the-mark") {
			return lines
		}
		lines = append(lines, w.lines.Text())
	}
	w.t.Fatalf("the feed ended before the mark: %v", errors.Join(err, w.lines.Err()))
	return nil
}

func TestRoundTripsToTheStore(t *testing.T) {
	t.Parallel()
	v, edges := twoEdges(t)
	smsc, w := peer.SMSC(t, peer.SMSCOptions{}), tap(t, v)
	var id string
	takes := func(what string, want int, request func()) {
		t.Helper()
		if got := w.during(func() []string { request(); return []string{id, "+4712345678"} }); got != want {
			t.Errorf("%s took %d round trips, want %d", what, got, want)
		}
	}
	start := func(edge int, body string) func() { return func() { id = edges[edge].Start(body).ID } }
	wrong := func(edge int) func() { return func() { edges[edge].Check(id, "000") } }

	edges[0].Start(`{"channel":"email","recipient":"first@example.com"}`) // Valkey learns the script.
	takes("a start to a new recipient", 1, start(0, `{"recipient":"+4712345678","client_ip":"203.0.113.9"}`))
	takes("a check on the edge that started", 1, wrong(0))
	// Only the session names its recipient's record, and a script may not follow a name that it reads.
	takes("a check on the other edge", 3, wrong(1))
	takes("another check there", 1, wrong(1))
	takes("a check on the first again", 2, wrong(0))
	takes("a status", 1, func() { edges[0].Session(id) })
	edges[0].Cancel(id)
	takes("a start to a known recipient", 2, start(1, plainSMS))

	// With one edge left, that is the one to apply the outcome.
	edges[0].Stop()
	rig.Gateway(t, "sms", rig.On(v, "--smpp", smsc.URL)...)
	edges[1].Becomes(id, "delivered")
	takes("the right code", 1, func() { edges[1].Verifies(id, rig.CodeIn(smsc.Submits(1)[0].Text)) })
}

func TestOutcomesMoveInBatches(t *testing.T) {
	t.Parallel()
	const sessions = 200
	v, smsc := peer.Valkey(t), peer.SMSC(t, peer.SMSCOptions{Quiet: true})
	s, w := rig.Edge(t, "edge", rig.On(v)...), tap(t, v)
	for i := range sessions {
		s.Start(fmt.Sprintf(`{"recipient":"+479%03d0000"}`, i))
	}
	commands := w.during(func() []string {
		rig.Gateway(t, "sms", rig.On(v, "--smpp", smsc.URL+"?window=200")...)
		peer.Eventually(t, "every outcome", func() bool { return totalOf(s.Client, "/v1/usage").Delivered == sessions })
		return []string{":q:sms", ":q:events"}
	})
	// One by one, each would take a claim and a commit by the gateway, and again by the edge.
	if commands == 0 || commands > sessions {
		t.Errorf("%d jobs and their outcomes took %d commands", sessions, commands)
	}
}
