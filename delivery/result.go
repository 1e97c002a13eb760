package delivery

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"verifyd/core/abi"
	"verifyd/internal/mask"
)

// tryOf returns the try that ends now with an answer.
func tryOf(job *abi.Job, route *Route, a Answer) abi.Try {
	return abi.Try{Route: route.Name, Verdict: string(a.Verdict), Reason: mask.Code(a.Reason, job.Code), At: time.Now().UnixMilli()}
}

// resultOf words an outcome as last does. It lists the tries only if abi cannot tell them from those words.
func resultOf(outcome string, last abi.Try, reference string, tries []abi.Try, doubt bool) Result {
	r := Result{Outcome: outcome, Reason: last.Reason, Route: last.Route, Reference: reference, Verdict: Verdict(last.Verdict), Doubt: doubt}
	bare := abi.Outcome{Result: outcome, Reason: last.Reason, Route: last.Route, Verdict: last.Verdict, At: last.At}
	if !slices.Equal(bare.AllTries(), tries) {
		r.Tries = &abi.Tries{List: tries}
	}
	return r
}

// deliveredLate ends a job whose try was accepted after it had been left in doubt.
func deliveredLate(job *abi.Job, route *Route, reference string) Result {
	try := tryOf(job, route, Answer{Verdict: Accepted, Reason: "the answer came late"})
	r := resultOf(abi.OutcomeDelivered, abi.Try{Route: try.Route, Verdict: try.Verdict}, reference, []abi.Try{try}, true)
	r.Last = true
	return r
}

// inDoubt counts a worker that died with the job too: it may have sent it first. Not
// so for a call, which is reported as soon as the code has been read.
func (e *errand) inDoubt() bool {
	return e.job.Note.Doubts > 0 || e.job.Lapses > 0 && e.router.channel != abi.Voice
}

// result ends the errand with an outcome that last has decided.
func (e *errand) result(outcome string, last abi.Try, reference string) Result {
	untold := e.tries
	if e.reported {
		untold = nil
	}
	return resultOf(outcome, last, reference, untold, e.inDoubt())
}

// refused fails a job that no route will carry.
func (e *errand) refused() Result {
	refusals := e.job.Note.Refusals
	if e.job.Blamed != nil {
		refusals = slices.Insert(slices.Clone(refusals), 0, *e.job.Blamed)
	}
	if len(refusals) == 0 {
		refusals = []abi.Try{{Verdict: abi.TryNotHere, Reason: "no route has a prefix that matches the recipient"}}
	}
	return e.result(abi.OutcomeFailed, together(refusals), "")
}

// postponed sends the job back to its queue, to wait for a route that may recover.
func (e *errand) postponed() Result {
	if e.unkept {
		e.keep()
	}
	last := together(e.faults)
	// The core takes an outcome with no verdict for an older gateway's, which may have sent the code.
	last.Verdict = cmp.Or(last.Verdict, abi.TryBroken)
	return e.result(abi.OutcomeRetrying, last, "")
}

// givenUpInDoubt is neither a delivery nor a failure: nobody knows.
func (e *errand) givenUpInDoubt() Result {
	last := abi.Try{Reason: "no answer came"}
	if len(e.faults) > 0 {
		last = e.faults[len(e.faults)-1]
	}
	last.Verdict, last.Reason = abi.TryInDoubt, "it may have arrived, and is not sent again: "+last.Reason
	r := e.result(abi.OutcomeRetrying, last, "")
	r.Last = true
	return r
}

// unserved ends an errand that got no further turn.
func (e *errand) unserved(why error) Result {
	switch {
	case errors.Is(why, errCrowded) && len(e.tries) == 0:
		return Result{}
	case errors.Is(why, errStalled), errors.Is(why, errExpiring):
		for _, route := range e.routes {
			if state := route.State(); !state.Up || errors.Is(why, errStalled) {
				e.faults = append(e.faults, abi.Try{Route: route.Name, Reason: state.Detail})
			}
		}
	case len(e.faults) == 0:
		e.faults = []abi.Try{{Reason: why.Error()}}
	}
	switch {
	case !errors.Is(why, errExpiring):
		return e.postponed()
	case e.inDoubt():
		return e.givenUpInDoubt()
	}
	last := together(e.faults)
	last.Verdict, last.Reason = abi.TryExpired, strings.TrimSuffix(why.Error()+": "+last.Reason, ": ")
	return e.result(abi.OutcomeFailed, last, "")
}

// together gives all the reasons of several tries, under the first one's route.
func together(tries []abi.Try) (all abi.Try) {
	if len(tries) == 1 {
		return tries[0]
	}
	reasons := make([]string, len(tries))
	for i, try := range slices.Backward(tries) {
		all, reasons[i] = try, try.Route+": "+try.Reason
	}
	all.Reason = strings.Join(reasons, "; ")
	return all
}
