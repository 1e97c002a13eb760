package quota

import (
	"strconv"
	"time"

	"verifyd/core/abi"
)

const (
	// sessionBytes allows for a session's record, its recipient's, its timer and the store's own overhead.
	sessionBytes = 1024
	// EntryBytes allows for one more record or task, beside its text.
	EntryBytes = 256

	// A store is crowded once 3/4 of it is in use. The rest is for tenants that hold under 1/16 of it.
	crowdedQuarters = 3
	smallShare      = 16

	usualWait = time.Minute
)

// OfStart returns the kind and the size of what a start to a recipient stores.
func OfStart(start *abi.Start, recipient string, policy *abi.Policy) (Kind, int64) {
	n := sessionBytes + len(start.Metadata)
	for _, name := range [...]string{start.ClientReference, start.IdempotencyKey} {
		if name != "" {
			n += EntryBytes + 2*len(name)
		}
	}
	n += EntryBytes * len(start.Fallback)
	for i := range policy.TestRecipients {
		if abi.SameRecipient(policy.TestRecipients[i].Recipient, recipient) {
			return TestSessions, int64(n - sessionBytes/2) // It has no job, and shares its recipient's record.
		}
	}
	return Sessions, int64(n)
}

// Reserve counts the n bytes of a start, unless the tenant has reached a quota.
func (l *Ledger) Reserve(tenant string, policy *abi.Policy, kind Kind, n int64) *abi.Refusal {
	l.mu.Lock()
	defer l.mu.Unlock()
	h := l.of(tenant)
	refusal := l.check(h, policy, kind)
	if refusal == nil {
		l.add(h, kind, n)
	}
	return refusal
}

func (l *Ledger) check(h *holding, policy *abi.Policy, kind Kind) *abi.Refusal {
	var held bytes
	for k := range kinds {
		held[k] = h.stored[k] + h.fresh[k]
	}
	limits := &policy.Limits
	if kb := orDefault(limits.TestStoredKB, abi.DefaultTestStoredKB); kind == TestSessions && reached(held[TestSessions]+held[TestNotices], kb<<10) {
		return h.refuse(kind, abi.ReasonTestStorage, "the sessions and waiting webhooks of test recipients take the "+itoa(kb)+" kB of limits.test_stored_kb")
	}
	if mb := orDefault(limits.PendingWebhooksMB, abi.DefaultPendingWebhooksMB); len(policy.Webhooks) > 0 && reached(held[Notices]+held[TestNotices], mb<<20) {
		return h.refuse(Notices, abi.ReasonPendingWebhooks, "waiting webhooks take the "+itoa(mb)+" MB of limits.pending_webhooks_mb; mend or remove the endpoint that fails")
	}
	mb := orDefault(limits.StoredMB, abi.DefaultStoredMB)
	if reached(held.total(), mb<<20) {
		return h.refuse(kind, abi.ReasonStorage, "the tenant's sessions and waiting webhooks take the "+itoa(mb)+" MB of limits.stored_mb")
	}
	// A store that is full refuses every tenant by itself. Growth counts twice, for the jobs and the allocator's rounding.
	if mb > 0 && l.used < l.most && l.used+2*l.grown >= l.most/4*crowdedQuarters && held.total() >= l.most/smallShare {
		return h.refuse(kind, abi.ReasonStoreShare, "the store is nearly full, and what is left is kept for tenants that hold less; its operator can give it more memory")
	}
	return nil
}

// refuse asks the caller to come back when the oldest of a kind stop counting, and sooner if room may come before that.
func (h *holding) refuse(kind Kind, reason, message string) *abi.Refusal {
	wait := time.Until(h.relief[kind])
	if wait <= 0 || kind == Notices || reason == abi.ReasonStoreShare || h.stored[Notices]+h.stored[TestNotices] > 0 {
		wait = usualWait
	}
	return &abi.Refusal{Code: abi.RateLimited, Reason: reason, Message: message, RetryAfter: wait.Milliseconds() + 1}
}

func reached(held, quota int64) bool { return quota > 0 && held >= quota }

func orDefault(setting *int64, usual int64) int64 {
	if setting == nil {
		return usual
	}
	return *setting
}

func itoa(n int64) string { return strconv.FormatInt(n, 10) }
