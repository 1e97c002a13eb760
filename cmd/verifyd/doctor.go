package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"verifyd/delivery"
	"verifyd/edge"
	"verifyd/prompts"
	"verifyd/store/embedded"
	"verifyd/voicegw"
)

const (
	// doctorPatience is how long a carrier has to answer.
	doctorPatience = 5 * time.Second
	// staleDatabase is the age at which an IP database has missed several updates.
	staleDatabase = 45 * 24 * time.Hour
)

// The doctor takes the flags of serve, so that it checks the very settings that a server gets.
type doctorCommand struct {
	siteFlags
	carrierFlags
}

// A checkUp prints findings, and counts the faults among them.
type checkUp struct {
	out    io.Writer
	faults int
}

func (c *checkUp) say(verdict, subject, finding string) {
	fmt.Fprintf(c.out, "%-5s %s: %s\n", verdict, subject, strings.ReplaceAll(finding, "\n", "\n      "))
}

// judge prints fine, or else err and what to do about it.
func (c *checkUp) judge(subject string, err error, fine, advice string) bool {
	if err == nil {
		c.say("ok", subject, fine)
		return true
	}
	c.fail(subject, err.Error()+"\nFix: "+advice)
	return false
}

func (c *checkUp) fail(subject, finding string) {
	c.faults++
	c.say("FAIL", subject, finding)
}

func (d *doctorCommand) Run(ctx context.Context, term terminal) error {
	c := &checkUp{out: term.out}
	if d.LogLevel != "debug" {
		term.err = io.Discard // The findings say what the logs would.
	}
	err := withNode(term, &d.commonFlags, func(n *node) error {
		d.checkStore(ctx, c, n)
		d.checkFiles(c, n)
		lib, err := loadPrompts(d.Prompts)
		if !c.judge("prompts", err, "all clips of all languages can be read", "add or convert those files; docs/apps/calls.md has the formats") {
			if lib, err = prompts.Load(); err != nil {
				return err
			}
		}
		for _, warning := range lib.Warnings() {
			c.say("WARN", "prompts", warning)
		}
		for _, g := range d.gateways(&d.carrierFlags, lib, voicegw.OpenIdle) {
			c.gateway(ctx, n, g)
		}
		return nil
	})
	if err == nil && c.faults > 0 {
		return fmt.Errorf("%d checks failed", c.faults)
	}
	return err
}

func (d *doctorCommand) checkStore(ctx context.Context, c *checkUp, n *node) {
	err := n.openExistingStore(ctx, &d.commonFlags, d.dataFlags)
	switch {
	case errors.Is(err, embedded.ErrInUse):
		c.say("ok", "store", "a running server has it open; its /readyz tells the rest")
		return
	case errors.Is(err, errNoStore):
		c.say("ok", "store", err.Error()+" yet; the first start makes one")
		return
	case err == nil:
		err = n.store.Ping(ctx)
	}
	if !c.judge("store", err, "it takes commits", "check --valkey or --data, that the server runs and is a primary with memory to spare, and the user's rights") {
		n.store = nil
		return
	}
	for _, warning := range n.storeWarnings(ctx) {
		c.say("WARN", "store", warning)
	}
	if len(n.secrets) == 0 {
		c.say("WARN", "secret", "none is given; an edge needs --secret, and a gateway that or --job-key")
		return
	}
	e, err := n.newEdge(ctx, edge.Config{}, d.coreFlags)
	if !c.judge("core", err, "it compiles and answers", "correct that setting") {
		return
	}
	tenants, err := e.CheckTenants(ctx)
	c.judge("secret", err, fmt.Sprintf("it opens all that the %d tenants keep sealed", tenants), "start an edge once with the secret of that time as --old-secret, or set what is named again")
}

func (d *doctorCommand) checkFiles(c *checkUp, n *node) {
	if config, err := n.serverTLS(&d.edgeFlags); config != nil || err != nil {
		c.judge("certificate", errors.Join(err, expired(config)), "it matches its key and is valid", "renew it, or correct the flags")
	}
	databases, err := edge.IPDatabases(d.MMDB, n.log)
	if len(d.MMDB) == 0 {
		c.say("-", "IP databases", "none, so every ip_risk is unknown; --mmdb adds one")
	} else if err != nil {
		c.judge("IP databases", err, "", "download the file again")
	}
	for _, db := range databases {
		if finding := db.Type + ", built " + db.Built.Format(time.DateOnly); time.Since(db.Built) > staleDatabase {
			c.say("WARN", db.Path, finding+"; run geoipupdate")
		} else {
			c.say("ok", db.Path, finding)
		}
	}
}

func (c *checkUp) gateway(ctx context.Context, n *node, g gateway) {
	if !g.configured {
		c.say("-", g.channel, "no "+g.flags)
		return
	}
	router, err := n.newRouter(delivery.Config{}, g.open)
	if err != nil {
		c.judge(g.route, err, "", "correct that setting")
		return
	}
	ctx, cancel := context.WithTimeout(ctx, doctorPatience)
	defer cancel()
	for _, r := range router.Check(ctx) {
		if r.Up {
			c.say("ok", g.route+" "+r.Name, r.Detail)
		} else {
			c.fail(g.route+" "+r.Name, r.Detail)
		}
	}
}
