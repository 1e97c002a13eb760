package abi

import (
	"encoding/binary"
	"errors"
	"strconv"
)

// The usual field has a tag and a length of one byte each. Those cases stand
// first and call nothing.

func (c *Codec) string(num uint64, v *string) {
	tag := num<<3 | wireBytes
	if !c.decoding {
		if size := len(*v); tag|uint64(size) < 0x80 {
			c.out = append(c.out, byte(tag), byte(size))
		} else {
			c.putVarints(tag, uint64(size))
		}
		c.out = append(c.out, *v...)
		return
	}
	if c.tag != tag && !c.seek(num, wireBytes) {
		return
	}
	if rest := c.in[c.at:c.end]; len(rest) > 0 && int(rest[0]) < min(0x80, len(rest)) {
		size := 1 + int(rest[0])
		*v, c.at = rest[1:size], c.at+size
	} else {
		*v = c.take(c.takeVarint())
	}
	if !c.nextIsPlain() {
		c.next()
	}
}

func (c *Codec) int(num uint64, v *int64) {
	tag := num<<3 | wireVarint
	switch {
	case c.decoding:
		if c.tag == tag || c.seek(num, wireVarint) {
			if *v = int64(c.takeVarint()); !c.nextIsPlain() {
				c.next()
			}
		}
	case tag|uint64(*v) < 0x80:
		c.out = append(c.out, byte(tag), byte(*v))
	case tag < 0x80 && *v >= 1<<35 && *v < 1<<42: // A time in milliseconds.
		n := *v
		c.out = append(c.out, byte(tag), byte(n)|0x80, byte(n>>7)|0x80, byte(n>>14)|0x80, byte(n>>21)|0x80, byte(n>>28)|0x80, byte(n>>35))
	default:
		c.putVarints(tag, uint64(*v))
	}
}

func (c *Codec) putVarints(tag, n uint64) {
	for ; tag >= 0x80; tag >>= 7 {
		c.out = append(c.out, byte(tag)|0x80)
	}
	c.out = append(c.out, byte(tag))
	for ; n >= 0x80; n >>= 7 {
		c.out = append(c.out, byte(n)|0x80)
	}
	c.out = append(c.out, byte(n))
}

// putMessage leaves one byte for the length and makes room afterwards if the
// message turns out to need more.
func (c *Codec) putMessage(num uint64, m Message, keepEmpty bool) {
	mark := len(c.out)
	if tag := num<<3 | wireBytes; tag < 0x80 {
		c.out = append(c.out, byte(tag), 0)
	} else {
		c.putVarints(tag, 0)
	}
	start := len(c.out)
	m.Fields(c)
	switch size := len(c.out) - start; {
	case size == 0 && !keepEmpty:
		c.out = c.out[:mark]
	case size < 0x80:
		c.out[start-1] = byte(size)
	default:
		var length [binary.MaxVarintLen64]byte
		n := binary.PutUvarint(length[:], uint64(size))
		c.out = append(c.out, length[1:n]...)
		copy(c.out[start+n-1:], c.out[start:start+size])
		copy(c.out[start-1:], length[:n])
	}
}

// takeFields reads a message that runs from here to end.
func (c *Codec) takeFields(end int, m Message) {
	if c.end, c.tag = end, 8; !c.nextIsPlain() {
		c.next()
	}
	m.Fields(c)
	for c.tag != noTag {
		c.skip()
	}
}

func (c *Codec) takeMessage(m Message) {
	size, end, tag := c.takeVarint(), c.end, c.tag
	if size > uint64(end-c.at) {
		c.failShort(size)
		return
	}
	if c.takeFields(c.at+int(size), m); c.err == nil {
		if c.end, c.tag = end, tag; !c.nextIsPlain() {
			c.next()
		}
	}
}

// seek skips unknown fields below num and reports whether num is next.
func (c *Codec) seek(num, wire uint64) bool {
	for c.tag < num<<3 {
		c.skip()
	}
	if c.tag == num<<3|wire {
		return true
	}
	if c.reached(num) {
		c.fail("has the wrong wire type")
	}
	return false
}

// nextIsPlain moves on to the end of a message, or to a tag of one byte that is in order. It is small enough to be inlined.
func (c *Codec) nextIsPlain() bool {
	if c.at >= c.end {
		c.tag = noTag
		return true
	}
	tag := uint64(c.in[c.at])
	if tag >= 0x80 || tag < c.tag {
		return false
	}
	c.at, c.tag = c.at+1, tag
	return true
}

// next reads the tag of the following field, where nextIsPlain could not.
func (c *Codec) next() {
	tag := c.takeVarint()
	if tag|7 < c.tag || tag == noTag || c.err != nil {
		c.fail("is followed by a field out of order")
		return
	}
	c.tag = tag
}

func (c *Codec) skip() {
	switch c.tag & 7 {
	case wireVarint:
		c.takeVarint()
	case wireBytes:
		c.take(c.takeVarint())
	case wireFixed64:
		c.take(8)
	case wireFixed32:
		c.take(4)
	default:
		c.fail("has an unknown wire type")
	}
	if !c.nextIsPlain() {
		c.next()
	}
}

func (c *Codec) takeVarint() uint64 {
	in := c.in[c.at:c.end]
	if len(in) > 0 && in[0] < 0x80 {
		c.at++
		return uint64(in[0])
	}
	if len(in) >= 6 && in[1]&in[2]&in[3]&in[4]&^in[5] >= 0x80 { // A time in milliseconds.
		c.at += 6
		return uint64(in[0]&0x7f) | uint64(in[1]&0x7f)<<7 | uint64(in[2]&0x7f)<<14 | uint64(in[3]&0x7f)<<21 | uint64(in[4]&0x7f)<<28 | uint64(in[5])<<35
	}
	var v uint64
	for i := range min(len(in), binary.MaxVarintLen64) {
		v |= uint64(in[i]&0x7f) << (7 * uint(i) & 63)
		if in[i] < 0x80 {
			c.at += i + 1
			return v
		}
	}
	c.fail("has a truncated or overlong number")
	return 0
}

func (c *Codec) take(n uint64) string {
	if n > uint64(c.end-c.at) {
		c.failShort(n)
		return ""
	}
	c.at += int(n)
	return c.in[c.at-int(n) : c.at]
}

func (c *Codec) failShort(n uint64) {
	c.fail("needs " + strconv.FormatUint(n, 10) + " bytes, but " + strconv.Itoa(c.end-c.at) + " are left")
}

// fail keeps the first error and ends the input.
func (c *Codec) fail(what string) {
	if c.err == nil {
		c.err = errors.New("abi: field " + strconv.FormatUint(c.tag>>3, 10) + " " + what)
	}
	c.at, c.tag = c.end, noTag
}
