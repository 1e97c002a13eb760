package network

import (
	"errors"
	"io"
	"net"
	"os"
	"syscall"
	"unsafe"
)

// Direct returns a TCP connection whose reads and writes do not tell Go's scheduler of
// their system calls, and any other connection as it is.
//
// The calls never block, because the socket does not. But a write on loopback does the receiver's
// work too, and so lasts long enough for the scheduler to start another thread in the writer's
// place. On a busy server the threads then spend their time taking turns.
func Direct(conn net.Conn) net.Conn {
	if tcp, ok := conn.(*net.TCPConn); ok {
		if raw, err := tcp.SyscallConn(); err == nil {
			return &direct{tcp, raw}
		}
	}
	return conn
}

type direct struct {
	net.Conn
	raw syscall.RawConn
}

func (c *direct) Read(p []byte) (int, error) {
	t := transfer{trap: syscall.SYS_READ, rest: p}
	err := c.explain("read", c.raw.Read(t.proceed), t.errno)
	if err == nil && t.done == 0 && len(p) > 0 {
		err = io.EOF
	}
	return t.done, err
}

func (c *direct) Write(p []byte) (int, error) {
	t := transfer{trap: syscall.SYS_WRITE, rest: p}
	err := c.explain("write", c.raw.Write(t.proceed), t.errno)
	return t.done, err
}

// explain words an error as package net does.
func (c *direct) explain(op string, waiting error, errno syscall.Errno) error {
	if opErr, ok := errors.AsType[*net.OpError](waiting); ok {
		opErr.Op = op
	}
	if waiting != nil || errno == 0 {
		return waiting
	}
	return &net.OpError{Op: op, Net: "tcp", Source: c.LocalAddr(), Addr: c.RemoteAddr(), Err: os.NewSyscallError(op, errno)}
}

// A transfer is one Read, which takes what there is, or one Write, which gives all.
type transfer struct {
	trap  uintptr
	rest  []byte
	done  int
	errno syscall.Errno
}

// proceed reports whether the transfer is over. If not, it is called again when the socket is ready.
func (t *transfer) proceed(fd uintptr) (over bool) {
	for len(t.rest) > 0 {
		n, _, errno := syscall.RawSyscall(t.trap, fd, uintptr(unsafe.Pointer(&t.rest[0])), uintptr(len(t.rest)))
		switch errno {
		case syscall.EINTR:
		case syscall.EAGAIN:
			return false
		case 0:
			if t.done, t.rest = t.done+int(n), t.rest[n:]; t.trap == syscall.SYS_READ {
				return true
			}
		default:
			t.errno = errno
			return true
		}
	}
	return true
}
