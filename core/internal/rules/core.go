// Package rules makes every decision in verifyd. It is a pure function from
// abi.Input to abi.Output, with no I/O, clock or randomness of its own.
//
// Core.Call makes a decision of each input, and dispatch hands its event to the file of that
// name: start.go, check.go, outcome.go, resend.go and so on. Those work on two records, the
// session (session.go) and its recipient's history (history.go), and add to the output what
// the host is to commit. Every send passes admit.go. A function that can refuse the event
// returns an *abi.Refusal, which becomes the reply; what the decision has written still holds.
package rules

import (
	"crypto/sha256"
	"slices"
	"strconv"

	"verifyd/core/abi"
)

// Core decides. Its only state is what it has derived or decoded before, and room to
// work in. The zero value is ready; it is not safe for concurrent use.
type Core struct {
	keys    keyring
	tenants [32]knownTenant
	codec   abi.Codec
	// text holds the names and records that the decision has built.
	text     []byte
	decision decision
}

// Call decides an encoded Input and appends the encoded Output to out. It keeps no part of input.
func (c *Core) Call(out []byte, input string) []byte {
	d := &c.decision
	d.reset(c)
	if err := c.codec.Decode(input, &d.in); err != nil {
		d.out.Reply.Refusal = unavailable("the host's input cannot be read: " + err.Error())
	} else if refusal := d.dispatch(); refusal != nil {
		d.out.Reply = abi.Reply{Refusal: refusal}
	}
	d.returnAdmission()
	d.saveHistory()
	d.abridge()
	return c.codec.Append(out, &d.out)
}

// A decision is the work on one event.
type decision struct {
	core   *Core
	in     abi.Input
	out    abi.Output
	tenant *knownTenant
	policy *abi.Policy
	// history is the record of the one recipient that the decision has read.
	history *history
	// named is the last answer of historyName.
	named struct{ recipient, record string }
	room  scratch
}

func (d *decision) dispatch() *abi.Refusal {
	if d.in.Event.MaySend() && len(d.in.Random) < abi.RandomSize {
		return unavailable("the host gave " + itoa(int64(len(d.in.Random))) + " random bytes, not " + itoa(abi.RandomSize))
	}
	if refusal := d.core.keys.use(d.in.Secrets); refusal != nil {
		return refusal
	}
	if err := d.recallTenant(); err != nil {
		return unavailable("the tenant's settings cannot be read: " + err.Error())
	}
	if refusal := d.countRequest(); refusal != nil {
		return refusal
	}
	switch e := &d.in.Event; {
	case e.Admission != nil && !e.Admission.Decided:
		return d.decideAdmission(e.Admission)
	case e.Amendment != nil:
		return d.amend(e.Amendment)
	case e.Start != nil:
		return d.start(e.Start)
	case e.Check != nil:
		return d.check(e.Check)
	case e.Status:
		return d.withSession(nil)
	case e.Cancel:
		return d.withSession(d.cancel)
	case e.Outcome != nil:
		return d.withSession(d.applyOutcome)
	case e.Timer != nil:
		d.in.Now = max(d.in.Now, e.Timer.At)
		return d.withSession(d.takeStep)
	case e.Configure != nil:
		return d.configure(e.Configure)
	case e.Resend != nil:
		return d.resend(e.Resend)
	case e.Tally != nil:
		return d.tally(e.Tally.Totals)
	case e.Approve:
		return d.withSession(d.approve)
	case e.Find:
		return d.find()
	case e.Index != "":
		return d.indexReference(e.Index)
	case e.Unblock != "":
		return d.unblock(e.Unblock)
	}
	return unknownEvent()
}

// read fills m from a record and reports whether there was one. Either way the
// decision now rests on it.
func (d *decision) read(name string, m abi.Message) (bool, *abi.Refusal) {
	if !slices.Contains(d.out.Reads, name) {
		d.out.Reads = append(d.out.Reads, name)
	}
	for _, r := range d.in.Records {
		if !equal(r.Name, name) || r.Value == "" {
			continue
		}
		value, err := abi.StripFormat(r.Value)
		if err == nil {
			err = d.core.codec.Decode(value, m)
		}
		if err != nil {
			return false, unavailable("a stored record cannot be read: " + err.Error())
		}
		return true, nil
	}
	return false, nil
}

// recordOfText names a tenant's record for a text of its own choosing. A long
// one is hashed, since the store bounds a name in bytes.
func (d *decision) recordOfText(kind, text string) string {
	if len(text) > 200 {
		sum := sha256.Sum256([]byte(text))
		text = "#" + toHex(string(sum[:]))
	}
	return kind + d.in.Event.Tenant + ":" + text
}

// write stores m until the given time.
func (d *decision) write(name string, m abi.Message, link string, until int64) {
	d.out.Writes = append(d.out.Writes, abi.Write{
		Name: name, Value: d.encodeStored(m), Link: link, TTL: max(until-d.in.Now, 1),
	})
}

// random uses up n of the input's random bytes.
func (d *decision) random(n int) string {
	bytes := d.in.Random[:n]
	d.in.Random = d.in.Random[n:]
	return bytes
}

// Durations, in the ABI's milliseconds.
const (
	second = 1000
	minute = 60 * second
	hour   = 60 * minute
	day    = 24 * hour
)

func itoa(n int64) string { return strconv.FormatInt(n, 10) }
