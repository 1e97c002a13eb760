package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"verifyd/core/abi"
	"verifyd/edge"
	"verifyd/internal/network"
	smshttp "verifyd/sms-http"
	"verifyd/whatsapp"
)

type edgeCommand struct {
	commonFlags
	edgeFlags
}

func (c *edgeCommand) Run(ctx context.Context, term terminal) error {
	if c.Valkey == "" {
		return errNeedsValkey
	}
	return runNode(ctx, term, &c.commonFlags, func(n *node) error {
		if err := n.openStore(ctx, &c.commonFlags, ""); err != nil {
			return err
		}
		_, err := n.addEdge(ctx, &c.edgeFlags, []string{abi.SMS, abi.Voice, abi.Email})
		return err
	})
}

var errNeedsValkey = errors.New("--valkey is required: roles in separate processes share their state there; `verifyd serve` runs them all in one")

// A front is an edge's two listeners.
type front struct {
	api, admin       *http.ServeMux
	apiURL, adminURL string
}

// addEdge sets up the edge. It offers the given channels, unless --channels says otherwise.
func (n *node) addEdge(ctx context.Context, f *edgeFlags, channels []string) (*front, error) {
	config, err := edgeConfig(f, channels)
	if err != nil {
		return nil, err
	}
	api := listener{flag: "--listen", address: f.Listen}
	admin := listener{flag: "--admin-listen", address: f.AdminListen}
	if api.tls, err = n.serverTLS(f); err != nil {
		return nil, err
	}
	if host, _, _ := net.SplitHostPort(f.AdminListen); !network.IsLoopback(host) {
		admin.tls = api.tls
	}
	e, err := n.newEdge(ctx, config, f.coreFlags)
	if err != nil {
		return nil, err
	}
	// A busy edge would collect its small heap several times a second. IP databases make it large enough as it is.
	if os.Getenv("GOGC") == "" && len(config.IPDatabases) == 0 {
		debug.SetGCPercent(200)
	}
	n.background = append(n.background, func(ctx context.Context) error { e.Run(ctx); return nil })
	n.edge = e
	n.onHangUp("the core was not replaced", e.ReloadCore)

	fr := &front{api: n.withProbes(e.API()), admin: n.withMetrics(n.withProbes(e.Admin()))}
	smshttp.ServeReports(fr.api, n.store, n.jobKeys)
	whatsapp.ServeReports(fr.api, n.store, n.jobKeys)
	api.handler, admin.handler = e.Follow(fr.api), e.Follow(fr.admin)
	if fr.apiURL, err = n.listen(api); err != nil {
		return nil, err
	}
	fr.adminURL, err = n.listen(admin)
	return fr, err
}

// newEdge completes a configuration with what the node has, and makes its edge.
func (n *node) newEdge(ctx context.Context, c edge.Config, f coreFlags) (*edge.Edge, error) {
	if len(n.secrets) == 0 {
		return nil, errors.New("--secret is required with --valkey: give every edge the same 64 hex digits, as `openssl rand -hex 32` makes them")
	}
	c.Store, c.Secrets, c.Resolver, c.Log, c.Metrics = n.store, n.secrets, n.resolver, n.log, n.metrics
	c.CorePath, c.CacheDir = f.Core, f.Cache
	if dir, err := os.UserCacheDir(); err == nil && c.CacheDir == "" {
		c.CacheDir = filepath.Join(dir, "verifyd")
	}
	e, err := edge.New(ctx, c)
	if err != nil {
		return nil, err
	}
	n.onClose(func() error { e.Close(); return nil })
	return e, nil
}

func edgeConfig(f *edgeFlags, channels []string) (c edge.Config, err error) {
	c = edge.Config{
		Channels: channels, Retention: f.Retention, SMSSender: f.SMSSender, IPDatabases: f.MMDB,
		PrivateWebhooks: f.PrivateWebhooks, MaxRequests: f.MaxRequests, MaxBacklog: f.MaxBacklog,
	}
	if f.Retention < 0 {
		return c, errors.New("--retention cannot be negative")
	}
	if f.MaxRequests < 1 || f.MaxBacklog < 1 {
		return c, errors.New("--max-requests and --max-backlog must be 1 or more")
	}
	if len(f.Channels) > 0 {
		c.Channels = strings.Fields(strings.ToLower(strings.ReplaceAll(strings.Join(f.Channels, " "), ",", " ")))
	}
	for _, channel := range c.Channels {
		if !slices.Contains(abi.Channels, channel) {
			return c, fmt.Errorf("--channels: %q is not one of sms, voice, email and whatsapp", channel)
		}
	}
	if c.Prices, err = parsePrices(f.Currency, f.Price); err != nil {
		return c, err
	}
	if c.APIKey, err = revealToken("--api-key", f.APIKey); err != nil {
		return c, err
	}
	c.AdminToken, err = revealToken("--admin-token", f.AdminToken)
	return c, err
}
