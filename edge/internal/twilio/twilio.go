// Package twilio serves the services and verifications of Twilio Verify v2. It
// translates between their forms and JSON and the core's events and replies.
package twilio

import (
	"cmp"
	"log/slog"
	"maps"
	"net/http"
	"slices"
	"strings"

	"verifyd/core/abi"
	"verifyd/edge/internal/engine"
	"verifyd/edge/internal/tenants"
	"verifyd/edge/internal/web"
)

// API holds what the routes work with.
type API struct {
	Engine  *engine.Engine
	Tenants *tenants.Directory
	Log     *slog.Logger
}

// A request is an authenticated call.
type request struct {
	*http.Request
	*API
	account *tenants.Account
	// sid is the service's, as the path spells it.
	sid  string
	form form
}

// A handler writes nothing if it returns an error.
type handler func(http.ResponseWriter, *request) error

// Register takes over all of /v2, so that every error there has Twilio's body.
func (a *API) Register(mux *http.ServeMux) {
	const service = "/v2/Services/{service}"
	mux.Handle("/v2/Services", a.route(map[string]handler{http.MethodGet: listServices, http.MethodPost: createService}))
	mux.Handle(service, a.route(map[string]handler{http.MethodGet: fetchService, http.MethodPost: updateService, http.MethodDelete: deleteService}))
	mux.Handle(service+"/Verifications", a.route(map[string]handler{http.MethodPost: create}))
	mux.Handle(service+"/Verifications/{sid}", a.route(map[string]handler{http.MethodGet: fetch, http.MethodPost: update}))
	mux.Handle(service+"/VerificationCheck", a.route(map[string]handler{http.MethodPost: check}))
	mux.HandleFunc("/v2/", func(w http.ResponseWriter, _ *http.Request) {
		refuse(w, &abi.Refusal{Code: abi.NotFound, Message: "this server has only /v2/Services, and Verifications and VerificationCheck under /v2/Services/{sid}"})
	})
}

func (a *API) route(methods map[string]handler) http.HandlerFunc {
	allowed := strings.Join(slices.Sorted(maps.Keys(methods)), ", ")
	return func(w http.ResponseWriter, r *http.Request) {
		h := methods[r.Method]
		if h == nil {
			w.Header().Set("Allow", allowed)
			refuse(w, &abi.Refusal{Code: web.MethodNotAllowed, Message: "this route takes " + allowed})
			return
		}
		req, err := a.read(w, r)
		if err == nil {
			err = h(w, req)
		}
		if err != nil {
			refuse(w, web.Refusal(a.Log, err))
		}
	}
}

func (a *API) read(w http.ResponseWriter, r *http.Request) (*request, error) {
	_, key, _ := r.BasicAuth()
	if key = strings.TrimSpace(key); key == "" {
		return nil, &abi.Refusal{Code: web.Unauthorized, Message: "use Basic authentication, with any account SID and the API key as the password"}
	}
	account, err := a.Tenants.Authenticate(r.Context(), key)
	if err != nil {
		return nil, err
	}
	req := &request{Request: r, API: a, account: account, sid: r.PathValue("service")}
	if req.sid != "" && !isSID("VA", req.sid) {
		return nil, &abi.Refusal{Code: abi.NotFound, Message: "a service SID is VA and any 32 hex digits"}
	}
	if r.Method != http.MethodPost {
		return req, nil
	}
	body, err := web.Body(w, r)
	if err != nil {
		return nil, err
	}
	if req.form, err = parseForm(r.Header.Get("Content-Type"), string(body)); err != nil {
		return nil, err
	}
	return req, req.form.checkOptions()
}

// scope is the service's SID in its one spelling.
func (r *request) scope() string { return "VA" + strings.ToLower(r.sid[2:]) }

func (r *request) do(event abi.Event) (abi.Reply, error) {
	event.Tenant, event.Scope = r.account.ID, r.scope()
	if _, err := r.account.Service(event.Scope); err != nil {
		return abi.Reply{}, err
	}
	return r.Engine.Do(r.Context(), event, r.account.Policy)
}

// origin returns the scheme and host that the caller used, also behind a proxy.
func (r *request) origin() string {
	if web.OverHTTPS(r.Request) {
		return "https://" + r.Host
	}
	return "http://" + cmp.Or(r.Host, "localhost")
}
