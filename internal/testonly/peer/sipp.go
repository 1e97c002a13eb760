package peer

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// SIPpOptions configure a scripted carrier.
type SIPpOptions struct {
	// Steps is the inside of a SIPp scenario. It is a text/template, and can use
	// the steps that testdata/sipp.xml defines, such as {{template "invite"}}.
	Steps string
	// Calls is how many calls SIPp takes before it ends. Zero means one.
	Calls int
	// Args are further arguments, such as "-t", "t1" for TCP.
	Args []string
}

// A SIPpCarrier plays one scenario for each call.
type SIPpCarrier struct {
	*Process
	Addr string

	t   testing.TB
	dir string
}

// SIPp starts a carrier. A message that the scenario does not expect fails it.
func SIPp(t testing.TB, options SIPpOptions) *SIPpCarrier {
	t.Helper()
	program := Program(t, "sipp")
	port := FreePorts(t, 6)
	s := &SIPpCarrier{Addr: Addr(port), t: t, dir: t.TempDir()}
	cmd := exec.Command(program, append([]string{
		"-sf", putFile(t, s.dir, "scenario.xml", fillIn(t, "sipp.xml", options.Steps, options)),
		"-i", "127.0.0.1", "-p", strconv.Itoa(port),
		"-ci", "127.0.0.1", "-cp", strconv.Itoa(port + 1),
		"-mi", "127.0.0.1", "-mp", strconv.Itoa(port + 2),
		"-m", strconv.Itoa(cmp.Or(options.Calls, 1)), "-nostdin",
		"-trace_msg", "-message_file", "messages", "-trace_err", "-error_file", "errors",
	}, options.Args...)...)
	cmd.Dir = s.dir
	s.Process = Start(t, cmd)
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("SIPp's errors:\n%s\nSIPp's messages:\n%s", s.read("errors"), s.Messages())
		}
	})
	s.Until("a bound port", func() bool { return isBound(port) })
	return s
}

// isBound looks a port up in the kernel's tables: to probe it by binding could
// take it from SIPp. Without such tables, SIP's retransmissions cover the start.
func isBound(port int) bool {
	for _, name := range []string{"/proc/net/udp", "/proc/net/tcp"} {
		table, err := os.ReadFile(name)
		if err != nil || strings.Contains(string(table), fmt.Sprintf(": 0100007F:%04X ", port)) {
			return true
		}
	}
	return false
}

func (s *SIPpCarrier) read(name string) string {
	text, _ := os.ReadFile(filepath.Join(s.dir, name)) // SIPp makes it when it has something to say.
	return string(text)
}

// Messages returns SIPp's trace of all that it has sent and received.
func (s *SIPpCarrier) Messages() string { return s.read("messages") }

// Received returns the messages that SIPp has received and that start with
// prefix, such as "BYE ". Their lines end in \n.
func (s *SIPpCarrier) Received(prefix string) []string {
	var messages []string
	for entry := range strings.SplitSeq(strings.ReplaceAll(s.Messages(), "\r", ""), strings.Repeat("-", 47)) {
		heading, message, _ := strings.Cut(entry, "\n\n")
		if strings.Contains(heading, "message received [") && strings.HasPrefix(message, prefix) {
			messages = append(messages, message)
		}
	}
	return messages
}

// WaitMessage waits until SIPp has sent or received text.
func (s *SIPpCarrier) WaitMessage(text string) {
	s.t.Helper()
	Eventually(s.t, strconv.Quote(text)+" at SIPp", func() bool { return strings.Contains(s.Messages(), text) })
}

// Finish waits for SIPp to end, and fails the test unless each call kept to the scenario.
func (s *SIPpCarrier) Finish() {
	s.t.Helper()
	if code := s.Wait(); code != 0 {
		s.t.Fatalf("the calls did not keep to the scenario: SIPp's exit code is %d", code)
	}
}
