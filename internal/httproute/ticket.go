package httproute

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"time"

	"verifyd/core/abi"
	"verifyd/core/seal"
	"verifyd/delivery"
	"verifyd/store"
)

const (
	// grace is how long after its code has expired a message's report still reaches the session's history.
	grace = 5 * time.Minute
	// A token is its expiry in Unix seconds, and random bytes.
	expiryBytes, randomBytes = 4, 16
	// TokenLength is the length of every token.
	TokenLength = ((expiryBytes+randomBytes)*8 + 5) / 6
)

// TicketPrefix starts the name of a ticket's record.
const TicketPrefix = "report:"

// A Ticket is all that an edge needs to check and read the reports on one message,
// so that no edge needs a provider's settings. It is stored before the request leaves,
// and the provider gets only its token: Vonage takes no URL of over 100 characters.
type Ticket struct {
	Tenant   string `json:"tenant"`
	Session  string `json:"session"`
	Delivery int64  `json:"delivery"`
	Route    string `json:"route"`
	// Provider and Overrides are the scheme of the route's URL, and its options that judge codes.
	Provider  string `json:"provider"`
	Overrides string `json:"overrides,omitempty"`
	// Secret checks the signature, if there is one.
	Secret string `json:"secret,omitempty"`
	// Detail is what else the provider's reader needs.
	Detail string `json:"detail,omitempty"`
}

// Tickets are kept in the store, sealed with the job key. The zero value issues none.
type Tickets struct {
	Store store.Store
	Keys  seal.Keys
}

// Errors of Find.
var (
	ErrUnknown = errors.New("no message has this token")
	ErrExpired = errors.New("the token has expired")
)

// Issue stores a ticket for a job's try at an account, and returns its token. If
// that fails it returns "", since a message without reports is better than none.
func (ts Tickets) Issue(ctx context.Context, a *Account, job *abi.Job, secret, detail string) (token string) {
	if ts.Store == nil || len(ts.Keys) == 0 {
		return ""
	}
	expiry := time.UnixMilli(job.ExpiresAt).Add(grace)
	token = base64.RawURLEncoding.EncodeToString(append(binary.BigEndian.AppendUint32(nil, uint32(expiry.Unix())), random(randomBytes)...))
	plain, _ := json.Marshal(Ticket{ // Strings and numbers always encode.
		Tenant: job.Tenant, Session: job.Session, Delivery: job.Delivery,
		Route: a.Name, Provider: a.Provider, Overrides: delivery.FormatOverrides(a.Overrides), Secret: secret, Detail: detail,
	})
	partition, name := Place(TicketPrefix, token)
	value := string([]byte{abi.Format}) + string(ts.Keys[0].SealFresh(plain, name))
	write := store.Put(name, value, max(time.Until(expiry), time.Second))
	if _, err := ts.Store.Commit(ctx, store.Txn{Partition: partition, Writes: []store.Write{write}}); err != nil {
		return ""
	}
	return token
}

// Find returns a token's ticket. Only a token that may be live costs a read.
func (ts Tickets) Find(ctx context.Context, token string) (*Ticket, error) {
	raw, err := base64.RawURLEncoding.DecodeString(token)
	if err != nil || len(raw) != expiryBytes+randomBytes {
		return nil, ErrUnknown
	}
	switch left := time.Until(time.Unix(int64(binary.BigEndian.Uint32(raw)), 0)); {
	case left < 0:
		return nil, ErrExpired
	case left > 24*time.Hour:
		return nil, ErrUnknown
	}
	partition, name := Place(TicketPrefix, token)
	record, err := store.Get(ctx, ts.Store, partition, name)
	if err != nil {
		return nil, err
	}
	if record.Version == store.Absent {
		return nil, ErrUnknown
	}
	return ts.Open(record)
}

// Open returns the ticket in a record.
func (ts Tickets) Open(record store.Record) (*Ticket, error) {
	sealed, err := abi.StripFormat(record.Value)
	if err != nil {
		return nil, err
	}
	plain, err := ts.Keys.Open(sealed, record.Name)
	if err != nil {
		return nil, err
	}
	ticket := new(Ticket)
	return ticket, json.Unmarshal([]byte(plain), ticket)
}

// Place returns where the record for a token is kept. Its name does not reveal the token.
func Place(prefix, token string) (store.Partition, string) {
	sum := sha256.Sum256([]byte(token))
	return store.Partition(sum[0]), prefix + hex.EncodeToString(sum[:16])
}

func random(n int) []byte {
	b := make([]byte, n)
	rand.Read(b)
	return b
}
