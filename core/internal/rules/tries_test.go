package rules

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"verifyd/core/abi"
)

func accepted(route string) abi.Outcome {
	return abi.Outcome{Result: abi.OutcomeDelivered, Verdict: abi.TryAccepted, Route: route, Reference: "m1"}
}

func refused(route, verdict string) abi.Outcome {
	return abi.Outcome{Result: abi.OutcomeFailed, Verdict: verdict, Route: route, Reason: "refused"}
}

func receipt(route, verdict string) abi.Outcome {
	return abi.Outcome{Result: abi.OutcomeFailed, Verdict: verdict, Route: route, Reference: "m1", Reason: "UNDELIV", Receipt: true}
}

var (
	inDoubt = abi.Outcome{Result: abi.OutcomeRetrying, Verdict: abi.TryInDoubt, Route: "a", Doubt: true}
	tooLate = abi.Outcome{Result: abi.OutcomeFailed, Verdict: abi.TryExpired}
)

func (w *world) reports(k ticket, outcomes ...abi.Outcome) {
	for _, o := range outcomes {
		w.report(k, o)
	}
}

// costs expects the same sum in the usage and, under a budget, in the day's spend.
func (w *world) costs(want int64) {
	w.t.Helper()
	var cost int64
	for field, n := range w.usage {
		if u, _ := abi.ParseUse(field); u.Currency != "" {
			cost += n * u.Amount
		}
	}
	if spent, budgeted := w.totals["spend:acme::"+itoa(w.now/day)]; cost != want || budgeted && spent != want {
		w.t.Fatalf("usage %v and totals %v, want a cost of %d", w.usage, w.totals, want)
	}
}

func (w *world) converted(channel string, want map[string]int64) {
	w.t.Helper()
	got := map[string]int64{}
	for key, n := range w.conversion {
		got[strings.TrimPrefix(key, abi.ConversionCounter(channel, w.now)+" ")] = n
	}
	if !maps.Equal(got, want) {
		w.t.Fatalf("conversion %v, want %v", got, want)
	}
}

func TestNotOnWhatsAppMovesToTheNextStep(t *testing.T) {
	for _, outcomes := range [][]abi.Outcome{{refused("meta", abi.TryRecipient)}, {accepted("meta"), receipt("meta", abi.TryRecipient)}} {
		w := newWorld(t)
		k := w.start(abi.Start{Channel: "WhatsApp", Locale: "sv", Fallback: []abi.Step{{Channel: abi.SMS, AfterSeconds: "60"}}})
		if want := (abi.Job{Tenant: "acme", Session: k.id, ExpiresAt: w.now + 5*minute, Recipient: phone, Locale: "sv", Code: k.code, QueuedAt: w.now, Country: "NO"}); w.sent[0] != want {
			t.Errorf("job %+v", w.sent[0])
		}
		w.reports(k, outcomes...)
		w.wait(0)
		w.delivered(k, abi.Pending, "whatsapp:delivery_failed sms")
		w.costs(125 + 35 + 35)
	}
}

func TestTriesDoNotDependOnOrderOrRepeats(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := newWorld(t)
		k := w.start(abi.Start{})
		var want []abi.Try
		outcomes := make([]abi.Outcome, rapid.IntRange(1, 8).Draw(t, "outcomes"))
		for i := range outcomes {
			first := len(want)
			for range rapid.IntRange(1, 3).Draw(t, "tries") {
				want = append(want, abi.Try{Route: rapid.SampledFrom([]string{"a", "b"}).Draw(t, "route"), Verdict: abi.TryBroken, At: w.now + int64(len(want))})
			}
			last := &want[len(want)-1]
			if outcomes[i].Result = abi.OutcomeRetrying; i == len(outcomes)-1 {
				outcomes[i].Result, last.Verdict = abi.OutcomeDelivered, abi.TryAccepted
			}
			outcomes[i].Route, outcomes[i].Verdict, outcomes[i].At = last.Route, last.Verdict, last.At
			if len(want)-first > 1 || last.Verdict != abi.TryAccepted {
				outcomes[i].Tries = &abi.Tries{List: slices.Clone(want[first:])}
			}
		}
		w.reports(k, rapid.Permutation(slices.Concat(outcomes, outcomes)).Draw(t, "order")...)
		if len(want) > 12 {
			want = slices.Delete(want, 6, len(want)-6)
		}
		if got := w.is(k, abi.Delivered).Deliveries[0].AllTries(); !slices.Equal(got, want) {
			t.Fatalf("tries %v, want %v", got, want)
		}
	})
}

