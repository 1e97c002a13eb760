package dashboard

import (
	"time"

	"verifyd/edge/internal/hooks"
)

// A hookView is a sign-in system that signs its requests.
type hookView struct {
	System, Label, Hint, Path string
	// SetAt is zero while the tenant has no secret for it.
	SetAt time.Time
}

func hooksPage(v *visit) error {
	views := []hookView{
		{System: "supabase", Label: "Supabase", Hint: "The secret of its Send SMS hook, which starts with v1,whsec_. Leave this empty to have a new one made."},
		{System: "zitadel", Label: "Zitadel", Hint: "The signing key that Zitadel gives for its HTTP SMS provider."},
	}
	for i, view := range views {
		views[i].Path = hooks.Path(view.System, v.Tenant.ID)
		for _, hook := range v.Tenant.Hooks {
			if hook.System == view.System {
				views[i].SetAt = hook.SetAt
			}
		}
	}
	return show(v, "hooks", "Sign-in systems", views)
}

func (d *Dashboard) setHook(v *visit) error {
	hook, made, err := d.Hooks.Set(v.ctx, v.Tenant.ID, v.Typed("system"), v.Typed("secret"))
	if made == "" {
		return v.done(err, "hooks", "saved")
	}
	v.Tenant.Hooks, v.Secret = append(v.Tenant.Hooks, hook), made
	return hooksPage(v)
}

func (d *Dashboard) removeHook(v *visit) error {
	_, err := d.Hooks.Remove(v.ctx, v.Tenant.ID, v.Typed("system"))
	return v.done(err, "hooks", "removed")
}
