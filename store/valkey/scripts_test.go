package valkey

import (
	"bufio"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"testing"

	"verifyd/internal/testonly/peer"
	st "verifyd/store/storetest"
)

// onlyDeclaredKeys fails the test if, before it ends, any script gives a command
// a key that is not in its KEYS. Servers let that pass, so their MONITOR feed is read.
func onlyDeclaredKeys(t *testing.T, server *peer.ValkeyServer) {
	verdict := watchScripts(t, server)
	t.Cleanup(func() {
		if checked, undeclared := verdict(); checked == 0 || len(undeclared) > 0 {
			t.Errorf("of the %d keys that scripts used, these were not in KEYS: %.80q", checked, undeclared)
		}
	})
}

func watchScripts(t *testing.T, server *peer.ValkeyServer) (verdict func() (checked int, undeclared []string)) {
	conn, err := net.Dial("tcp", peer.Addr(server.Port))
	st.Is(t, err, nil)
	fmt.Fprint(conn, "MONITOR\r\n")
	feed := bufio.NewScanner(conn)
	feed.Buffer(nil, 1<<26)
	feed.Scan()
	st.Equal(t, feed.Text(), "+OK")

	var checked int
	var undeclared []string
	done := make(chan struct{})
	go func() {
		defer close(done)
		declared := map[string]bool{}
		for feed.Scan() && !strings.HasSuffix(feed.Text(), `"the end"`) {
			source, line, _ := strings.Cut(feed.Text(), "] ")
			command, args := words(line)
			switch {
			case strings.HasSuffix(source, " lua"):
				for _, key := range keysOf(command, args) {
					if checked++; !declared[key] {
						undeclared = append(undeclared, command+" "+key)
					}
				}
			case strings.HasPrefix(command, "EVAL"):
				count, _ := strconv.Atoi(args[1]) // If it is none, no key counts as declared.
				clear(declared)
				for _, key := range args[2:][:count] {
					declared[key] = true
				}
			}
		}
	}()
	return func() (int, []string) {
		server.Do("ECHO", "the end")
		<-done
		st.Is(t, feed.Err(), nil)
		st.Is(t, conn.Close(), nil)
		return checked, undeclared
	}
}

// words splits a command of the feed, in which a quote within a word is escaped.
func words(line string) (command string, args []string) {
	for start, i := 1, 1; i < len(line); i++ {
		switch line[i] {
		case '\\':
			i++
		case '"':
			args = append(args, line[start:i])
			start, i = i+3, i+2
		}
	}
	return strings.ToUpper(args[0]), args[1:]
}

// keysOf takes for keys a command's first argument, and any other that looks like one.
func keysOf(command string, args []string) (keys []string) {
	if slices.Contains([]string{"TIME", "PUBLISH", "SCAN"}, command) {
		return nil
	}
	for i, arg := range args {
		if i == 0 || strings.HasPrefix(arg, "verifyd:") {
			keys = append(keys, arg)
		}
	}
	return keys
}

func TestAnUndeclaredKeyIsCaught(t *testing.T) {
	t.Parallel()
	server := peer.Valkey(t)
	verdict := watchScripts(t, server)
	server.Do("EVAL", `return redis.call("MGET", KEYS[1], ARGV[1])`, "1", "verifyd:a", "verifyd:b")
	checked, undeclared := verdict()
	st.Equal(t, checked, 2)
	st.Equal(t, undeclared, []string{"MGET verifyd:b"})
}
