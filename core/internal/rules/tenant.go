package rules

import (
	"strings"

	"verifyd/core/abi"
)

// A knownTenant is what a Core has worked out for a tenant's earlier events. Several
// tenants may share one, so each part is checked against the input before it is used.
type knownTenant struct {
	// policy is the decoded form of encoded. It must not be changed.
	encoded string
	policy  *abi.Policy

	usage, conversion counterName
}

// recallTenant gives the decision its tenant's settings.
func (d *decision) recallTenant() error {
	c := d.core
	d.tenant = &c.tenants[int(abi.PartitionOf(d.in.Event.Tenant))%len(c.tenants)]
	if d.tenant.policy == nil || !equal(d.tenant.encoded, d.in.Policy) {
		encoded, policy := strings.Clone(d.in.Policy), new(abi.Policy)
		if err := c.codec.Decode(encoded, policy); err != nil {
			return err
		}
		d.tenant.encoded, d.tenant.policy = encoded, policy
	}
	d.policy = d.tenant.policy
	return nil
}

// A counterName is the last name that was built for a counter. None changes within an hour.
type counterName struct {
	subject string
	hour    int64
	name    string
}

// of returns build(subject, at).
func (n *counterName) of(build func(subject string, at int64) string, subject string, at int64) string {
	if n.name == "" || n.hour != at/hour || n.subject != subject {
		*n = counterName{strings.Clone(subject), at / hour, build(subject, at)}
	}
	return n.name
}
