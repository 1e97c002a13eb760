package rules

import "verifyd/core/abi"

// Usage is added in the commit that changes the session, so it is as exact as the session is.

func (d *decision) use(s *session, at int64, u abi.Use, n int64) {
	if !s.Test {
		d.out.Adds = append(d.out.Adds, abi.Add{Name: d.tenant.usage.of(abi.UsageCounter, s.Tenant, at), Field: u.String(), N: n})
	}
}

// useSend charges for the session's nth delivery.
func (d *decision) useSend(s *session, n int, country string) {
	note := s.note(n)
	note.price, note.fee = d.price(n, s.Deliveries[n].Channel, country)
	note.currency, note.budgeted = d.prices().Currency, dailySpend.of(d.policy.Limits.DailySpend) > 0
	d.book(s, n, country, 1)
	if n > 0 {
		d.rebook(s) // The session's fee is due again if the sends before this one were free.
	}
}

// book enters the nth delivery at what it is charged, or takes that entry back.
func (d *decision) book(s *session, n int, country string, times int64) {
	note, delivery := s.note(n), &s.Deliveries[n]
	u := abi.Use{Kind: abi.UseSend, Channel: delivery.Channel, Country: country, Amount: note.price - note.waived, Currency: note.currency}
	if n == 0 {
		u.Kind = abi.UseStart
	}
	d.use(s, delivery.At, u, times)
}

// expiredUnsent reports whether the nth delivery waited for a route until it was too late.
func (s *session) expiredUnsent(n int) bool {
	return s.Deliveries[n].Outcome.Verdict == abi.TryExpired && s.neverLeft(n)
}

// rebook makes the charges agree with the outcomes. A delivery that expired unsent
// is free, and so is the session if it had no other kind.
func (d *decision) rebook(s *session) {
	allFree := true
	for n := range s.Deliveries {
		allFree = allFree && (s.expiredUnsent(n) || refusedStep(&s.Deliveries[n]))
	}
	for n := range s.notes[:min(len(s.notes), len(s.Deliveries))] {
		note, delivery := &s.notes[n], &s.Deliveries[n]
		var waived int64
		if allFree {
			waived = note.price
		} else if s.expiredUnsent(n) {
			waived = note.price - note.fee
		}
		if waived == note.waived {
			continue
		}
		if spend := d.spendMeter(delivery.At); note.budgeted && spend.left > 0 {
			d.count(spend).N += note.waived - waived
		}
		country := s.address(delivery.Recipient).Country
		d.book(s, n, country, -1)
		note.waived, s.changed = waived, true
		d.book(s, n, country, +1)
	}
}

// useOutcome counts a result on the day of its send, or takes one back.
func (d *decision) useOutcome(s *session, delivery *abi.Delivery, result string, n int64) {
	if !settled(result) {
		return
	}
	u := abi.Use{Kind: abi.UseDelivered, Channel: delivery.Channel, Country: s.address(delivery.Recipient).Country}
	if failed(result) {
		u.Kind = abi.UseFailed
	}
	d.use(s, delivery.At, u, n)
}

// useVerified counts under the day and the channel of the start, so that conversion is a true share.
func (d *decision) useVerified(s *session) {
	u := abi.Use{Kind: abi.UseVerified, Channel: s.Channel, Country: s.Country}
	for _, u.Amount = range abi.VerifySeconds {
		if s.EndedAt-s.CreatedAt <= u.Amount*second {
			break
		}
	}
	d.use(s, s.CreatedAt, u, 1)
}

// conversionLife lets a conversion counter outlast the hours for which it is read.
const conversionLife = (abi.ConversionHours + 2) * hour

// acceptingRoute returns the route that took a delivery's current message or rang for it, if its gateway gives verdicts.
func acceptingRoute(channel string, o *abi.Outcome) string {
	if o.Verdict != "" && settled(o.Result) && (o.Result == abi.OutcomeDelivered || o.Receipt || rang(channel, o)) {
		return o.Route
	}
	return ""
}

// convert counts a session's first delivery for or against a route. Later ones would skew
// the figures, and so would a custom code, whose caller seldom says that it was right.
func (d *decision) convert(s *session, kind, route string) {
	if route == "" || s.CustomCode || kind == abi.UseVerified && (s.Status != abi.Verified || len(s.Deliveries) > 1) {
		return
	}
	first, field := &s.Deliveries[0], abi.Conversion{Kind: kind, Country: s.Country, Route: route}
	name := d.tenant.conversion.of(abi.ConversionCounter, first.Channel, first.At)
	d.out.Adds = append(d.out.Adds, abi.Add{Name: name, Field: field.String(), N: 1, TTL: conversionLife})
}
