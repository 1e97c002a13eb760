package delivery

import (
	"math/rand/v2"
	"strconv"
	"time"

	"verifyd/core/abi"
	"verifyd/internal/mask"
	"verifyd/store"
)

// Report returns the transaction that hands a job's result to the edges.
// Of the job it needs Tenant, Session and Delivery, and Code to hide it.
func Report(job *abi.Job, r Result) store.Txn {
	event := outcomeOf(job, r)
	return store.Txn{
		Partition: store.Partition(abi.SessionPartition(job.Session)),
		Tasks: []store.Task{{
			Queue: abi.EventQueue,
			ID:    job.Session + "/o" + strconv.FormatUint(rand.Uint64(), 36),
			Body:  abi.EncodeStored(&event),
		}},
	}
}

func outcomeOf(job *abi.Job, r Result) abi.Event {
	return abi.Event{Tenant: job.Tenant, Session: job.Session, Outcome: &abi.Outcome{
		Delivery: job.Delivery, Result: r.Outcome, Reason: mask.Code(r.Reason, job.Code),
		Route: r.Route, Reference: r.Reference, At: time.Now().UnixMilli(),
		Verdict: string(r.Verdict), Receipt: r.Receipt, Doubt: r.Doubt, Tries: r.Tries,
	}}
}
