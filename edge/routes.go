package edge

import (
	"net/http"

	"verifyd/edge/internal/admin"
	"verifyd/edge/internal/api"
	"verifyd/edge/internal/dashboard"
	"verifyd/edge/internal/twilio"
	"verifyd/edge/internal/web"
)

// API returns the routes of the API listener.
func (e *Edge) API() *http.ServeMux {
	mux := web.NewMux()
	e.api.Register(mux)
	e.hooks.Register(mux)
	(&twilio.API{Engine: e.engine, Tenants: e.tenants, Log: e.config.Log}).Register(mux)
	return mux
}

// Admin returns the routes of the admin listener.
func (e *Edge) Admin() *http.ServeMux {
	pages := &dashboard.Dashboard{
		Engine: e.engine, Tenants: e.tenants, Sessions: e.sessions, Domains: e.api.Domains, Webhooks: e.webhooks, Hooks: e.hooks,
		AdminToken: e.config.AdminToken, Log: e.config.Log,
	}
	mux := web.NewMuxWith(pages.RefuseUnknown)
	(&admin.Admin{Tenants: e.tenants, API: e.api, Sessions: e.sessions, Hooks: e.hooks, Token: e.config.AdminToken, Log: e.config.Log}).Register(mux)
	pages.Register(mux)
	mux.HandleFunc("GET /openapi.yaml", api.ServeOpenAPI)
	return mux
}

// Follow gives the requests that mux serves an id, a log record and metrics.
func (e *Edge) Follow(mux *http.ServeMux) http.Handler { return e.trails.Follow(mux) }
