package delivery

import (
	"cmp"
	"context"
	"slices"

	"verifyd/core/abi"
	"verifyd/internal/mask"
)

// maxDoubts is the first try and its one repeat.
const maxDoubts = 2

// An errand is one Send: a job, the routes that it has not tried yet, and the tries so far.
type errand struct {
	router *Router
	job    *Job
	routes []*Route
	tries  []abi.Try
	// faults are the last words of the routes that may yet recover.
	faults []abi.Try
	// unkept is set while the job's note has news that the store lacks.
	unkept bool
	// reported is set once Progress has told of the delivery and its tries.
	reported bool
	// firstTry is room for what most errands need.
	firstTry [1]abi.Try
}

func (e *errand) run(ctx context.Context) Result {
	for len(e.routes) > 0 && e.job.Note.Doubts < maxDoubts {
		t, err := e.await(ctx)
		if err != nil {
			return e.unserved(err)
		}
		e.routes = slices.DeleteFunc(e.routes, func(r *Route) bool { return r == t.route })
		a := e.try(ctx, t)
		last := e.record(t.route, a)
		switch {
		case a.Verdict == Accepted:
			return e.result(abi.OutcomeDelivered, last, a.Reference)
		case a.Verdict == Recipient:
			return e.result(cmp.Or(a.Outcome, abi.OutcomeFailed), last, a.Reference)
		case a.Verdict == NotHere && !a.Passing:
			e.job.Note.Refusals, e.unkept = append(e.job.Note.Refusals, last), true
		default:
			e.faults = append(e.faults, last)
		}
		if a.Verdict == InDoubt {
			e.doubt(t.route, a)
		}
	}
	switch {
	case e.job.Note.Doubts >= maxDoubts:
		return e.givenUpInDoubt()
	case len(e.faults) > 0:
		return e.postponed()
	default:
		return e.refused()
	}
}

func (e *errand) try(ctx context.Context, t turn) Answer {
	a := t.route.Carrier.Try(ctx, &Try{Job: e.job, RouteSender: t.route.senderFor(&e.job.Job), errand: e, turn: t})
	heard := a
	switch {
	case a.Verdict == Accepted:
	case a.Local, ctx.Err() != nil:
		heard = Answer{} // The route was not asked, or the try was cut short.
	default:
		heard.Reason = mask.Reason(a.Reason, e.job.Recipient, e.job.Code)
	}
	t.end(heard)
	return a
}

func (e *errand) record(route *Route, a Answer) abi.Try {
	route.count(a.Verdict)
	try := tryOf(&e.job.Job, route, a)
	e.tries = append(e.tries, try)
	return try
}

// doubt stores the count before any repeat can leave, and listens for a late answer.
func (e *errand) doubt(route *Route, a Answer) {
	e.job.Note.Doubts++
	e.keep()
	if a.Late == nil {
		return
	}
	go func(job *abi.Job, progress func(Result)) {
		for late := range a.Late {
			if late.Verdict == Accepted && progress != nil {
				progress(deliveredLate(job, route, late.Reference))
			}
			// This comes second, since it opens the route to a repeat that waits.
			late.Reason = mask.Reason(late.Reason, job.Recipient, job.Code)
			route.lateAnswer(late)
		}
	}(&e.job.Job, e.job.Progress)
}

func (e *errand) keep() {
	if e.unkept = false; e.job.Keep != nil {
		e.job.Keep()
	}
}

// accepted reports a delivery while its try goes on.
func (e *errand) accepted(route *Route, a Answer) {
	if e.job.Progress == nil {
		return
	}
	try := tryOf(&e.job.Job, route, a)
	e.job.Progress(resultOf(abi.OutcomeDelivered, try, a.Reference, append(slices.Clip(e.tries), try), e.inDoubt()))
	e.reported = true
}
