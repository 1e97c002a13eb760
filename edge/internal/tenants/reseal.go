package tenants

import (
	"context"
	"errors"

	"verifyd/core/abi"
	"verifyd/core/seal"
	"verifyd/internal/domainkey"
)

// Reseal seals a tenant's DKIM keys, webhook and hook secrets and fixed codes with the
// current secret. It names each that none of the edge's secrets opens, and each setting
// that the core refuses, and leaves those as they are.
func (d *Directory) Reseal(ctx context.Context, t *Tenant) (problems []string, err error) {
	for _, f := range t.sealedFields() {
		keys := seal.DeriveKeys(d.engine.Secrets, f.purpose)
		if plain, err := keys.Open(string(*f.value), f.name); err != nil {
			problems = append(problems, f.what+" was sealed with a secret that this server does not have")
		} else if !keys[0].Sealed(string(*f.value)) {
			*f.value = keys[0].SealFresh([]byte(plain), f.name)
		}
	}
	settings, faults, err := d.clean(ctx, t.ID, t.Settings, anyFault)
	if err == nil {
		t.Settings = settings
	} else if refusal, ok := errors.AsType[*abi.Refusal](err); ok && refusal.Code == abi.InvalidRequest {
		return append(problems, refusal.Message), nil
	}
	for _, f := range faults {
		problems = append(problems, f.refusal.Message)
	}
	return problems, err
}

// Problems names what a tenant has stored that cannot be used. It is advice, so a failure gives none.
func (d *Directory) Problems(ctx context.Context, t *Tenant) []string {
	problems, _ := d.Reseal(ctx, t.clone())
	return problems
}

// Opens reports whether one of the edge's secrets opens a domain's DKIM key.
func (d *Directory) Opens(tenant string, domain Domain) bool {
	_, err := seal.DeriveKeys(d.engine.Secrets, seal.ForJobs).Open(string(domain.SealedKey), domainkey.Record(tenant, domain.Name))
	return err == nil
}

// ResealAll stores every tenant resealed, as far as it can be.
func (d *Directory) ResealAll(ctx context.Context) error {
	ids, err := d.IDs(ctx)
	for _, id := range ids {
		_, failure := d.modify(As(ctx, Server), id, true, func(t *Tenant, exists bool) (err error) {
			if !exists {
				return notFound("tenant", id)
			}
			_, err = d.Reseal(ctx, t)
			return err
		})
		if refusal, ok := errors.AsType[*abi.Refusal](failure); !ok || refusal.Code != abi.NotFound {
			err = errors.Join(err, failure)
		}
	}
	return err
}
