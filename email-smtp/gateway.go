// Package emailsmtp delivers email jobs to mail servers over SMTP.
package emailsmtp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/mail"
	"os"
	"slices"

	"verifyd/core/abi"
	"verifyd/delivery"
)

// Open returns a route for each mail server. It does not connect, so it succeeds while they are down.
func Open(config Config) ([]*delivery.Route, error) {
	urls := config.URLs
	if config.URL != "" || len(urls) == 0 {
		urls = append([]string{config.URL}, urls...)
	}
	servers, err := delivery.ParseAll("mail server", withoutReplaced(urls, config.Log), parseServer, func(s *server) *delivery.Options { return &s.Options })
	if err != nil {
		return nil, fmt.Errorf("--smtp: %w", err)
	}
	var from *mail.Address
	if config.From != "" || slices.ContainsFunc(servers, func(s *server) bool { return s.from == nil }) {
		if from, err = parseDefaultSender(config.From); err != nil {
			return nil, fmt.Errorf("--email-from: %s, not %q", wantSender, config.From)
		}
	}
	w := &writer{domainKey: config.DomainKey, idDomain: domainOf(cmp.Or(from, servers[0].from).Address), metrics: newMetrics()}
	w.refusals.Store = config.Store
	hostname, _ := os.Hostname() // Without one the sender's domain serves.
	for _, s := range servers {
		s.from = cmp.Or(s.from, from)
		s.helo = cmp.Or(s.helo, defaultHelo(hostname, s.from))
		w.metrics.routes = append(w.metrics.routes, delivery.NewRoute(&s.Options, newCarrier(s, w), config.Log))
	}
	if config.Metrics != nil {
		if err := config.Metrics.Register(w.metrics); err != nil {
			return nil, fmt.Errorf("cannot register the email metrics: %w", err)
		}
	}
	return slices.Clone(w.metrics.routes), nil
}

// withoutReplaced keeps only the last of the servers that have one address and no
// name of their own, since a command line may give --smtp again to replace it.
// If any URL is bad it keeps all, so that the error counts them as they were given.
func withoutReplaced(urls []string, log *slog.Logger) (kept []string) {
	seen := map[string]bool{}
	for _, url := range slices.Backward(urls) {
		switch s, err := parseServer(url); {
		case err != nil:
			return urls
		case s.Name != s.addr || !seen[s.Name]:
			seen[s.Name], kept = true, slices.Insert(kept, 0, url)
		case log != nil:
			log.Warn("--smtp names a server twice, and only the last is used; set the option name on one of them to use both", "server", s.addr)
		}
	}
	return kept
}

// A Gateway is a router over mail servers alone.
type Gateway struct {
	*delivery.Router
	routes []*delivery.Route
}

// New returns a Gateway for the routes that Open returns.
func New(config Config) (*Gateway, error) {
	routes, err := Open(config)
	if err != nil {
		return nil, err
	}
	router, err := delivery.NewRouter(delivery.Config{Channel: abi.Email, Metrics: config.Metrics}, routes...)
	if err != nil {
		return nil, err
	}
	return &Gateway{router, routes}, nil
}

// Probe connects to each server, does TLS and AUTH, and quits without sending. Routes then shows what it found.
func (g *Gateway) Probe(ctx context.Context) error {
	var faults []error
	for _, route := range g.routes {
		err := route.Carrier.(*carrier).probe(ctx)
		if err != nil {
			faults = append(faults, err)
			route.Observe(false, err.Error())
			continue
		}
		if state := route.State(); !state.Up {
			route.Observe(false, state.Detail) // Only a change of its link brings a route up.
		}
		route.Observe(true, "answered when last tried")
	}
	return errors.Join(faults...)
}
