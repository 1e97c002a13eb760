package main

import (
	"context"
	"fmt"
	"net/http"

	"verifyd/core/abi"
	"verifyd/core/seal"
	"verifyd/delivery"
	"verifyd/edge"
	"verifyd/prompts"
	"verifyd/voicegw"
)

// The most jobs that one process holds at once. The rest wait in the store,
// where another process can take them.
var concurrency = map[string]int{abi.SMS: 1024, abi.Voice: 2000, abi.Email: 256, abi.WhatsApp: 1024}

// An opener makes a channel's routes from the flags.
type opener func(*node) ([]*delivery.Route, error)

// A gateway is a channel, and the way to its routes if the flags name any.
type gateway struct {
	channel string
	// route is the channel's word for one, and flags are those that add one.
	route, flags string
	configured   bool
	open         opener
}

// A trunkOpener is voicegw.Open, or what stands for it.
type trunkOpener func(voicegw.Config) ([]*delivery.Route, error)

// gateways lists every channel.
func (f *siteFlags) gateways(to *carrierFlags, lib *prompts.Library, openTrunks trunkOpener) []gateway {
	smsRoute := "SMSC"
	if len(to.SMSHTTP) > 0 {
		smsRoute = "SMS route"
	}
	return []gateway{
		{abi.SMS, smsRoute, "--smpp or --sms-http", len(to.SMPP)+len(to.SMSHTTP) > 0, to.smsFlags.routes(nil)},
		{abi.Voice, "trunk", "--sip", len(to.SIP) > 0, to.trunkFlags.routes(&f.callFlags, lib, nil, openTrunks)},
		{abi.Email, "mail server", "--smtp", to.hasSMTP(), to.relayFlags.routes(&f.mailFlags)},
		{abi.WhatsApp, "WhatsApp route", "--whatsapp", len(to.WhatsApp) > 0, to.whatsAppFlags.routes(nil)},
	}
}

// newRouter opens a channel's routes, which close with the node.
func (n *node) newRouter(config delivery.Config, open opener) (*delivery.Router, error) {
	routes, err := open(n)
	if err != nil {
		return nil, err
	}
	router, err := delivery.NewRouter(config, routes...)
	if err == nil {
		n.onClose(router.Close)
	}
	return router, err
}

// addGateway has this process deliver a channel's jobs.
func (n *node) addGateway(channel string, f routeFlags, open opener) error {
	config := delivery.Config{Channel: channel, Metrics: n.metrics}
	if f.RouteBy == "conversion" {
		config.Conversions = n.store
	}
	router, err := n.newRouter(config, open)
	if err != nil {
		return err
	}
	worker := &delivery.Worker{
		Store: n.store, Channel: channel, Keys: n.jobKeys, Sender: router, Room: router.Room, Revoked: edge.Revoked(n.store),
		Concurrency: concurrency[channel], Drain: n.drain, Log: n.log,
		Count: func(outcome string) { n.deliveries.WithLabelValues(channel, outcome).Inc() },
	}
	if n.watch != nil {
		worker.Sender = n.watch(router)
	}
	n.background = append(n.background, func(ctx context.Context) error { delivery.Announce(ctx, n.store, channel, router); return nil })
	n.intake = append(n.intake, func(ctx context.Context) error {
		if n.edge != nil {
			worker.Apply = n.edge.Apply
		}
		worker.Run(ctx)
		return nil
	})
	return nil
}

// runAlone runs one gateway as its own process.
func (f *gatewayFlags) runAlone(ctx context.Context, term terminal, channel string, open opener) error {
	jobKeys, err := revealKeys("--job-key", f.JobKey...)
	switch {
	case err != nil:
		return err
	case f.Valkey == "":
		return errNeedsValkey
	case f.Secret == "" && len(jobKeys) == 0:
		return fmt.Errorf("--job-key or --secret is required: jobs are sealed, and the %s gateway must open them", channel)
	}
	return runNode(ctx, term, &f.commonFlags, func(n *node) error {
		if err := n.openStore(ctx, &f.commonFlags, ""); err != nil {
			return err
		}
		for _, key := range jobKeys {
			n.jobKeys = append(n.jobKeys, seal.NewKey(key))
		}
		if err := n.addGateway(channel, f.routeFlags, open); err != nil {
			return err
		}
		if f.AdminListen != "" {
			_, err = n.listen(listener{flag: "--admin-listen", address: f.AdminListen, handler: n.withMetrics(n.withProbes(http.NewServeMux()))})
		}
		return err
	})
}
