// Package receipts takes an SMSC's delivery receipts to their sessions. All its
// state is in the store, so any process can take any receipt. docs/carriers/smpp.md
// has the rules.
package receipts

import (
	"cmp"
	"context"
	"log/slog"
	"strings"
	"sync"
	"time"

	"verifyd/core/abi"
	"verifyd/delivery"
	"verifyd/internal/smpp"
	"verifyd/store"
)

const (
	// maxWaiting bounds the failure receipts that wait for the store.
	maxWaiting = 4096
	maxBatch   = 256
)

// Blame says whom a receipt's state and error code blame, or nothing if they report no failure.
type Blame func(state, code string) delivery.Verdict

// A Tracker follows the messages of one SMSC.
type Tracker struct {
	store  store.Store
	smsc   string
	format IDFormat
	blame  Blame
	log    *slog.Logger

	stop    context.CancelFunc
	running sync.WaitGroup

	mu      sync.Mutex
	closed  bool
	waiting chan arrival
}

type arrival struct {
	failure failure
	ack     func(ok bool)
}

// New starts a Tracker. smsc must be the same in every process. log may be nil.
func New(s store.Store, smsc string, format IDFormat, blame Blame, log *slog.Logger) *Tracker {
	ctx, stop := context.WithCancel(context.Background())
	t := &Tracker{
		store: s, smsc: smsc, format: format, blame: blame, log: cmp.Or(log, slog.New(slog.DiscardHandler)),
		stop: stop, waiting: make(chan arrival, maxWaiting),
	}
	t.running.Go(t.takeArrivals)
	t.running.Go(func() { t.revisitParked(ctx) })
	return t
}

// Submitted records the ids of a message's parts, of which ids[0] is the
// outcome's Reference. It takes one commit, and another if an id is in use. It
// has no context, since the record is wanted even if the session is over: it keeps
// this message's receipt from another with a like id.
func (t *Tracker) Submitted(job *abi.Job, sender, route string, ids []string) {
	if len(ids) == 0 || ids[0] == "" {
		return // No failure can undo a delivery that has no reference.
	}
	now := time.Now().Unix()
	session, _ := abi.PackSessionID(job.Session) // The core made it.
	m := message{
		session: string(session[:]), tenant: job.Tenant, delivery: job.Delivery,
		at: now, life: max(job.ExpiresAt/1000-now, 0),
		recipient: phoneNumber(job.Recipient), sender: phoneNumber(sender), reference: ids[0],
	}
	if route != t.usualRoute() {
		m.route = route
	}
	if err := t.record(m, ids); err != nil {
		t.log.Warn("a message's id was not stored, so its receipt will be dropped", "smsc", t.smsc, "session", job.Session, "error", err)
	}
}

// usualRoute is the route that records leave out: HOST:PORT of SYSTEM_ID@HOST:PORT.
func (t *Tracker) usualRoute() string { return t.smsc[strings.LastIndexByte(t.smsc, '@')+1:] }

// record adds m to the record of each id. It guesses that there is none yet.
func (t *Tracker) record(m message, ids []string) error {
	pending := make(map[string]store.Record, len(ids))
	for _, id := range ids {
		if id = canonical(id); id != "" {
			pending[id] = store.Record{}
		}
	}
	for len(pending) > 0 {
		var txns []store.Txn
		var tried []string
		for id, current := range pending {
			var r record
			if current.Version != store.Absent {
				if err := abi.DecodeStored(current.Value, &r); err != nil {
					return err
				}
			}
			part := m
			if part.reference == id {
				part.reference = ""
			}
			if r.add(part) {
				txn := lookUp(t.smsc, id)
				txn.Reads[0].Version = current.Version
				txn.Writes = []store.Write{store.Put(txn.Reads[0].Name, abi.EncodeStored(&r), r.ttl(m.at))}
				txns, tried = append(txns, txn), append(tried, id)
			}
		}
		results, err := t.store.Commit(context.Background(), txns...)
		if err != nil {
			return err
		}
		clear(pending)
		for i, result := range results {
			if !result.Committed {
				pending[tried[i]] = result.Current[0]
			}
		}
	}
	return nil
}

// Deliver takes a deliver_sm or data_sm. It does not block, and keeps nothing
// of m. It calls ack once, maybe before it returns, and ack must not block.
// ack(false) means that the SMSC should send the receipt again.
func (t *Tracker) Deliver(m *smpp.Message, ack func(ok bool)) {
	r, ok := m.Receipt()
	if !ok || t.blame(r.State, r.ErrorCode) == "" {
		ack(true)
		return
	}
	f := newFailure(m, r, time.Now())
	if f.id() == "" {
		t.logDrop(&f, "it has no id")
		ack(true)
	} else if !t.enqueue(arrival{f, ack}) {
		ack(false)
	}
}

func (t *Tracker) enqueue(a arrival) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.closed || len(t.waiting) == maxWaiting {
		return false
	}
	t.waiting <- a
	return true
}

// Close answers the receipts that are waiting, and refuses later ones. Parked
// receipts stay in the store for any Tracker of the same SMSC.
func (t *Tracker) Close() {
	t.mu.Lock()
	if !t.closed {
		t.closed = true
		close(t.waiting)
	}
	t.mu.Unlock()
	t.stop()
	t.running.Wait()
}
