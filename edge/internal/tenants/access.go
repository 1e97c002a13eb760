package tenants

import (
	"context"

	"verifyd/core/abi"
	"verifyd/edge/internal/engine"
	"verifyd/edge/internal/web"
	"verifyd/store"
)

// An Account is a tenant ready for use in requests. It must not be changed.
type Account struct {
	*Tenant
	Policy *engine.Policy
	// key is the one that opened the account, if any.
	key *Key
}

func newAccount(t *Tenant) *Account {
	policy := t.Settings
	policy.Revoked = t.Revoked
	policy.AllowedSMSSenders, policy.Delegated = nil, nil // No event needs them.
	for _, d := range t.Domains {
		if d.Verified() {
			policy.VerifiedDomains = append(policy.VerifiedDomains, d.Name)
		}
	}
	for _, w := range t.Webhooks {
		if !w.Gone {
			policy.Webhooks = append(policy.Webhooks, abi.Subscription{Endpoint: w.ID, Events: w.Events})
		}
	}
	return &Account{Tenant: t, Policy: engine.NewPolicy(policy)}
}

// Authenticate returns the account that an API key opens.
func (d *Directory) Authenticate(ctx context.Context, secret string) (*Account, error) {
	return d.authenticate(ctx, hashKey(secret), true)
}

// SignIn returns the account that a dashboard key or a support key opens, and the key.
func (d *Directory) SignIn(ctx context.Context, secret string) (*Account, Key, error) {
	account, err := d.authenticate(ctx, hashKey(secret), false)
	if err != nil {
		return nil, Key{}, err
	}
	return account, *account.key, nil
}

func (d *Directory) authenticate(ctx context.Context, hash string, forAPI bool) (*Account, error) {
	account, err := d.byKey.get(hash, func(last *Account) (*Account, error) {
		var likely string
		if last != nil {
			likely = last.ID
		}
		t, err := d.readByKey(ctx, hash, likely)
		if err == nil && d.seed.APIKey != "" && hash == hashKey(d.seed.APIKey) && (t == nil || !d.seeded.Load()) {
			if err = d.reseed(ctx); err == nil {
				t, err = d.readByKey(ctx, hash, DefaultID)
			}
		}
		switch {
		case err != nil:
			return nil, err
		case t == nil:
			return nil, &abi.Refusal{Code: web.Unauthorized, Message: "the key is not known, or has been revoked"}
		case t.Revoked:
			return nil, &abi.Refusal{Code: web.Unauthorized, Message: "the key's tenant has been revoked"}
		}
		account := newAccount(t)
		account.key = t.liveKey(hash)
		return account, nil
	})
	if err == nil && !account.key.opens(forAPI) {
		return nil, &abi.Refusal{Code: web.Unauthorized, Message: "an API key opens only the API, and a dashboard key only the dashboard"}
	}
	return account, err
}

// readByKey returns the tenant of a live key, or nil. It takes one round trip if that is the likely tenant, and else two.
func (d *Directory) readByKey(ctx context.Context, hash, likely string) (t *Tenant, err error) {
	results, err := d.store.Commit(ctx, store.Txn{Partition: partition, Reads: []store.Read{{Name: keyRecord(hash)}, {Name: tenantRecord(likely)}}})
	if err != nil || results[0].Committed {
		return nil, err
	}
	var id string
	if err := decode(results[0].Current[0], &id); err != nil {
		return nil, err
	}
	if id == likely {
		err = decode(results[0].Current[1], &t)
	} else {
		t, _, err = d.read(ctx, id)
	}
	if err != nil || t == nil || t.liveKey(hash) == nil {
		return nil, err
	}
	return t, nil
}

// Account returns a tenant's account, revoked or not.
func (d *Directory) Account(ctx context.Context, id string) (*Account, error) {
	return d.byID.get(id, func(*Account) (*Account, error) {
		t, err := d.Get(ctx, id)
		if err != nil {
			return nil, err
		}
		return newAccount(t), nil
	})
}

// Policy implements engine.PolicyOf.
func (d *Directory) Policy(ctx context.Context, id string) (*engine.Policy, error) {
	account, err := d.Account(ctx, id)
	if err != nil {
		return nil, err
	}
	return account.Policy, nil
}
