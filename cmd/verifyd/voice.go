package main

import (
	"context"
	"errors"
	"io"

	"verifyd/core/abi"
	"verifyd/delivery"
	"verifyd/internal/ownvoice"
	"verifyd/prompts"
	"verifyd/voicegw"
)

type voiceCommand struct {
	gatewayFlags
	trunkFlags
	callFlags

	Gateway voiceRun  `cmd:"" name:"run" default:"1" help:"Run the gateway. This is the default."`
	Call    voiceCall `cmd:"" help:"Place a test call and print its SIP messages, with secrets hidden."`
}

type voiceRun struct{}

func (*voiceRun) Run(ctx context.Context, term terminal, c *voiceCommand) error {
	return c.runAlone(ctx, term, abi.Voice, c.open(nil))
}

func (c *voiceCommand) open(trace io.Writer) opener {
	return func(n *node) ([]*delivery.Route, error) {
		lib, err := loadPrompts(c.Prompts)
		if err != nil {
			return nil, err
		}
		return c.routes(&c.callFlags, lib, trace, voicegw.Open)(n)
	}
}

// routes opens the trunks with open. trace, if not nil, gets their SIP messages.
func (t *trunkFlags) routes(c *callFlags, lib *prompts.Library, trace io.Writer, open trunkOpener) opener {
	return func(n *node) ([]*delivery.Route, error) {
		if c.RingTimeout <= 0 {
			return nil, errors.New("--ring-timeout must be more than zero")
		}
		trunks, err := revealAll("--sip", t.SIP)
		if err != nil {
			return nil, err
		}
		for _, warning := range lib.Warnings() {
			n.log.Warn("--prompts: " + warning)
		}
		config := voicegw.Config{
			Trunks: trunks, Listen: t.SIPListen, Advertise: t.SIPAdvertise, RTPPorts: t.RTPPorts, Resolver: n.resolver,
			CallerID: c.CallerID, RingTimeout: c.RingTimeout, Prompts: lib, Log: n.log, Metrics: n.metrics, Trace: trace,
		}
		if n.store != nil { // A test call has no store, and no tenant.
			voices := ownvoice.NewCache(n.store, lib, n.log)
			config.PromptsFor = func(ctx context.Context, job *abi.Job) *prompts.Library { return voices.Library(ctx, job.Tenant) }
		}
		return open(config)
	}
}

type voiceCall struct {
	testRecipient
	Locale   string `once:"" default:"en" help:"The language, such as sv or pt-BR. One with no clips gets the nearest."`
	Code     string `once:"" default:"123456" help:"The digits to read."`
	KeyPress bool   `once:"" help:"Ask for a key press first."`
}

func (v *voiceCall) Run(ctx context.Context, term terminal, c *voiceCommand) error {
	job := abi.Job{Locale: v.Locale, Code: v.Code, KeyPress: v.KeyPress}
	return v.send(ctx, term, &c.commonFlags, job, 0, c.open(term.out))
}
