package network

import (
	"cmp"
	"errors"
	"io"
	"net"
	"os"
	"sync"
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
	tcp, ok := conn.(*net.TCPConn)
	if !ok {
		return conn
	}
	raw, err := tcp.SyscallConn()
	if err != nil {
		return conn
	}
	return &direct{tcp, newFlow(syscall.SYS_READ, raw.Read), newFlow(syscall.SYS_WRITE, raw.Write)}
}

type direct struct {
	net.Conn
	in, out *flow
}

func (c *direct) Read(p []byte) (int, error) {
	n, err := c.in.move(p)
	if err == nil && n == 0 && len(p) > 0 {
		return 0, io.EOF
	}
	return n, c.explain("read", err)
}

func (c *direct) Write(p []byte) (int, error) {
	n, err := c.out.move(p)
	return n, c.explain("write", err)
}

// explain words an error as package net does.
func (c *direct) explain(op string, err error) error {
	if err == nil {
		return nil
	}
	if waiting, ok := errors.AsType[*net.OpError](err); ok {
		err = waiting.Err
	} else {
		err = os.NewSyscallError(op, err)
	}
	return &net.OpError{Op: op, Net: "tcp", Source: c.LocalAddr(), Addr: c.RemoteAddr(), Err: err}
}

// A flow is one direction of a socket. A read takes what there is, and a write gives all.
type flow struct {
	trap uintptr
	// finish calls proceed whenever the socket is ready, until that reports the end.
	finish func() error

	mu   sync.Mutex
	rest []byte
	err  error
}

func newFlow(trap uintptr, whenReady func(func(fd uintptr) bool) error) *flow {
	f := &flow{trap: trap}
	proceed := f.proceed // Made for each call, it would be allocated.
	f.finish = func() error { return whenReady(proceed) }
	return f
}

func (f *flow) move(p []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.rest, f.err = p, nil
	err := f.finish()
	return len(p) - len(f.rest), cmp.Or(err, f.err)
}

func (f *flow) proceed(fd uintptr) (over bool) {
	for len(f.rest) > 0 {
		n, _, errno := syscall.RawSyscall(f.trap, fd, uintptr(unsafe.Pointer(&f.rest[0])), uintptr(len(f.rest)))
		switch errno {
		case syscall.EINTR:
		case syscall.EAGAIN:
			return false
		case 0:
			if f.rest = f.rest[n:]; f.trap == syscall.SYS_READ {
				return true
			}
		default:
			f.err = errno
			return true
		}
	}
	return true
}
