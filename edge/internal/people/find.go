package people

import (
	"context"
	"slices"
	"strings"

	"verifyd/core/abi"
	"verifyd/edge/internal/outbox"
	"verifyd/edge/internal/tenants"
	"verifyd/store"
)

// suspectBatch keeps a question to the core well within abi.MaxInput.
const suspectBatch = 1000

// A suspect is a recipient that the store holds, and what follows if the core says that it is the person.
type suspect struct {
	recipient string
	found     func()
}

// storedSession is the part of a session's record that holds recipients.
type storedSession struct {
	abi.Session
	steps []storedStep
}

type storedStep struct{ to abi.Address }

func (s *storedSession) Fields(c *abi.Codec) {
	c.Message(1, &s.Session)
	abi.Repeated(c, 7, &s.steps)
}

func (s *storedStep) Fields(c *abi.Codec) { c.Message(3, &s.to) }

// find looks for the person in sessions, in recipients' records, in notices, which can outlive their session, and in the settings.
func (e *erasure) find(ctx context.Context) error {
	tenant := e.account.ID
	history := "r:" + tenant + ":"
	err := e.store.ScanRecords(ctx, []string{abi.SessionRecord(""), history, outbox.RecordPrefix}, func(_ store.Partition, r store.Record) error {
		if name, ok := strings.CutPrefix(r.Name, history); ok {
			e.suspect(name, func() { e.histories = append(e.histories, name) })
		} else if strings.Contains(r.Value, tenant) {
			if err := e.suspectRecord(r); err != nil {
				return err
			}
		}
		return e.judge(ctx, suspectBatch)
	})
	if err != nil {
		return err
	}
	for _, queue := range outbox.Queues {
		err := e.store.ScanTasks(ctx, queue, func(task store.Claimed) error {
			if t, err := outbox.Parse(task); err == nil {
				e.suspectSession(&storedSession{Session: t.Head.Session}, false)
			}
			return e.judge(ctx, suspectBatch)
		})
		if err != nil {
			return err
		}
	}
	e.suspectSettings()
	return e.judge(ctx, 1)
}

func (e *erasure) suspectRecord(r store.Record) error {
	if strings.HasPrefix(r.Name, outbox.RecordPrefix) {
		n, err := outbox.ParseRecord(r)
		if err == nil {
			e.suspectSession(&storedSession{Session: n.Session}, false)
		}
		return err
	}
	var s storedSession
	err := abi.DecodeStored(r.Value, &s)
	e.suspectSession(&s, true)
	return err
}

func (e *erasure) suspectSession(s *storedSession, hasRecord bool) {
	if s.Tenant != e.account.ID || s.ID == "" {
		return
	}
	found := func() { e.sessions[s.ID] = e.sessions[s.ID] || hasRecord }
	e.suspect(s.Recipient, found)
	for i := range s.steps {
		e.suspect(s.steps[i].to.Normal, found)
	}
	for i := range s.Deliveries {
		e.suspect(s.Deliveries[i].Recipient, found)
	}
}

func (e *erasure) suspectSettings() {
	in := func(setting string, recipients []string) {
		for _, recipient := range recipients {
			e.suspect(recipient, func() { e.ListedIn = slices.Compact(append(e.ListedIn, setting)) })
		}
	}
	settings, operator := &e.account.Settings, e.account.OperatorPolicy()
	in("fraud.allowed_recipients", settings.Fraud.AllowedRecipients)
	in("fraud.blocked_recipients", settings.Fraud.BlockedRecipients)
	in("test_recipients", tenants.Recipients(settings.TestRecipients))
	for _, recipient := range slices.Concat(operator.Fraud.AllowedRecipients, tenants.Recipients(operator.TestRecipients)) {
		e.suspect(recipient, func() { e.excepted = append(e.excepted, recipient) })
	}
}

func (e *erasure) suspect(recipient string, found func()) {
	if recipient != "" {
		e.suspects = append(e.suspects, suspect{recipient, found})
	}
}

// judge puts the suspects to the core, once there are enough of them.
func (e *erasure) judge(ctx context.Context, enough int) error {
	if len(e.suspects) < enough {
		return nil
	}
	for some := range slices.Chunk(e.suspects, suspectBatch) {
		candidates := make([]string, len(some))
		for i, s := range some {
			candidates[i] = s.recipient
		}
		reply, err := e.ask(ctx, abi.PersonMatch, candidates...)
		if err != nil {
			return err
		}
		for _, s := range some {
			if slices.Contains(reply.Found, s.recipient) {
				s.found()
			}
		}
	}
	e.suspects = nil
	return nil
}
