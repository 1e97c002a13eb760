package rules

import (
	"unsafe"

	"verifyd/core/abi"
)

// In WebAssembly an allocation costs about as much as ten fields of a message.
// So a Core keeps what every decision needs, and clears it for the next. None of it changes a result.

// scratch is room for one decision's messages.
type scratch struct {
	session session
	history history
	order   order
	job     abi.Job
	task    abi.Event

	records       [2]abi.Record
	secrets       [2]string
	channels      [4]string
	addresses     [1]abi.Address
	reads         [2]string
	writes        [2]abi.Write
	drops         [2]abi.Drop
	tasks         [2]abi.Task
	tallies       [1]abi.Total
	adds          [2]abi.Add
	deliveries    [2]abi.Delivery
	notes         [2]note
	sends, spared [2]send
	entries       [2]entry
}

// reset makes d a new decision whose lists start out in its scratch.
func (d *decision) reset(c *Core) {
	*d, c.text = decision{core: c}, c.text[:0]
	in, out, room := &d.in, &d.out, &d.room
	in.Records, in.Secrets, in.Site.Channels, in.Facts.Addresses = room.records[:0], room.secrets[:0], room.channels[:0], room.addresses[:0]
	out.Reads, out.Writes, out.Drops, out.Tasks = room.reads[:0], room.writes[:0], room.drops[:0], room.tasks[:0]
	out.Tallies, out.Adds = room.tallies[:0], room.adds[:0]
}

// newSession returns the decision's one session, empty.
func (d *decision) newSession() *session {
	s := &d.room.session
	*s = session{}
	s.Deliveries, s.notes = d.room.deliveries[:0], d.room.notes[:0]
	return s
}

// newHistory returns the decision's one history, empty.
func (d *decision) newHistory(name string) *history {
	h := &d.room.history
	*h = history{name: name, sends: d.room.sends[:0], spared: d.room.spared[:0]}
	h.sessions.entries = d.room.entries[:0]
	return h
}

// textFrom returns what has been added to the core's text since it had a length. Like a
// string of the input, the result is overwritten by the next call: clone what is to last.
func (c *Core) textFrom(length int) string {
	return unsafe.String(unsafe.SliceData(c.text[length:]), len(c.text)-length)
}

// encodeStored is abi.EncodeStored without an allocation.
func (d *decision) encodeStored(m abi.Message) string {
	c, from := d.core, len(d.core.text)
	c.text = c.codec.Append(append(c.text, abi.Format), m)
	return c.textFrom(from)
}

// join concatenates without an allocation.
func (d *decision) join(parts ...string) string {
	c, from := d.core, len(d.core.text)
	for _, part := range parts {
		c.text = append(c.text, part...)
	}
	return c.textFrom(from)
}

// equal is == for long strings, which Go's runtime compares a byte at a time in WebAssembly.
func equal(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for ; len(a) >= 8; a, b = a[8:], b[8:] {
		if *(*uint64)(unsafe.Pointer(unsafe.StringData(a))) != *(*uint64)(unsafe.Pointer(unsafe.StringData(b))) {
			return false
		}
	}
	return a == b
}
