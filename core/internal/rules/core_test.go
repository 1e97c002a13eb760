package rules

import (
	"bytes"
	"strings"
	"testing"

	"verifyd/core/abi"
)

// FuzzCall shows that no input, damaged records included, makes the core trap,
// and that it keeps no state that changes an answer.
func FuzzCall(f *testing.F) {
	w := newWorld(f)
	k := w.start(abi.Start{})
	for _, e := range []abi.Event{
		{Start: &abi.Start{Recipient: "a@example.com", Channel: "email", Metadata: `{"a":[1]}`, IdempotencyKey: "k"}},
		{Session: k.id, Check: &abi.Check{Code: k.code}},
		{Session: k.id, Outcome: &abi.Outcome{Result: abi.OutcomeFailed}},
		{Session: k.id, Timer: &abi.Timer{At: w.now + day}},
		{Session: k.id, Resend: &abi.Resend{Channel: abi.Voice}},
		{Start: &abi.Start{Recipient: phone, ClientIP: "ip", Fallback: []abi.Step{{Channel: abi.Voice, AfterSeconds: "5"}}}},
		{Tally: &abi.Tally{Totals: []abi.Total{{Name: "s47:12345", N: 99}}}},
		{Configure: &abi.Policy{SMSSender: "+47 1"}},
	} {
		f.Add(abi.Encode(w.input(e, []string{abi.SessionRecord(k.id)})))
	}
	f.Fuzz(func(t *testing.T, input string) {
		output := w.core.Call(nil, input)
		if err := abi.Decode(string(output), new(abi.Output)); err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(output, new(Core).Call(nil, input)) {
			t.Fatal("a fresh core answers differently")
		}
	})
}

func TestEqualSeesEveryByte(t *testing.T) {
	const text = "0123456789abcdefghij"
	for end := range len(text) {
		a := text[1 : 1+end]
		if !equal(a, strings.Clone(a)) || equal(a, a+"x") {
			t.Errorf("equal is wrong about %q", a)
		}
		for i := range a {
			if b := a[:i] + "_" + a[i+1:]; equal(a, b) {
				t.Errorf("%q equals %q", a, b)
			}
		}
	}
}

func TestWhatACoreRemembersChangesNoAnswer(t *testing.T) {
	w := newWorld(t)
	for i := range 3 * len(w.core.tenants) {
		w.tenant, w.policy.SMSSender = "t"+itoa(int64(i/2)), "Acme"+itoa(int64(i%3))
		w.now += int64(i%4) * 7 * hour
		k := w.start(abi.Start{Channel: []string{abi.SMS, abi.Voice}[i%2]})
		input := abi.Encode(w.input(abi.Event{Session: k.id, Outcome: new(accepted("a"))}, []string{abi.SessionRecord(k.id)}))
		if got, want := w.core.Call(nil, input), new(Core).Call(nil, input); !bytes.Equal(got, want) {
			t.Fatalf("event %d gave %q, and in a fresh core %q", i, got, want)
		}
	}
}
