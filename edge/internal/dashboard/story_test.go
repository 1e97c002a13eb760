package dashboard

import (
	"strings"
	"testing"

	"verifyd/core/abi"
)

func TestExplain(t *testing.T) {
	send := func(channel, result string) abi.Delivery {
		return abi.Delivery{Channel: channel, Outcome: abi.Outcome{Result: result, Reason: "the reason"}}
	}
	untaken := send(abi.SMS, abi.OutcomeFailed)
	untaken.Outcome.Verdict = abi.TryExpired
	type sends = []abi.Delivery
	for _, c := range []struct {
		status     string
		deliveries sends
		headline   string
		hasReason  bool
	}{
		{abi.Pending, sends{send(abi.SMS, "")}, "The code is on its way", false},
		{abi.Pending, sends{send(abi.SMS, abi.OutcomeRetrying)}, "No code has arrived yet", true},
		{abi.Expired, sends{send(abi.SMS, abi.OutcomeRetrying)}, "No code arrived. The gateway", true},
		{abi.Failed, sends{send(abi.SMS, abi.OutcomeFailed), send(abi.Voice, abi.OutcomeNoAnswer)}, "No code arrived. Nobody took", true},
		{abi.Delivered, sends{send(abi.SMS, abi.OutcomeDelivered), send(abi.Voice, abi.OutcomeBusy)}, "The carrier accepted", false},
		{abi.Expired, sends{send(abi.Email, abi.OutcomeDelivered)}, "not entered in time", false},
		{abi.Expired, sends{untaken}, "No code arrived. No route took the send in time", true},
		{abi.Pending, sends{untaken}, "No code has arrived yet. No route took the send", true},
		{abi.Cancelled, sends{send(abi.SMS, "")}, "cancelled", false},
	} {
		got := explain(&abi.Session{Status: c.status, Deliveries: c.deliveries})
		if !strings.Contains(got.Headline, c.headline) || (got.Reason != "") != c.hasReason {
			t.Errorf("%s %+v: %+v", c.status, c.deliveries, got)
		}
	}
}

func TestTimelineShowsEachTryOnce(t *testing.T) {
	d := abi.Delivery{
		Channel: abi.SMS,
		Outcome: abi.Outcome{Result: abi.OutcomeDelivered, Route: "backup", Verdict: abi.TryAccepted, At: 3},
		Tries: &abi.Tries{List: []abi.Try{
			{Route: "main", Verdict: abi.TryBroken, Reason: "no balance", At: 1}, {Route: "backup", Verdict: abi.TryAccepted, At: 2},
		}},
	}
	var lines []string
	for _, m := range timeline(&abi.Session{Deliveries: []abi.Delivery{d}})[2:] {
		lines = append(lines, m.Route+": "+m.Text+" "+m.Reason)
	}
	if got, want := strings.Join(lines, "|"), "main: The route was out of order no balance|backup: The carrier accepted the SMS "; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
