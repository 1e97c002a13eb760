package rules

import (
	"crypto/sha256"

	"verifyd/core/abi"
)

// A claim ties an idempotency key to the order that first used it.
type claim struct {
	fingerprint string
	session     string
}

func (k *claim) Fields(c *abi.Codec) {
	c.String(1, &k.fingerprint)
	c.String(2, &k.session)
}

// readClaim moves the decision to the partition of the start's key. The claim is empty if there is none.
func (d *decision) readClaim() (name string, k claim, refusal *abi.Refusal) {
	name = d.recordOfText("i:", d.in.Event.Start.IdempotencyKey)
	d.out.Partition = int64(abi.PartitionOf(name))
	_, refusal = d.read(name, &k)
	return name, k, refusal
}

// claimKey ties the start's key to newID, unless it is tied to a session other than void.
func (d *decision) claimKey(o *order, newID, void string) *abi.Refusal {
	sum := sha256.Sum256(abi.Append(nil, o))
	fingerprint := string(sum[:16])
	name, k, refusal := d.readClaim()
	switch {
	case refusal != nil:
		return refusal
	case k.session == "" || k.session == void:
		k = claim{fingerprint: fingerprint, session: newID}
		// The session is made after the claim, so it outlasts it.
		d.write(name, &k, "", d.in.Now+o.ttlSeconds*second+d.in.Site.Retention)
	case k.fingerprint != fingerprint:
		return &abi.Refusal{
			Code: abi.IdempotencyConflict, Field: "Idempotency-Key",
			Message: "this Idempotency-Key was used with a different request; use a new key for each new request",
		}
	}
	d.askAgain(nil)
	d.out.Then.Session = k.session
	return nil
}

// voidSession keeps a refused start's id from ever being a session, and then frees its key.
// Otherwise a repeat that has read the claim could still make a session that no key leads to.
func (d *decision) voidSession(id string, refusal *abi.Refusal) {
	d.write(d.sessionRecord(id), &session{void: true}, "", d.in.Now+minute)
	d.askAgain(&abi.Admission{Decided: true, Refusal: refusal})
}

// releaseKey unties the start's key from a void session, and answers with the
// refusal. A repeat that only found the session void has none, and starts afresh.
func (d *decision) releaseKey(o *order, void string, answer *abi.Refusal) *abi.Refusal {
	if answer == nil {
		return d.claimKey(o, d.newID(o), void)
	}
	name, k, refusal := d.readClaim()
	if refusal == nil && k.session == void {
		d.out.Writes = append(d.out.Writes, abi.Write{Name: name})
	}
	return answer
}
