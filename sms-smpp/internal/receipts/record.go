package receipts

import (
	"crypto/sha256"
	"encoding/base64"
	"slices"
	"time"

	"verifyd/core/abi"
	"verifyd/store"
)

// maxMessages bounds the messages in a record.
const maxMessages = 16

// A record holds the messages to which an SMSC gave one id: nearly always one.
type record struct {
	messages []message
	// crowdedUntil, in Unix seconds, is set when a message found no room. Until
	// then no receipt with this id can be placed.
	crowdedUntil int64
}

// Fields implements abi.Message.
func (r *record) Fields(c *abi.Codec) {
	abi.Repeated(c, 1, &r.messages)
	c.Int(2, &r.crowdedUntil)
}

// add takes a message in, and reports whether that changed the record. Expired
// messages stay while there is room, because their receipts may still come.
func (r *record) add(m message) bool {
	if len(r.messages) >= maxMessages {
		r.messages = slices.DeleteFunc(r.messages, func(old message) bool { return old.expiry() < m.at })
	}
	switch {
	case len(r.messages) < maxMessages:
		r.messages = append(r.messages, m)
	case r.crowdedUntil < m.expiry():
		r.crowdedUntil = m.expiry() + 60 // The margin spares an SMSC with one id a write for each message.
	default:
		return false
	}
	return true
}

// ttl lasts until the last of the sessions expires.
func (r *record) ttl(now int64) time.Duration {
	end := max(r.crowdedUntil, now)
	for i := range r.messages {
		end = max(end, r.messages[i].expiry())
	}
	return time.Duration(end-now+1) * time.Second
}

// A message is one accepted SMS. There is one in memory for each live session,
// so it leaves out what the reader knows.
type message struct {
	// session is the 16 bytes of the session's UUID.
	session  string
	tenant   string
	delivery int64
	// at is when the SMSC accepted it, in Unix seconds. The session lasts life seconds more.
	at, life int64
	// recipient and sender are as phoneNumber returns them.
	recipient, sender int64
	// reference is empty if it is the record's id, and route if it is the usual one.
	reference, route string
}

// Fields implements abi.Message.
func (m *message) Fields(c *abi.Codec) {
	c.String(1, &m.session)
	c.String(2, &m.tenant)
	c.Int(3, &m.delivery)
	c.Int(4, &m.at)
	c.Int(5, &m.life)
	c.Int(6, &m.recipient)
	c.Int(7, &m.sender)
	c.String(8, &m.reference)
	c.String(9, &m.route)
}

func (m *message) expiry() int64 { return m.at + m.life }

// locate returns where the record of an SMSC's canonical id is kept.
func locate(smsc, id string) (store.Partition, string) {
	sum := sha256.Sum256([]byte(smsc + "\x00" + id))
	return store.Partition(sum[9]), "m:" + base64.RawURLEncoding.EncodeToString(sum[:9])
}

// lookUp returns the transaction whose conflict brings an id's record.
func lookUp(smsc, id string) store.Txn {
	partition, name := locate(smsc, id)
	return store.Txn{Partition: partition, Reads: []store.Read{{Name: name}}}
}
