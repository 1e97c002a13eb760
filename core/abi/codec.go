package abi

import "math"

// Wire types of the Protocol Buffers encoding (protobuf.dev/programming-guides/encoding).
const (
	wireVarint  = 0
	wireFixed64 = 1
	wireBytes   = 2
	wireFixed32 = 5
)

// A Message lists its fields to a Codec, in ascending order of their numbers.
// The one list serves both encoding and decoding, without reflection.
type Message interface {
	Fields(c *Codec)
}

// A Codec reads or writes the Protocol Buffers encoding. It asks one thing more
// of its input than that format does: fields come in ascending order, as every
// common encoder writes them. Unknown fields are skipped. Decoded strings share
// the memory of the input.
//
// In WebAssembly a call costs as much as a field does. So each method below is
// one test that the compiler inlines, and a field that is absent costs no call.
type Codec struct {
	decoding bool
	out      []byte

	in string
	// at is the place in the input after the pending tag, and end that of the message's end.
	at, end int
	// tag is the pending field's number and wire type. It is noTag at the end
	// of a message, and while encoding.
	tag uint64
	err error
}

const noTag = math.MaxUint64

// reached reports whether the input has a field up to num pending.
func (c *Codec) reached(num uint64) bool { return c.tag <= num<<3|7 }

// Append encodes m onto buf.
func Append(buf []byte, m Message) []byte { return new(Codec).Append(buf, m) }

// Encode returns the encoding of m.
func Encode(m Message) string { return string(Append(make([]byte, 0, 256), m)) }

// Decode fills the zero message m from data.
func Decode(data string, m Message) error { return new(Codec).Decode(data, m) }

// Append is the function Append, for a caller that reuses a Codec.
func (c *Codec) Append(buf []byte, m Message) []byte {
	c.decoding, c.out, c.tag = false, buf, noTag
	m.Fields(c)
	return c.out
}

// Decode is the function Decode, for a caller that reuses a Codec. A list in m
// may be empty with room to spare.
func (c *Codec) Decode(data string, m Message) error {
	c.decoding, c.in, c.at, c.err = true, data, 0, nil
	c.takeFields(len(data), m)
	return c.err
}

// String is a string or bytes field.
func (c *Codec) String(num uint64, v *string) {
	if c.tag <= num<<3|7 || *v != "" {
		c.string(num, v)
	}
}

// Int is an int64 field.
func (c *Codec) Int(num uint64, v *int64) {
	if c.tag <= num<<3|7 || *v != 0 {
		c.int(num, v)
	}
}

// Bool is a bool field.
func (c *Codec) Bool(num uint64, v *bool) {
	if c.tag <= num<<3|7 || *v {
		c.bool(num, v)
	}
}

// OptionalInt is an int64 field whose absence, nil, differs from zero.
func (c *Codec) OptionalInt(num uint64, v **int64) {
	if !c.decoding {
		if *v != nil {
			c.int(num, *v)
		}
	} else if c.seek(num, wireVarint) {
		*v = new(int64)
		c.int(num, *v)
	}
}

// Strings is a repeated string field.
func (c *Codec) Strings(num uint64, v *[]string) {
	if c.tag <= num<<3|7 || len(*v) > 0 {
		c.strings(num, v)
	}
}

// Message is a nested message that is left out when it is empty.
func (c *Codec) Message(num uint64, m Message) {
	if !c.decoding {
		c.putMessage(num, m, false)
	} else if c.seek(num, wireBytes) {
		c.takeMessage(m)
	}
}

// pointerTo constrains P to the pointer type of a message struct T.
type pointerTo[T any] interface {
	*T
	Message
}

// Optional is a nested message whose absence, nil, differs from being empty.
func Optional[T any, P pointerTo[T]](c *Codec, num uint64, v **T) {
	if c.tag <= num<<3|7 || *v != nil {
		optional[T, P](c, num, v)
	}
}

// Repeated is a repeated nested message.
func Repeated[T any, P pointerTo[T]](c *Codec, num uint64, v *[]T) {
	if c.tag <= num<<3|7 || *v != nil {
		repeated[T, P](c, num, v)
	}
}

func (c *Codec) bool(num uint64, v *bool) {
	var n int64
	if *v {
		n = 1
	}
	if c.int(num, &n); c.decoding {
		*v = n != 0
	}
}

func (c *Codec) strings(num uint64, v *[]string) {
	if !c.decoding {
		for i := range *v {
			c.string(num, &(*v)[i])
		}
		return
	}
	for c.reached(num) && c.seek(num, wireBytes) {
		*v = append(*v, "")
		c.string(num, &(*v)[len(*v)-1])
	}
}

func optional[T any, P pointerTo[T]](c *Codec, num uint64, v **T) {
	if !c.decoding {
		c.putMessage(num, P(*v), true)
	} else if c.seek(num, wireBytes) {
		*v = new(T)
		c.takeMessage(P(*v))
	}
}

func repeated[T any, P pointerTo[T]](c *Codec, num uint64, v *[]T) {
	if !c.decoding {
		for i := range *v {
			c.putMessage(num, P(&(*v)[i]), true)
		}
		return
	}
	for c.reached(num) && c.seek(num, wireBytes) {
		var zero T
		*v = append(*v, zero)
		c.takeMessage(P(&(*v)[len(*v)-1]))
	}
}
