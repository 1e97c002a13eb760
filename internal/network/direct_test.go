package network

import (
	"bytes"
	"crypto/rand"
	"errors"
	"io"
	"net"
	"os"
	"syscall"
	"testing"
	"time"

	"golang.org/x/net/nettest"
)

func directPair() (near, far net.Conn, stop func(), err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, nil, nil, err
	}
	defer listener.Close()
	if near, err = net.Dial("tcp", listener.Addr().String()); err != nil {
		return nil, nil, nil, err
	}
	if far, err = listener.Accept(); err != nil {
		return nil, nil, nil, errors.Join(err, near.Close())
	}
	return Direct(near), far, func() { near.Close(); far.Close() }, nil
}

func connect(t *testing.T) (near, far net.Conn) {
	near, far, stop, err := directPair()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return near, far
}

func TestADirectConnectionKeepsTheContractOfNetConn(t *testing.T) { nettest.TestConn(t, directPair) }

func TestADirectWriteLargerThanTheSocketsBufferArrivesWhole(t *testing.T) {
	near, far := connect(t)
	sent := make([]byte, 16<<20)
	rand.Read(sent)
	go func() {
		if n, err := near.Write(sent); n != len(sent) || err != nil {
			t.Errorf("wrote %d bytes: %v", n, err)
		}
		near.Close()
	}()
	if got, err := io.ReadAll(far); err != nil || !bytes.Equal(got, sent) {
		t.Errorf("read %d bytes: %v", len(got), err)
	}
}

func TestADirectConnectionFailsAsPackageNetDoes(t *testing.T) {
	for want, breakIt := range map[error]func(near, far net.Conn) error{
		net.ErrClosed:          func(near, _ net.Conn) error { return near.Close() },
		os.ErrDeadlineExceeded: func(near, _ net.Conn) error { return near.SetReadDeadline(time.Unix(1, 0)) },
		syscall.ECONNRESET:     func(_, far net.Conn) error { return errors.Join(far.(*net.TCPConn).SetLinger(0), far.Close()) },
	} {
		near, far := connect(t)
		if err := breakIt(near, far); err != nil {
			t.Fatal(err)
		}
		_, err := near.Read(make([]byte, 1))
		if op, ok := errors.AsType[*net.OpError](err); !ok || op.Op != "read" || !errors.Is(err, want) {
			t.Errorf("got %v, want a failed read with %v", err, want)
		}
	}
}
