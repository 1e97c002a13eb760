package rules

import (
	"cmp"
	"slices"
	"strings"

	"verifyd/core/abi"
)

// maxTries bounds a delivery's tries. The first and the last half stay, whatever order they come in.
const maxTries = 12

// addTries merges an outcome's tries into those of the nth delivery, before the outcome is set.
func (s *session) addTries(n int, o *abi.Outcome) {
	delivery := &s.Deliveries[n]
	if delivery.Outcome.Result == "" && o.Tries == nil && !o.Receipt {
		return // The outcome will tell it all.
	}
	known := delivery.AllTries()
	all, earliest := slices.Clone(known), delivery.At
	// A job that finds no route but the blamed one repeats the receipt's words, and has tried nothing.
	if repeats := o.Tries == nil && !o.Receipt && failed(o.Result) && o.Route == s.note(n).blamed; !repeats {
		for _, t := range o.AllTries() {
			// Tries within one millisecond keep their order.
			t = abi.Try{Route: carrierText(t.Route), Verdict: carrierText(t.Verdict), Reason: carrierText(t.Reason), At: max(t.At, earliest)}
			earliest = t.At + 1
			if i, found := slices.BinarySearchFunc(all, t, compareTries); !found {
				all = slices.Insert(all, i, t)
			}
			if delivery.Channel == abi.Voice {
				all = withoutEcho(all)
			}
			if len(all) > maxTries {
				all = slices.Delete(all, maxTries/2, maxTries/2+1)
			}
		}
	}
	if delivery.Tries != nil || len(all) > 0 || o.Verdict != "" {
		delivery.Tries, s.changed = &abi.Tries{List: all}, s.changed || !slices.Equal(all, known)
	}
}

// withoutEcho keeps the first report of a call that was accepted. Another follows when the call ends.
func withoutEcho(tries []abi.Try) []abi.Try {
	seen := false
	return slices.DeleteFunc(tries, func(t abi.Try) bool {
		echo := seen && t.Verdict == abi.TryAccepted
		seen = seen || t.Verdict == abi.TryAccepted
		return echo
	})
}

func compareTries(a, b abi.Try) int {
	return cmp.Or(cmp.Compare(a.At, b.At), cmp.Compare(a.Verdict, b.Verdict), cmp.Compare(a.Route, b.Route), cmp.Compare(a.Reason, b.Reason))
}

// usedRoutes names the routes of a channel that have had the session's code, or had the last word on it.
func (s *session) usedRoutes(channel string) string {
	var used []string
	add := func(route string) {
		if route != "" && !slices.Contains(used, route) {
			used = append(used, route)
		}
	}
	for n := range s.Deliveries {
		if delivery := &s.Deliveries[n]; delivery.Channel == channel {
			for _, t := range delivery.AllTries() {
				if t.Verdict == abi.TryAccepted || t.Verdict == abi.TryInDoubt {
					add(t.Route)
				}
			}
			add(s.note(n).blamed)
			add(delivery.Outcome.Route)
		}
	}
	return strings.Join(used, " ")
}

// mayBlame reports whether an outcome is a receipt that blames its route, while another could still help.
func (d *decision) mayBlame(s *session, n int, o *abi.Outcome) bool {
	return o.Receipt && failed(o.Result) && o.Verdict != "" && o.Verdict != abi.TryRecipient && o.Route != "" &&
		!s.Final() && s.note(n).blamed == "" && !d.tooLateToSend(s) && !d.policy.Revoked
}

// blame queues the nth delivery again, for any route but the receipt's. It is neither charged nor counted.
func (d *decision) blame(s *session, n int, receipt *abi.Outcome, code string) {
	delivery := &s.Deliveries[n]
	d.drop(delivery.Channel, jobID(s, n)) // A receipt may overtake the end of its job.
	s.note(n).blamed = receipt.Route
	job := d.newJob(s, n, s.address(delivery.Recipient), code)
	job.Blamed = &abi.Try{Route: receipt.Route, Verdict: receipt.Verdict, Reason: receipt.Reason, At: receipt.At}
	nonce := d.core.keys.nonceOf("verifyd job nonce " + abi.Encode(job)) // An outcome comes without random bytes.
	d.out.Tasks = append(d.out.Tasks, abi.Task{Queue: delivery.Channel, ID: s.currentJob(n), Body: d.core.keys.job.SealJob(nonce, job)})
}

// aboutBlamed reports whether an outcome is about a message that has been replaced.
// Its successor names the blamed route only to say that there is no other.
func (s *session) aboutBlamed(n int, o *abi.Outcome) bool {
	blamed := s.note(n).blamed
	return blamed != "" && o.Route == blamed && (o.Receipt || !failed(o.Result))
}

// currentJob returns the id of the nth delivery's latest job.
func (s *session) currentJob(n int) string {
	if s.note(n).blamed != "" {
		return jobID(s, n) + "b"
	}
	return jobID(s, n)
}