func TestACallThatReportsTwiceIsOneTry(t *testing.T) {
	w := newWorld(t)
	k := w.start(abi.Start{Channel: abi.Voice})
	read, ended := accepted("b"), accepted("b")
	read.Tries = &abi.Tries{List: []abi.Try{{Route: "a", Verdict: abi.TryBroken, At: w.now}, {Route: "b", Verdict: abi.TryAccepted, At: w.now + 9}}}
	ended.At = w.now + 20
	w.reports(k, ended, read, ended)
	if got := w.is(k, abi.Delivered).Deliveries[0].AllTries(); !slices.Equal(got, read.Tries.List) {
		t.Errorf("tries %v", got)
	}
}

func TestAfterDoubtNoFailureEndsTheSession(t *testing.T) {
	w := newWorld(t)
	k := w.start(abi.Start{})
	w.reports(k, inDoubt, refused("a", abi.TryRecipient))
	w.wait(minute)
	w.do(abi.Event{Session: k.id, Resend: &abi.Resend{}})
	w.report(k, abi.Outcome{Delivery: 1, Result: abi.OutcomeFailed})
	if s := w.delivered(k, abi.Pending, "sms:delivery_failed sms:delivery_failed"); !s.Deliveries[0].InDoubt() || w.sent[1].Used != "a" {
		t.Errorf("%+v after %+v", s.Deliveries, w.sent)
	}
	w.report(k, accepted("a"))
	w.delivered(k, abi.Delivered, "sms:delivered sms:delivery_failed")
	w.verifies(k)
}

func TestAReceiptThatBlamesTheRouteSendsOnceMore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := newWorld(t)
		k := w.start(abi.Start{})
		first := []abi.Outcome{accepted("a"), receipt("a", abi.TryNotHere)}
		w.reports(k, rapid.Permutation(first).Draw(t, "first")[:1]...)
		w.report(k, first[1])
		w.delivered(k, abi.Pending, "sms:retrying")
		w.reports(k, rapid.Permutation(append(first, accepted("b"))).Draw(t, "second")...)
		if s := w.delivered(k, abi.Delivered, "sms:delivered"); s.Deliveries[0].Outcome.Route != "b" || len(s.Deliveries[0].AllTries()) != 3 {
			t.Fatalf("%+v", s.Deliveries[0])
		}
		if rapid.Bool().Draw(t, "verified") {
			w.verifies(k)
			w.converted(abi.SMS, map[string]int64{"send:NO:a": 1, "send:NO:b": 1, "verified:NO:b": 1})
		} else {
			w.report(k, receipt("b", abi.TryNotHere))
			w.is(k, abi.Failed)
		}
		if len(w.sent) != 2 || w.sent[1].Blamed.Route != "a" || w.sent[1].Delivery != 0 || w.tallies["s47:12345"] != 1 {
			t.Fatalf("jobs %+v, tallies %v", w.sent, w.tallies)
		}
		w.costs(160)
	})
}

func TestTheEndsOfASecondMessage(t *testing.T) {
	for status, end := range map[string]func(*world, ticket){
		abi.Cancelled: func(w *world, k ticket) { w.do(abi.Event{Session: k.id, Cancel: true}) },
		abi.Expired:   func(w *world, _ ticket) { w.wait(5 * minute) },
		abi.Failed:    func(w *world, k ticket) { w.report(k, refused("a", abi.TryNotHere)) },
	} {
		w := newWorld(t)
		k := w.start(abi.Start{})
		w.reports(k, accepted("a"), receipt("a", abi.TryNotHere))
		end(w, k)
		if s := w.is(k, status); len(s.Deliveries[0].AllTries()) != 2 || status != abi.Failed && len(w.tasks) > 0 {
			t.Errorf("%s: tries %v, tasks %v", status, s.Deliveries[0].AllTries(), slices.Collect(maps.Keys(w.tasks)))
		}
		w.costs(160)
	}
}

