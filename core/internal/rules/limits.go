package rules

import (
	"cmp"

	"verifyd/core/abi"
)

// The range and the default of each limit.
var (
	sendsPerRecipient = span{0, 100, 5}
	sendsPerIP        = span{0, 1_000_000, 30}
	windowSeconds     = span{10, 86_400, 600}
	wrongCodes        = span{0, 1000, 30}
	cooldownSeconds   = span{0, 900, 30}
	requestsPerSecond = span{0, 1_000_000, 0}
	dailySpend        = span{0, 1_000_000_000_000, 0}
	minCodeLength     = span{4, 8, 4}
	maxTTLSeconds     = span{60, abi.MaxTTLSeconds, abi.MaxTTLSeconds}
	storedMB          = span{0, 1_000_000_000, abi.DefaultStoredMB}
	testStoredKB      = span{0, 1_000_000_000, abi.DefaultTestStoredKB}
	pendingWebhooksMB = span{0, 1_000_000_000, abi.DefaultPendingWebhooksMB}
)

// of returns a setting, or its default.
func (s span) of(setting *int64) int64 {
	if setting == nil {
		return s.usual
	}
	return *setting
}

// settle gives a setting its default, so that what is stored is what applies, and checks it.
func (s span) settle(field string, setting **int64) *abi.Refusal {
	*setting = new(s.of(*setting))
	return s.check(field, **setting)
}

func configureLimits(l *abi.Limits) *abi.Refusal {
	return cmp.Or(
		sendsPerRecipient.settle("limits.sends_per_recipient", &l.SendsPerRecipient),
		sendsPerIP.settle("limits.sends_per_ip", &l.SendsPerIP),
		windowSeconds.settle("limits.window_seconds", &l.WindowSeconds),
		wrongCodes.settle("limits.wrong_codes", &l.WrongCodes),
		cooldownSeconds.settle("limits.resend_cooldown_seconds", &l.ResendCooldownSeconds),
		requestsPerSecond.settle("limits.requests_per_second", &l.RequestsPerSecond),
		dailySpend.settle("limits.daily_spend", &l.DailySpend),
		minCodeLength.settle("limits.min_code_length", &l.MinCodeLength),
		maxTTLSeconds.settle("limits.max_ttl_seconds", &l.MaxTTLSeconds),
		storedMB.settle("limits.stored_mb", &l.StoredMB),
		testStoredKB.settle("limits.test_stored_kb", &l.TestStoredKB),
		pendingWebhooksMB.settle("limits.pending_webhooks_mb", &l.PendingWebhooksMB),
	)
}

// codeLengths and ttls are the API's ranges, as far as the tenant allows them.
func (d *decision) codeLengths() span {
	least := minCodeLength.of(d.policy.Limits.MinCodeLength)
	return span{least: least, most: minCodeLength.most, usual: max(least, 6)}
}

func (d *decision) ttls(usual int64) span {
	most := maxTTLSeconds.of(d.policy.Limits.MaxTTLSeconds)
	return span{least: maxTTLSeconds.least, most: most, usual: min(most, max(cmp.Or(usual, 300), maxTTLSeconds.least))}
}

func (d *decision) window() int64 { return windowSeconds.of(d.policy.Limits.WindowSeconds) * second }

// countRequest applies the request rate to events that an app sent, once each.
func (d *decision) countRequest() *abi.Refusal {
	limit, e := requestsPerSecond.of(d.policy.Limits.RequestsPerSecond), &d.in.Event
	if limit == 0 || e.Support || e.Admission != nil {
		return nil
	}
	fromApp := e.Start != nil && e.Session == "" || e.Check != nil || e.Status || e.Cancel || e.Approve || e.Resend != nil
	if !fromApp {
		return nil
	}
	m := d.meter("rate", "", second, d.in.Now)
	if d.above(m, limit-1) {
		return limited(abi.ReasonRequestRate, "the tenant may make "+itoa(limit)+" requests a second", m.left)
	}
	d.count(m).N++
	return nil
}
