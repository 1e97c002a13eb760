package tenants

import (
	"context"
	"slices"
	"time"

	"verifyd/core/abi"
	"verifyd/store"
)

const (
	// AuditDays is how long the trail lasts. Only age removes an entry, so nobody can push one out.
	AuditDays = 180
	// dailyRoom is how many bytes of entries each kind of key can add in a day.
	// The operator and the server have operatorRoom.
	dailyRoom    = 32 << 10
	operatorRoom = 256 << 10
	maxSums      = 50
	oneDay       = 24 * time.Hour
)

// An Action is what an entry of the audit trail records, as thing.verb.
type Action string

// The actions that change something outside a tenant's record.
const (
	Unlocked     Action = "recipient.unlocked"
	Erased       Action = "recipient.erased"
	VoiceChanged Action = "voice.changed"
)

const keyRevoked Action = "key.revoked"

// An Entry of the audit trail holds no secret, no code and no whole recipient.
type Entry struct {
	At time.Time `json:"at"`
	Actor
	Action  Action `json:"action"`
	Subject string `json:"subject,omitempty"`
	From    string `json:"from,omitempty"`
	To      string `json:"to,omitempty"`
	// Count is set if the entry sums up the actions from At to the end of the day.
	Count int `json:"count,omitempty"`
}

func auditRecord(tenant string, day time.Time) string {
	return "audit:" + tenant + ":" + day.UTC().Format(time.DateOnly)
}

// Note records an action of the context's actor. It masks a subject that is a recipient.
func (d *Directory) Note(ctx context.Context, tenant string, action Action, subject string) error {
	if action == Unlocked || action == Erased {
		subject = maskEntry(subject)
	}
	now := Now()
	entries := stamp([]Entry{{Action: action, Subject: clip(subject, maxText)}}, actorOf(ctx), now)
	return d.editDay(ctx, tenant, now, func(day []Entry) []Entry { return record(day, entries) })
}

// NoteUnblock records that a block was lifted. That has happened either way, so a failure is only logged.
func (d *Directory) NoteUnblock(ctx context.Context, tenant, prefix string) {
	if err := d.Note(ctx, tenant, "block.lifted", prefix); err != nil {
		d.engine.Log.Error("a lifted block is missing from the audit trail", "tenant", tenant, "error", err)
	}
}

func stamp(entries []Entry, actor Actor, now time.Time) []Entry {
	for i := range entries {
		entries[i].At, entries[i].Actor = now, actor
	}
	return entries
}

// audit adds a change's entries to the transaction that stores it. A dashboard key's
// change is refused if there is no room to record it whole, but for a revocation.
func (d *Directory) audit(ctx context.Context, txn *store.Txn, tenant string, entries []Entry) error {
	if len(entries) == 0 {
		return nil
	}
	now, actor := Now(), actorOf(ctx)
	day, err := d.readDay(ctx, txn, tenant, now)
	if err != nil {
		return err
	}
	if !fits(day, stamp(entries, actor, now)) && actor.By == DashboardKey && entries[0].Action != keyRevoked {
		return &abi.Refusal{
			Code: abi.RateLimited, RetryAfter: now.Truncate(oneDay).Add(oneDay).Sub(now).Milliseconds(),
			Message: "the audit trail has no room for more of the tenant's changes until 00:00 UTC; keys can still be revoked, and the operator can change anything",
		}
	}
	writeDay(txn, tenant, now, record(day, entries))
	return nil
}

// fits reports whether one actor's entries have room in a day.
func fits(day, entries []Entry) bool {
	actor, room := entries[0].Actor, dailyRoom
	if actor.inCharge() {
		room = operatorRoom
	}
	for _, e := range slices.Concat(day, entries) {
		if e.By == actor.By {
			room -= len(toJSON(e))
		}
	}
	return room >= 0
}

// record adds entries to a day. Without room, it counts them by key and action, and past
// maxSums by the kind of key. A revocation is always kept whole: there are no more of those than keys.
func record(day, entries []Entry) []Entry {
	whole := fits(day, entries)
	for _, e := range entries {
		if whole || e.Action == keyRevoked {
			day = append(day, e)
			continue
		}
		sumOf := func(a Actor) int {
			return slices.IndexFunc(day, func(sum Entry) bool { return sum.Count > 0 && sum.Actor == a && sum.Action == e.Action })
		}
		if sumOf(e.Actor) < 0 && len(slices.DeleteFunc(slices.Clone(day), func(e Entry) bool { return e.Count == 0 })) >= maxSums {
			e.Actor = Actor{By: e.By}
		}
		if i := sumOf(e.Actor); i >= 0 {
			day[i].Count++
		} else {
			day = append(day, Entry{At: e.At, Actor: e.Actor, Action: e.Action, Count: 1})
		}
	}
	return day
}

// readDay returns a day's entries, and makes a transaction rest on them.
func (d *Directory) readDay(ctx context.Context, txn *store.Txn, tenant string, at time.Time) (day []Entry, err error) {
	stored, err := store.Get(ctx, d.store, partition, auditRecord(tenant, at))
	txn.Reads = append(txn.Reads, store.Read{Name: auditRecord(tenant, at), Version: stored.Version})
	_ = decode(stored, &day) // A damaged record must not stand in the way of a revocation.
	return day, err
}

func writeDay(txn *store.Txn, tenant string, at time.Time, day []Entry) {
	if left := time.Until(at.Truncate(oneDay).Add((AuditDays + 1) * oneDay)); left > 0 {
		txn.Writes = append(txn.Writes, store.Put(auditRecord(tenant, at), encode(day), left))
	}
}

func (d *Directory) editDay(ctx context.Context, tenant string, at time.Time, edit func([]Entry) []Entry) error {
	for {
		txn := store.Txn{Partition: partition}
		day, err := d.readDay(ctx, &txn, tenant, at)
		if err != nil {
			return err
		}
		writeDay(&txn, tenant, at, edit(day))
		if results, err := d.store.Commit(ctx, txn); err != nil || results[0].Committed {
			return err
		}
	}
}
