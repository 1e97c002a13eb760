// Package delivery gets a job to its recipient, on every channel alike:
//
//	store ─fair claim→ Worker → Router ─try→ Route → Carrier
//
// A Carrier speaks one protocol to one account, and makes one try. The Router
// chooses, paces, fails over and repeats. docs/carriers/routing.md has the rules.
package delivery

import (
	"context"
	"errors"
	"time"

	"verifyd/core/abi"
)

// A Sender delivers the jobs of one channel.
type Sender interface {
	// Send returns when the job is done or must go back to its queue. It is called
	// from many goroutines, and winds up promptly when ctx ends. The cause is
	// context.DeadlineExceeded within half a second of the job's expiry, ErrSessionOver
	// when the session ends early, and ErrShutdown when the process has waited long enough.
	Send(ctx context.Context, job *Job) Result
}

// Causes for which the context of a Send ends.
var (
	ErrSessionOver = errors.New("the session is over")
	ErrShutdown    = errors.New("the gateway is shutting down")
	errRevoked     = errors.New("the tenant is revoked")
)

// A Job is an opened job and the history of its claims.
type Job struct {
	abi.Job
	// Lapses counts the workers that died while they held this job. Each may
	// have delivered it.
	Lapses int
	// Note is what earlier claims of the job found out. Send adds to it.
	Note Note
	// Keep, if not nil, stores Note for the next claim.
	Keep func()
	// Progress, if not nil, reports a result that Send does not return: a call's
	// "delivered" after the first reading, or a late answer. It does not block.
	Progress func(Result)
}

// A Note is the part of a job that changes.
type Note struct {
	// Doubts counts the tries that got no answer.
	Doubts int64
	// Refusals holds the tries of the routes that will not carry the job.
	Refusals []abi.Try
}

// Fields implements abi.Message.
func (n *Note) Fields(c *abi.Codec) {
	c.Int(1, &n.Doubts)
	abi.Repeated(c, 2, &n.Refusals)
}

// A Result is what became of a job while one worker held it.
type Result struct {
	// Outcome is one of the abi.Outcome constants, or empty if the job only waited
	// for its turn. With that or abi.OutcomeRetrying the job goes back to the
	// queue, with backoff, until its session ends.
	Outcome string
	// Reason, Route and Reference are those of abi.Outcome. The job's code is
	// removed from Reason before it is stored or logged.
	Reason    string
	Route     string
	Reference string
	// RetryAfter is always zero. Programs written against the first release may read it.
	RetryAfter time.Duration
	// Verdict, Receipt, Doubt and Tries are those of abi.Outcome.
	Verdict        Verdict
	Receipt, Doubt bool
	Tries          *abi.Tries
	// Last takes the job off its queue, whatever the outcome.
	Last bool
}

// again reports whether the job goes back to its queue.
func (r *Result) again() bool {
	return !r.Last && (r.Outcome == "" || r.Outcome == abi.OutcomeRetrying)
}
