package engine

import (
	"verifyd/core/abi"
	"verifyd/edge/internal/outbox"
	"verifyd/edge/internal/quota"
	"verifyd/store"
)

// A charge is what a call takes of its tenant's quotas.
type charge struct {
	// start is reserved before a start's first write, and kept once that is committed.
	start, notices         int64
	startKind, noticesKind quota.Kind
	kept                   bool
}

// meter prepares a call's transaction for the store. Past a quota it leaves a start only its
// reads, so that the repeat of one that was accepted still gets its answer.
func (e *Engine) meter(c *call) {
	event, txn := &c.In.Event, &c.txn
	if txn.NewWork && !c.charge.kept {
		kind, n := quota.OfStart(event.Start, c.In.Facts.Addresses[0].Normal, &c.policy.Policy)
		if refusal := e.ledger.Reserve(event.Tenant, &c.policy.Policy, kind, n); refusal != nil {
			e.totals.settle(c.Out.Counts, false)
			c.Out, *txn = abi.Output{Reply: abi.Reply{Refusal: refusal}}, store.Txn{Partition: txn.Partition, Reads: txn.Reads}
			return
		}
		c.charge.startKind, c.charge.start = kind, n
	}
	if len(c.policy.Webhooks) > 0 {
		c.charge.noticesKind, c.charge.notices = outbox.Fold(txn)
	}
}

// settleCharge keeps what a transaction has stored, and gives back the rest.
func (e *Engine) settleCharge(c *call, committed bool) {
	tenant, ch := c.In.Event.Tenant, &c.charge
	if committed && ch.notices > 0 {
		e.ledger.Add(tenant, ch.noticesKind, ch.notices)
	}
	ch.notices = 0
	switch {
	case ch.start == 0:
	case !committed && !ch.kept:
		e.ledger.Add(tenant, ch.startKind, -ch.start)
		ch.start = 0
	case committed && c.Out.Reply.Refusal != nil: // A refused start leaves at most one small record.
		e.ledger.Add(tenant, ch.startKind, quota.EntryBytes-ch.start)
		ch.start = 0
	default:
		ch.kept = true
	}
}
