package abi

// The statuses of a session. All but the first two are final.
const (
	Pending   = "pending"
	Delivered = "delivered"
	Verified  = "verified"
	Failed    = "failed"
	Expired   = "expired"
	Cancelled = "cancelled"
)

// MaxTTLSeconds is the longest that a session lives.
const MaxTTLSeconds = 900

// The shortest and the longest that any code is.
const (
	MinCodeLength = 4
	MaxCodeLength = 10
)

// Final reports whether the session is over.
func (s *Session) Final() bool { return s.Status != Pending && s.Status != Delivered }

// VerifiedAt is when the session was verified, or zero.
func (s *Session) VerifiedAt() int64 {
	if s.Status != Verified {
		return 0
	}
	return s.EndedAt
}

// AllTries returns the delivery's tries and failure receipts, oldest first, whether or not Tries is set.
func (d *Delivery) AllTries() []Try {
	if d.Tries != nil {
		return d.Tries.List
	}
	return d.Outcome.AllTries()
}

// InDoubt reports whether the code may have arrived, though no carrier says so.
func (d *Delivery) InDoubt() bool { return d.Outcome.Doubt && d.Outcome.Result != OutcomeDelivered }
