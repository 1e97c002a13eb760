// Package domainkey keeps the DKIM keys of verified domains where mail gateways
// find them. A key is sealed with the job key, and bound to its tenant and domain.
package domainkey

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"fmt"

	"verifyd/core/abi"
	"verifyd/core/seal"
	"verifyd/store"
)

// Partition holds the keys. It is that of the tenants, with whom they change.
const Partition store.Partition = 0

// bits is what RFC 8301 §3.2 recommends, and the most that fits a usual DNS answer.
const bits = 2048

// Record names the key of a tenant's domain.
func Record(tenant, domain string) string { return "dkim:" + tenant + ":" + domain }

// Generate returns a new key's public half, in DER, and its sealed private half.
func Generate(jobKey seal.Key, tenant, domain string) (public []byte, sealed string, err error) {
	key, err := rsa.GenerateKey(rand.Reader, bits)
	if err != nil {
		return nil, "", err
	}
	public, err = x509.MarshalPKIXPublicKey(&key.PublicKey)
	return public, string(jobKey.SealFresh(x509.MarshalPKCS1PrivateKey(key), Record(tenant, domain))), err
}

type record struct{ selector, sealed string }

func (r *record) Fields(c *abi.Codec) {
	c.String(1, &r.selector)
	c.String(2, &r.sealed)
}

// Encode returns the value of a key's record.
func Encode(selector, sealed string) string { return abi.EncodeStored(&record{selector, sealed}) }

// Read returns a key and its selector. The key is nil unless the domain is the tenant's and verified.
func Read(ctx context.Context, s store.Store, jobKeys seal.Keys, tenant, domain string) (string, *rsa.PrivateKey, error) {
	stored, err := store.Get(ctx, s, Partition, Record(tenant, domain))
	if err != nil || stored.Version == store.Absent {
		return "", nil, err
	}
	var r record
	if err := abi.DecodeStored(stored.Value, &r); err != nil {
		return "", nil, err
	}
	der, err := jobKeys.Open(r.sealed, stored.Name)
	if err != nil {
		return "", nil, fmt.Errorf("the DKIM key of %s: %w", domain, err)
	}
	key, err := x509.ParsePKCS1PrivateKey([]byte(der))
	return r.selector, key, err
}
