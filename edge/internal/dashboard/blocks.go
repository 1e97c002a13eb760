package dashboard

import (
	"cmp"

	"verifyd/core/abi"
	"verifyd/edge/internal/web"
)

// A guardView is the state of one tenant's pumping guard.
type guardView struct {
	*abi.Guard
	Tenant, Currency string
	// Stops is false if the guard only observes, or is off.
	Stops bool
}

// Money writes an amount with the site's currency.
func (g guardView) Money(amount int64) string {
	return money(amount, g.Currency) + "\u00a0" + g.Currency
}

// Trickle says what still passes a block.
func (guardView) Trickle(b abi.Block) string {
	if b.Sends == 0 {
		return "Nothing passes."
	}
	return "It lets " + count(b.Sends) + " through every " + lapse(b.Every) + "."
}

func (d *Dashboard) guardOf(v *visit, tenant string) (guardView, error) {
	view := guardView{Tenant: tenant, Currency: cmp.Or(d.Engine.Site.Prices, &abi.DefaultPrices).Currency}
	policy, err := d.Tenants.Policy(v.ctx, tenant)
	if err == nil {
		view.Stops = cmp.Or(policy.Fraud.Guard, abi.GuardBlock) == abi.GuardBlock
		view.Guard, err = d.Engine.Guard(v.ctx, tenant, policy)
	}
	return view, err
}

func (d *Dashboard) blocksPage(v *visit) error {
	view, err := d.guardOf(v, v.Tenant.ID)
	if err != nil {
		return err
	}
	return show(v, "blocks", "Blocked prefixes", view)
}

func (d *Dashboard) unblock(v *visit) error {
	if !v.MayUnblock() {
		return &abi.Refusal{Code: abi.Blocked, Message: "only the operator can lift a block, unless it delegates unblock to you"}
	}
	prefix := v.Typed("prefix")
	if prefix == "" {
		return web.Invalid("prefix", "is required")
	}
	policy, err := d.Tenants.Policy(v.ctx, v.Tenant.ID)
	if err == nil {
		_, err = d.Engine.Do(v.ctx, abi.Event{Tenant: v.Tenant.ID, Unblock: prefix}, policy)
	}
	if err == nil {
		d.Tenants.NoteUnblock(v.ctx, v.Tenant.ID, prefix)
	}
	return v.done(err, "blocks", "unblocked")
}
