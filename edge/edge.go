// Package edge is the node that apps call. It is a thin host: it authenticates,
// gathers facts, asks core.wasm and commits the decision.
package edge

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"verifyd/core/abi"
	"verifyd/core/seal"
	"verifyd/edge/internal/api"
	"verifyd/edge/internal/domains"
	"verifyd/edge/internal/engine"
	"verifyd/edge/internal/geoip"
	"verifyd/edge/internal/hooks"
	"verifyd/edge/internal/sessions"
	"verifyd/edge/internal/status"
	"verifyd/edge/internal/tenants"
	"verifyd/edge/internal/trail"
	"verifyd/edge/internal/webhooks"
	"verifyd/internal/network"
	"verifyd/store"
)

// Config sets up an Edge. Errors name a field by its command-line flag.
type Config struct {
	Store store.Store
	// Secrets holds the 32-byte server secret, then retired ones.
	Secrets []string
	// Channels lists the channels that have a gateway.
	Channels []string
	// Retention is how long a session stays readable after it expires.
	Retention time.Duration
	// Prices are abi.DefaultPrices unless given.
	Prices *abi.Prices
	// PrivateWebhooks lets webhooks reach private and loopback addresses.
	PrivateWebhooks bool
	// APIKey and SMSSender, if set, belong to the tenant "default".
	APIKey    string
	SMSSender string
	// AdminToken guards the admin API, which is closed without one.
	AdminToken string
	// IPDatabases names .mmdb files, or folders of them.
	IPDatabases []string
	// Resolver is the DNS server that domains are looked up at, or empty for the system's.
	Resolver string
	// CorePath names a core.wasm to run in place of the embedded one.
	CorePath string
	// CacheDir keeps the compiled core between starts. It may be empty.
	CacheDir string
	// MaxRequests and MaxBacklog are where overload begins. Zero is no limit.
	MaxRequests, MaxBacklog int
	// Metrics may be nil.
	Metrics prometheus.Registerer
	Log     *slog.Logger
}

// An Edge serves the API and the admin API, and applies outcomes and timers.
type Edge struct {
	config   Config
	engine   *engine.Engine
	tenants  *tenants.Directory
	api      *api.API
	trails   *trail.Recorder
	recent   *sessions.Recent
	sessions *sessions.Finder
	webhooks *webhooks.Service
	hooks    *hooks.Service
}

// New compiles the core and creates the default tenant. It succeeds while the store is down.
func New(ctx context.Context, c Config) (*Edge, error) {
	ips, err := geoip.Open(c.IPDatabases, c.Log)
	if err != nil {
		return nil, err
	}
	for _, db := range ips.Describe() {
		c.Log.Info("IP database loaded", "path", db.Path, "type", db.Type, "built", db.Built)
	}
	core, err := loadCore(ctx, c)
	if err != nil {
		ips.Close()
		return nil, err
	}
	e := &Edge{config: c, trails: trail.NewRecorder(c.Log, c.Metrics), recent: sessions.NewRecent(c.Store, c.Retention)}
	e.engine = engine.New(engine.Config{
		Core: core, IPs: ips, Store: c.Store, Secrets: c.Secrets, Log: c.Log,
		MaxRequests: c.MaxRequests, MaxBacklog: c.MaxBacklog, Metrics: c.Metrics,
		Site: abi.Site{Channels: c.Channels, Retention: c.Retention.Milliseconds(), Prices: c.Prices}, Started: e.recent.Note,
	})
	e.tenants = tenants.NewDirectory(e.engine, tenants.Seed{APIKey: c.APIKey, SMSSender: c.SMSSender})
	dns := network.Resolver(c.Resolver)
	e.webhooks = webhooks.New(webhooks.Config{
		Store: c.Store, Tenants: e.tenants, Secrets: c.Secrets, Prices: c.Prices, Log: c.Log, Resolver: dns, AllowPrivate: c.PrivateWebhooks,
	})
	e.api = &api.API{
		Engine: e.engine, Tenants: e.tenants, Log: c.Log, Extra: e.webhooks.Routes(),
		Domains: domains.NewRegistry(e.tenants, dns, seal.DeriveKey(c.Secrets[0], seal.ForJobs)),
	}
	e.sessions = &sessions.Finder{Engine: e.engine, Tenants: e.tenants, Recent: e.recent}
	e.hooks = &hooks.Service{Engine: e.engine, Tenants: e.tenants, Log: c.Log}
	if c.Metrics != nil {
		c.Metrics.MustRegister(status.Metrics{Store: c.Store})
	}
	if err := e.seed(ctx); err != nil {
		e.Close()
		return nil, err
	}
	return e, nil
}

func (e *Edge) seed(ctx context.Context) error {
	if _, err := e.engine.Configure(ctx, tenants.DefaultID, abi.Policy{SMSSender: e.config.SMSSender}); err != nil {
		if refusal, ok := errors.AsType[*abi.Refusal](err); ok && refusal.Code == abi.InvalidRequest {
			return fmt.Errorf("--sms-sender: %w", err)
		}
		return fmt.Errorf("--core %s: %w", e.config.CorePath, err)
	}
	err := e.tenants.ApplySeed(ctx)
	if errors.Is(err, store.ErrUnavailable) {
		e.config.Log.Warn("the default tenant will be set up once the store answers", "error", err)
		return nil
	}
	return err
}

// Apply takes the outcome of a job from a gateway in the same process, and drops the job with it.
func (e *Edge) Apply(ctx context.Context, outcome abi.Event, job store.Lease) error {
	policy, err := e.tenants.Policy(ctx, outcome.Tenant)
	if err != nil {
		return err
	}
	return e.engine.Apply(ctx, outcome, policy, job)
}

// Run applies outcomes and timers, and does the edge's upkeep, until ctx ends.
func (e *Edge) Run(ctx context.Context) {
	var running sync.WaitGroup
	running.Go(func() { e.engine.Run(ctx, e.tenants.Policy) })
	running.Go(func() { e.engine.IPs.Watch(ctx) })
	running.Go(func() { e.recent.Run(ctx) })
	running.Go(func() { e.webhooks.Run(ctx) })
	running.Go(func() { e.reviewTenants(ctx) })
	running.Wait()
}

// Close frees the core and the IP databases. The store stays open.
func (e *Edge) Close() {
	e.engine.Core.Close()
	e.engine.IPs.Close()
}
