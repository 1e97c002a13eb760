// Package group gathers concurrent commits into batches, so that they share one
// fsync or one round trip. It adds no delay: a batch is whatever is waiting.
package group

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"verifyd/store"
)

// maxWaiting bounds the calls in a Line, and so its memory.
const maxWaiting = 8192

// ErrClosed is the error of every call to a closed store.
var ErrClosed = fmt.Errorf("%w: closed", store.ErrUnavailable)

var errOverloaded = fmt.Errorf("%w: %d commits are waiting", store.ErrUnavailable, maxWaiting)

// Validate reports the first limit that a transaction breaks.
func Validate(txns []store.Txn) error {
	for i := range txns {
		if err := txns[i].Validate(); err != nil {
			return err
		}
	}
	return nil
}

type call struct {
	txns       []store.Txn
	ops, bytes int
	// results and err are set before done is closed.
	results []store.Result
	err     error
	done    chan struct{}
}

func (c *call) finish(err error) {
	c.err = err
	close(c.done)
}

// A Line is where commits wait for the goroutine that applies them.
type Line struct {
	ready chan struct{}

	mu      sync.Mutex
	waiting []*call
	closed  bool
}

// NewLine returns an empty line.
func NewLine() *Line { return &Line{ready: make(chan struct{}, 1)} }

// Commit waits for the results of valid transactions. More than fit one batch
// go in several, one after the other.
func (l *Line) Commit(ctx context.Context, txns []store.Txn) ([]store.Result, error) {
	var results []store.Result
	for len(txns) > 0 {
		c := &call{done: make(chan struct{})}
		n := 0
		for ; n < len(txns); n++ {
			ops, bytes := txns[n].Size()
			ops = max(ops, 1)
			if n > 0 && !fits(c.ops+ops, c.bytes+bytes) {
				break
			}
			c.ops, c.bytes = c.ops+ops, c.bytes+bytes
		}
		c.txns, txns = txns[:n], txns[n:]
		if err := l.wait(ctx, c); err != nil {
			return nil, err
		}
		if results == nil {
			results = c.results
		} else {
			results = append(results, c.results...)
		}
	}
	return results, nil
}

func fits(ops, bytes int) bool { return ops <= store.MaxOps && bytes <= store.MaxBytes }

// wait gives up with ctx only while the call is still in line. Once it is in a
// batch the answer is near, and the caller is better off knowing it.
func (l *Line) wait(ctx context.Context, c *call) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := l.join(c); err != nil {
		return err
	}
	if ctx.Done() != nil { // Most commits cannot be cancelled, and a select costs more than a receive.
		select {
		case <-c.done:
		case <-ctx.Done():
			if l.leave(c) {
				return ctx.Err()
			}
		}
	}
	<-c.done
	return c.err
}

func (l *Line) join(c *call) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.closed:
		return ErrClosed
	case len(l.waiting) >= maxWaiting:
		return errOverloaded
	}
	l.waiting = append(l.waiting, c)
	l.signal()
	return nil
}

func (l *Line) leave(c *call) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	i := slices.Index(l.waiting, c)
	if i >= 0 {
		l.waiting = slices.Delete(l.waiting, i, i+1)
	}
	return i >= 0
}

func (l *Line) signal() {
	select {
	case l.ready <- struct{}{}:
	default:
	}
}

// Ready yields when Take may have something.
func (l *Line) Ready() <-chan struct{} { return l.ready }

// Take returns the oldest calls, as many as stay within the limits of one
// transaction together. The batch may be empty.
func (l *Line) Take() Batch {
	l.mu.Lock()
	defer l.mu.Unlock()
	var n, txns, ops, bytes int
	for _, c := range l.waiting {
		if ops, bytes = ops+c.ops, bytes+c.bytes; n > 0 && !fits(ops, bytes) {
			l.signal()
			break
		}
		n, txns = n+1, txns+len(c.txns)
	}
	b := Batch{Txns: make([]store.Txn, 0, txns), calls: slices.Clone(l.waiting[:n])}
	l.waiting = slices.Delete(l.waiting, 0, n)
	for _, c := range b.calls {
		b.Txns = append(b.Txns, c.txns...)
	}
	return b
}

// Close fails the calls in line, and later ones.
func (l *Line) Close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	Batch{calls: l.waiting}.Finish(nil, ErrClosed)
	l.waiting, l.closed = nil, true
}

// A Batch is the transactions of several calls.
type Batch struct {
	Txns  []store.Txn
	calls []*call
}

// HasNewWork reports whether any of the transactions is new work.
func HasNewWork(txns []store.Txn) bool {
	return slices.ContainsFunc(txns, func(t store.Txn) bool { return t.NewWork })
}

// RefuseNewWork answers the calls that have new work with err, and returns a batch of the others.
func (b Batch) RefuseNewWork(err error) (rest Batch) {
	for _, c := range b.calls {
		if HasNewWork(c.txns) {
			c.finish(err)
		} else {
			rest.Txns, rest.calls = append(rest.Txns, c.txns...), append(rest.calls, c)
		}
	}
	return rest
}

// Finish answers the calls, with a result for each of Txns or with an error.
func (b Batch) Finish(results []store.Result, err error) {
	for _, c := range b.calls {
		if n := len(c.txns); err == nil {
			c.results, results = results[:n:n], results[n:]
		}
		c.finish(err)
	}
}
