package hooks

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"verifyd/core/abi"
	"verifyd/core/seal"
	"verifyd/edge/internal/tenants"
	"verifyd/edge/internal/web"
)

const maxSecret = 256

// signedSystem returns the system of a name, if it has a signing secret.
func signedSystem(name string) (system, error) {
	for _, sys := range systems {
		if sys.signing != nil && strings.EqualFold(sys.name, name) {
			return sys, nil
		}
	}
	return system{}, web.Invalid("system", "must be supabase or zitadel; Logto and the others use an API key")
}

func indexOf(t *tenants.Tenant, system string) int {
	return slices.IndexFunc(t.Hooks, func(h tenants.Hook) bool { return strings.EqualFold(h.System, system) })
}

// Set gives a tenant a system's signing secret, in place of any that it has. If the
// secret is empty and the system takes one of ours, Set makes one, which is never shown again.
func (s *Service) Set(ctx context.Context, tenant, system, secret string) (hook tenants.Hook, made string, err error) {
	sys, err := signedSystem(system)
	if err != nil {
		return hook, "", err
	}
	if secret == "" && sys.signing.newSecret != nil {
		made = sys.signing.newSecret()
		secret = made
	}
	if len(secret) > maxSecret {
		return hook, "", web.Invalid("secret", "is longer than 256 characters")
	}
	// It may be pasted from JSON or from a file of variables.
	key, err := sys.signing.key(strings.Trim(secret, " \t\r\n\"'"))
	if err != nil {
		return hook, "", err
	}
	sealed := s.sealing()[0].SealFresh(key, tenants.HookName(tenant, sys.name))
	hook = tenants.Hook{System: sys.name, SealedSecret: sealed, SetAt: tenants.Now()}
	_, err = s.Tenants.Update(ctx, tenant, func(t *tenants.Tenant) error {
		if i := indexOf(t, sys.name); i >= 0 {
			t.Hooks[i] = hook
		} else {
			t.Hooks = append(t.Hooks, hook)
		}
		return nil
	})
	if err != nil {
		return tenants.Hook{}, "", err
	}
	s.Log.Info("signing secret set", "tenant", tenant, "system", sys.name)
	return hook, made, nil
}

// Remove takes a system's secret away, which closes its route.
func (s *Service) Remove(ctx context.Context, tenant, system string) (hook tenants.Hook, err error) {
	_, err = s.Tenants.Update(ctx, tenant, func(t *tenants.Tenant) error {
		i := indexOf(t, system)
		if i < 0 {
			return &abi.Refusal{Code: abi.NotFound, Message: fmt.Sprintf("there is no signing secret for %.80q", system)}
		}
		hook = t.Hooks[i]
		t.Hooks = slices.Delete(t.Hooks, i, i+1)
		return nil
	})
	if err == nil {
		s.Log.Info("signing secret removed", "tenant", tenant, "system", hook.System)
	}
	return hook, err
}

func (s *Service) sealing() seal.Keys { return seal.DeriveKeys(s.Engine.Secrets, seal.ForSessions) }

// key opens the HMAC key of a tenant's hook.
func (s *Service) key(t *tenants.Tenant, system string) ([]byte, error) {
	i := indexOf(t, system)
	if i < 0 {
		return nil, errMismatch
	}
	key, err := s.sealing().Open(string(t.Hooks[i].SealedSecret), tenants.HookName(t.ID, system))
	if err != nil {
		return nil, fmt.Errorf("tenant %s: the secret of the %s hook: %w", t.ID, system, err)
	}
	return []byte(key), nil
}
