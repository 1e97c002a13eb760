package main

import (
	"context"
	"strings"

	"verifyd/core/abi"
	"verifyd/delivery"
	emailsmtp "verifyd/email-smtp"
	"verifyd/internal/domainkey"
)

type emailCommand struct {
	gatewayFlags
	relayFlags
	mailFlags
}

func (c *emailCommand) Run(ctx context.Context, term terminal) error {
	return c.runAlone(ctx, term, abi.Email, c.routes(&c.mailFlags))
}

// hasSMTP is false for a blank --smtp, which is how a script or a file says that there is no mail.
func (r *relayFlags) hasSMTP() bool { return strings.TrimSpace(strings.Join(r.SMTP, "")) != "" }

func (r *relayFlags) routes(m *mailFlags) opener {
	return func(n *node) ([]*delivery.Route, error) {
		urls, err := revealAll("--smtp", r.SMTP)
		if err != nil {
			return nil, err
		}
		return emailsmtp.Open(emailsmtp.Config{URLs: urls, From: m.EmailFrom, DomainKey: n.domainKey, Store: n.store, Log: n.log, Metrics: n.metrics})
	}
}

func (n *node) domainKey(ctx context.Context, tenant, domain string) (*emailsmtp.DomainKey, error) {
	selector, key, err := domainkey.Read(ctx, n.store, n.jobKeys, tenant, domain)
	if key == nil {
		return nil, err
	}
	return &emailsmtp.DomainKey{Selector: selector, Signer: key}, nil
}