func TestWhatExpiresUnsentIsFree(t *testing.T) {
	waiting := abi.Outcome{Result: abi.OutcomeRetrying, Verdict: abi.TryBroken, Route: "a"}
	for name, c := range map[string]struct {
		before, after  []abi.Outcome
		status, result string
		cost           int64
	}{
		"no gateway took it":         {nil, nil, abi.Expired, abi.OutcomeFailed, 0},
		"its route is down":          {[]abi.Outcome{waiting}, []abi.Outcome{tooLate}, abi.Expired, abi.OutcomeFailed, 0},
		"the router gives up":        {[]abi.Outcome{tooLate, tooLate}, nil, abi.Failed, abi.OutcomeFailed, 0},
		"it is in doubt":             {[]abi.Outcome{inDoubt}, nil, abi.Expired, abi.OutcomeRetrying, 160},
		"the doubt is reported late": {nil, []abi.Outcome{inDoubt}, abi.Expired, abi.OutcomeFailed, 160},
		"a gateway without verdicts": {[]abi.Outcome{{Result: abi.OutcomeRetrying}}, nil, abi.Expired, abi.OutcomeRetrying, 160},
		"it left after all":          {nil, []abi.Outcome{accepted("a"), tooLate, accepted("a")}, abi.Expired, abi.OutcomeDelivered, 160},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.policy.Limits.DailySpend = new(int64(1000))
			k := w.start(abi.Start{})
			w.site.Prices = &abi.Prices{Currency: "EUR"}
			w.reports(k, c.before...)
			w.wait(5 * minute)
			w.reports(k, c.after...)
			w.delivered(k, c.status, "sms:"+c.result)
			w.costs(c.cost)
		})
	}
}

func TestTheSessionIsChargedIfAnySendLeft(t *testing.T) {
	w := newWorld(t)
	k := w.start(abi.Start{Fallback: []abi.Step{{Channel: abi.Voice, AfterSeconds: "30"}}})
	w.wait(5 * minute)
	w.costs(0)
	w.report(k, abi.Outcome{Delivery: 1, Result: abi.OutcomeDelivered})
	w.costs(125 + 50)
}

// A gateway may give a job up early, as when its clock is ahead, so more can follow.
func TestTheSessionIsChargedForASendAfterOneThatExpired(t *testing.T) {
	w := newWorld(t)
	w.policy.Limits.DailySpend = new(int64(1000))
	k := w.start(abi.Start{Fallback: []abi.Step{{Channel: abi.Voice}}})
	w.report(k, tooLate)
	w.costs(0)
	w.wait(second)
	w.costs(125 + 50)
	w.reports(k, tooLate, tooLate)
	w.costs(125 + 50)
}

func TestConversionCountsFirstDeliveries(t *testing.T) {
	w := newWorld(t)
	early, late, resent, lost, rejected := w.start(abi.Start{}), w.start(abi.Start{}), w.start(abi.Start{}), w.start(abi.Start{}), w.start(abi.Start{})
	w.reports(early, accepted("a"), accepted("a"))
	w.verifies(early)
	w.verifies(late)
	w.reports(late, accepted("a"), accepted("a"))
	w.reports(lost, receipt("b", abi.TryRecipient), accepted("b"))
	w.report(rejected, refused("c", abi.TryRecipient))
	w.report(resent, accepted("b"))
	w.policy.Limits.SendsPerRecipient = new(int64(0))
	w.wait(minute)
	w.do(abi.Event{Session: resent.id, Resend: &abi.Resend{}})
	w.report(resent, abi.Outcome{Delivery: 1, Result: abi.OutcomeDelivered, Verdict: abi.TryAccepted, Route: "a"})
	w.verifies(resent)
	w.converted(abi.SMS, map[string]int64{"send:NO:a": 2, "verified:NO:a": 2, "send:NO:b": 2})

	w = newWorld(t)
	w.report(w.start(abi.Start{Channel: abi.Voice}), abi.Outcome{Result: abi.OutcomeNoAnswer, Verdict: abi.TryRecipient, Route: "t"})
	w.converted(abi.Voice, map[string]int64{"send:NO:t": 1})
}
