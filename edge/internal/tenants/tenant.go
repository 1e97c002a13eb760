// Package tenants keeps tenants, their settings and their keys in the store.
package tenants

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"verifyd/core/abi"
	"verifyd/edge/internal/web"
	"verifyd/internal/domainkey"
	"verifyd/store"
)

// All of this package's records share a partition, so that a tenant, its keys
// and the list of tenants change together.
const (
	partition  = domainkey.Partition
	listRecord = "tenants"
)

func tenantRecord(id string) string { return "tenant:" + id }
func keyRecord(hash string) string  { return "key:" + hash }

const maxName = 100

var idPattern = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]{0,62}$`)

// IsID reports whether a text can be a tenant's id.
func IsID(text string) bool { return idPattern.MatchString(text) }

// A Tenant is one customer. Its JSON is the stored form.
type Tenant struct {
	ID        string    `json:"id"`
	Name      string    `json:"name"`
	CreatedAt time.Time `json:"created_at"`
	// Revoked stops all its keys. A tenant is never deleted, so that its id can
	// never give someone else its sessions.
	Revoked  bool       `json:"revoked"`
	Settings abi.Policy `json:"settings"`
	// OperatorValues holds the operator's value of each limit, rule and sender that the tenant has
	// changed. Any other setting is the operator's as it stands.
	OperatorValues Values    `json:"operator_values,omitempty"`
	Keys           []Key     `json:"keys"`
	Domains        []Domain  `json:"domains,omitempty"`
	Webhooks       []Webhook `json:"webhooks,omitempty"`
	// Hooks holds the signing secrets of sign-in systems.
	Hooks []Hook `json:"hooks,omitempty"`
	// Services are in the order of their SIDs, and DeletedServices lists SIDs, oldest first.
	Services        []Service `json:"services,omitempty"`
	DeletedServices []string  `json:"deleted_services,omitempty"`
	// SeededSender is the last --sms-sender that was applied.
	SeededSender string `json:"seeded_sender,omitempty"`
}

// clone returns a copy that shares nothing.
func (t *Tenant) clone() *Tenant { return fromJSON[*Tenant](toJSON(t)) }

func checkName(name string) error {
	if utf8.RuneCountInString(name) > maxName {
		return web.Invalid("name", "is longer than 100 characters")
	}
	if strings.ContainsFunc(name, unicode.IsControl) {
		return web.Invalid("name", "must be one line, without control characters")
	}
	return nil
}

func notFound(kind, id string) *abi.Refusal {
	return &abi.Refusal{Code: abi.NotFound, Message: fmt.Sprintf("there is no %s %.80q", kind, id)}
}

// encode returns a record's value: the format version, then JSON.
func encode[T any](v T) string { return string(rune(abi.Format)) + string(toJSON(v)) }

// decode fills v from a record, and leaves it alone if there is none.
func decode[T any](r store.Record, v *T) error {
	if r.Version == store.Absent {
		return nil
	}
	data, err := abi.StripFormat(r.Value)
	if err == nil {
		err = json.Unmarshal([]byte(data), v)
	}
	if err != nil {
		return fmt.Errorf("record %s: %w", r.Name, err)
	}
	return nil
}

// Now returns the time as tenants' records keep it.
func Now() time.Time { return time.Now().UTC().Truncate(time.Second) }
