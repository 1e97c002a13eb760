package wasm

import (
	"context"
	"runtime"
	"sync"

	"verifyd/core/abi"
)

// maxConvoy bounds how long a call waits for those ahead of it.
const maxConvoy = 32

// A convoy is calls that came at about the same time. One goroutine runs them
// back to back, because the core's machine code is large and full of indirect
// jumps: calls that find it in the processor's caches are faster.
type convoy struct {
	calls []*Call
	done  sync.WaitGroup
}

// A Call is an input, and what the core made of it. After a trap Err is set,
// and the next call gets a new instance. A Call that is decided again reuses the lists of Out.
type Call struct {
	In  abi.Input
	Out abi.Output
	Err error
}

func (c *Call) forgetOutput() {
	o := &c.Out
	*o = abi.Output{Reads: o.Reads[:0], Writes: o.Writes[:0], Drops: o.Drops[:0], Tasks: o.Tasks[:0], Tallies: o.Tallies[:0], Adds: o.Adds[:0]}
}

// Decide runs calls through the core. They wait for no timer: only for the
// goroutines that are ready to run to get their turn, and perhaps to join.
func (p *Pool) Decide(calls ...*Call) {
	p.gathering.Lock()
	c, leads := p.open, p.open == nil || len(p.open.calls) >= maxConvoy
	if leads {
		c = new(convoy)
		c.done.Add(1)
		p.open = c
	}
	c.calls = append(c.calls, calls...)
	p.gathering.Unlock()
	if !leads {
		c.done.Wait()
		return
	}
	defer c.done.Done()
	runtime.Gosched()
	p.gathering.Lock()
	if p.open == c {
		p.open = nil
	}
	p.gathering.Unlock()
	p.run(context.Background(), c.calls...)
}
