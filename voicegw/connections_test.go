package voicegw

import (
	"bufio"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"verifyd/core/abi"
	"verifyd/internal/testonly/peer"
)

// A sipPort is where a gateway takes connections.
type sipPort struct {
	t    *testing.T
	addr string
}

func openPort(t *testing.T, trunk string) (*Gateway, sipPort) {
	t.Helper()
	cfg := unpinged(trunk)
	cfg.Listen = peer.Addr(peer.FreePort(t))
	return open(t, cfg), sipPort{t, cfg.Listen}
}

// from connects from the address 127.0.0.host.
func (p sipPort) from(host byte) net.Conn {
	p.t.Helper()
	conn, err := (&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, host)}}).Dial("tcp", p.addr)
	if err != nil {
		p.t.Fatal(err)
	}
	p.t.Cleanup(func() { conn.Close() })
	return conn
}

// serves sends OPTIONS of a size, and reports whether it is answered. If not, the connection must be closed.
func (p sipPort) serves(conn net.Conn, size int) bool {
	p.t.Helper()
	head := fmt.Sprintf("OPTIONS sip:a SIP/2.0\r\nv: SIP/2.0/TCP a;branch=z9hG4bK%s\r\nf: <sip:a>;tag=1\r\nt: <sip:a>\r\ni: 1\r\nCSeq: 1 OPTIONS\r\nl: 0\r\nX: ", rand.Text())
	_ = conn.SetDeadline(time.Now().Add(peer.Patience))
	fmt.Fprint(conn, head+strings.Repeat("x", size-len(head)-4)+"\r\n\r\n")
	line, err := bufio.NewReader(conn).ReadString('\n')
	if errors.Is(err, os.ErrDeadlineExceeded) {
		p.t.Fatal("the connection was neither served nor closed")
	}
	return strings.HasPrefix(line, "SIP/2.0 200")
}

const smallMessage = 200

// fill opens the 32 connections that one address may have, and returns the last, which has TLS.
func (p sipPort) fill(host byte) (conn net.Conn) {
	p.t.Helper()
	for n := 1; n <= 32; n++ {
		if conn = p.from(host); n == 32 {
			conn = tls.Client(conn, &tls.Config{InsecureSkipVerify: true}) // The certificate is self-signed.
		}
		if !p.serves(conn, smallMessage) {
			p.t.Fatalf("connection %d from 127.0.0.%d was not served", n, host)
		}
	}
	return conn
}

func (p sipPort) hasRoomFor(host byte) bool { return p.serves(p.from(host), smallMessage) }

func TestOneAddressMayHave32Connections(t *testing.T) {
	t.Parallel()
	_, port := openPort(t, silentTrunk(t).LocalAddr().String())
	last := port.fill(1)
	if port.hasRoomFor(1) {
		t.Error("the 33rd connection was served")
	}
	last.Close()
	peer.Eventually(t, "the place to be free again", func() bool { return port.hasRoomFor(1) })
}

func TestAPortWith256ConnectionsTakesNoMoreAndStillCalls(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has more loopback addresses than one")
	}
	trunk := peer.Kamailio(t, peer.KamailioOptions{Script: `sl_send_reply("486", "Busy Here"); exit;`})
	g, port := openPort(t, trunk.Addr+";transport=tcp")
	var last net.Conn
	for host := range byte(8) {
		last = port.fill(1 + host)
	}
	if port.hasRoomFor(9) {
		t.Error("the 257th connection was served")
	}
	send(t, g, newJob()).ends(abi.OutcomeBusy, "486")
	last.Close()
	peer.Eventually(t, "the place to be free again", func() bool { return port.hasRoomFor(9) })
}

func TestAMessageOverTheLimitEndsItsConnectionAndFreesThePlace(t *testing.T) {
	t.Parallel()
	_, port := openPort(t, silentTrunk(t).LocalAddr().String())
	last := port.fill(1)
	if !port.serves(last, 65535) {
		t.Error("a message of 65,535 bytes was not served")
	}
	if port.serves(last, 65536) {
		t.Error("a message of 65,536 bytes was served")
	}
	peer.Eventually(t, "the place to be free again", func() bool { return port.hasRoomFor(1) })
}
