// Package wasm runs core.wasm in a pool of wazero instances.
package wasm

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/tetratelabs/wazero"
)

// maxInstances bounds memory on large machines; an instance takes about 8 MB.
const maxInstances = 16

var errClosed = errors.New("the core has been closed")

// A Pool holds up to one instance of a core for each processor. Calls are short and
// never wait, so more would only take memory. It is safe for concurrent use.
//
// A call cannot be interrupted: wazero's checks for that would triple the cost
// of every call, so the size of the input is bounded instead.
type Pool struct {
	current atomic.Pointer[program]

	// mu orders Replace and Close. Decide does not take it.
	mu     sync.Mutex
	closed bool

	// open is the convoy that calls can still join, if any.
	gathering sync.Mutex
	open      *convoy
}

// Hash returns the SHA-256 of a module, in hex.
func Hash(binary []byte) string {
	sum := sha256.Sum256(binary)
	return hex.EncodeToString(sum[:])
}

// NewPool compiles a core and checks that it speaks this host's ABI. The machine
// code is kept in cacheDir, unless that is empty.
func NewPool(ctx context.Context, binary []byte, cacheDir string) (*Pool, error) {
	first, err := compile(ctx, binary, wazero.NewRuntimeConfig(), cacheDir, min(runtime.GOMAXPROCS(0), maxInstances))
	if err != nil {
		return nil, err
	}
	p := new(Pool)
	p.current.Store(first)
	return p, nil
}

// Hash returns the SHA-256 of the pool's module, in hex.
func (p *Pool) Hash() string { return p.current.Load().hash }

// run takes calls through one instance, whose memory then stays in the processor's caches.
func (p *Pool) run(ctx context.Context, calls ...*Call) {
	prog, inst, err := p.take()
	if err != nil {
		for _, c := range calls {
			c.forgetOutput()
			c.Err = err
		}
		return
	}
	defer func() { prog.giveBack(inst) }()
	for _, c := range calls {
		c.forgetOutput()
		if inst == nil {
			if inst, c.Err = newInstance(ctx, prog.runtime, prog.compiled); c.Err != nil {
				continue
			}
		}
		if c.Err = inst.answer(ctx, c); errors.Is(c.Err, errFailed) {
			inst.close()
			inst = nil
		}
	}
}

// take waits for a slot. A caller whose program retires moves on to the next.
func (p *Pool) take() (*program, *instance, error) {
	for {
		prog := p.current.Load()
		if inst, ok := prog.take(); ok {
			return prog, inst, nil
		}
		if p.current.Load() == prog {
			return nil, nil, errClosed
		}
	}
}

// Replace has p run the module of next, a new pool that must not be used again.
// It returns once the calls to the old module have ended and that is freed.
func (p *Pool) Replace(next *Pool) error {
	prog := next.current.Load()
	err := prog.warm()
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		err = errClosed
	}
	if err != nil {
		next.Close()
		return err
	}
	p.current.Swap(prog).retire()
	return nil
}

// Close waits for the calls under way and frees the instances. Later calls fail.
func (p *Pool) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.closed {
		p.closed = true
		p.current.Load().retire()
	}
}
