package emailsmtp

import (
	"context"
	"errors"
	"regexp"

	"verifyd/delivery"
	"verifyd/internal/mask"
)

// unknownSender is a passing refusal that outlasts a code: Postfix gives it for a domain that has no MX or address record.
var unknownSender = regexp.MustCompile(`^4\d\d 4\.1\.[78]\b`)

// sendInstead sends from the route's own address what the server has refused from
// a tenant's domain. Providers word that refusal in too many ways to list, so any
// lasting one gets this second request, and the sender is blamed only if it works.
func (c *carrier) sendInstead(ctx context.Context, try *delivery.Try, refused *message, refusal delivery.Answer) delivery.Answer {
	m, err := compose(&try.Job.Job, c.from, refused.id)
	if err != nil || !try.Next(ctx, refusal) {
		refusal.Passing = err == nil
		return refusal
	}
	a := c.deliver(ctx, try, m)
	if a.Verdict != delivery.Accepted {
		return a
	}
	c.metrics.refused.Inc()
	a.Reason = reason(errors.New("sent from " + m.from + ", because the mail server refuses mail from " + refused.domain + ": " + refusal.Reason))
	c.note(ctx, try.Tenant, refused.domain, mask.Reason(refusal.Reason, try.Recipient, try.Code))
	return a
}

// note lets a tenant see at its domain whether a server refuses it.
func (w *writer) note(ctx context.Context, tenant, domain, reply string) {
	if w.refusals.Store != nil {
		_ = w.refusals.Note(ctx, tenant, domain, reply) // The mail has left, and the next one tries the store again.
	}
}
