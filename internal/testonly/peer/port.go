package peer

import (
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"syscall"
	"testing"
)

// Ports come from below the kernel's ephemeral range, so that no outgoing
// connection takes one between FreePort and the peer's bind, or during a restart.
// They also stay below the ports that the files in deploy/ give to RTP.
const (
	firstPort = 10000
	portCount = 10000
)

var handedOut sync.Map

// portLocks has a byte for each port, which a test process locks until it ends. So
// no other takes the port of a peer that has yet to bind, or is down for a restart.
var portLocks = sync.OnceValues(func() (*os.File, error) {
	return os.OpenFile(filepath.Join(os.TempDir(), "verifyd-test-ports-"+strconv.Itoa(os.Getuid())), os.O_RDWR|os.O_CREATE, 0o600)
})

func reserve(t testing.TB, port int) bool {
	t.Helper()
	locks, err := portLocks()
	if err != nil {
		t.Fatal(err)
	}
	_, taken := handedOut.LoadOrStore(port, true)
	return !taken && syscall.FcntlFlock(locks.Fd(), syscall.F_SETLK, &syscall.Flock_t{Type: syscall.F_WRLCK, Start: int64(port), Len: 1}) == nil
}

// FreePort returns a loopback port that is free for both TCP and UDP.
func FreePort(t testing.TB) int { return FreePorts(t, 1) }

// FreeAddr returns the address of a FreePort.
func FreeAddr(t testing.TB) string { return Addr(FreePort(t)) }

// FreePorts returns the first, even, port of n free loopback ports in a row.
func FreePorts(t testing.TB, n int) int {
	t.Helper()
search:
	for range 1000 {
		first := (firstPort + rand.IntN(portCount-n)) &^ 1
		for port := first; port < first+n; port++ {
			if !reserve(t, port) || !isFree(port) {
				continue search
			}
		}
		return first
	}
	t.Fatalf("found no %d free ports in a row", n)
	return 0
}

func isFree(port int) bool {
	tcp, err := net.Listen("tcp", Addr(port))
	if err != nil {
		return false
	}
	defer tcp.Close()
	udp, err := net.ListenPacket("udp", Addr(port))
	if err != nil {
		return false
	}
	return udp.Close() == nil
}
