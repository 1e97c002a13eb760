// Package dashboard serves the pages on which the operator and tenants follow
// and set up the service. It holds no rules: each action is one of the admin API's,
// but for the recording of a voice.
package dashboard

import (
	"log/slog"
	"net/http"
	"strings"
	"sync"

	"verifyd/core/abi"
	"verifyd/core/seal"
	"verifyd/edge/internal/domains"
	"verifyd/edge/internal/engine"
	"verifyd/edge/internal/hooks"
	"verifyd/edge/internal/sessions"
	"verifyd/edge/internal/tenants"
	"verifyd/edge/internal/web"
	"verifyd/edge/internal/webhooks"
)

const (
	// maxForm holds two full lists of recipients.
	maxForm       = 256 << 10
	contentPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; media-src 'self' blob:; " +
		"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

// A Dashboard holds what the pages work with.
type Dashboard struct {
	Engine   *engine.Engine
	Tenants  *tenants.Directory
	Sessions *sessions.Finder
	Domains  *domains.Registry
	Webhooks *webhooks.Service
	Hooks    *hooks.Service
	// AdminToken signs the operator in. While it is empty, only tenants can sign in.
	AdminToken string
	Log        *slog.Logger

	signer   signer
	throttle web.Throttle
	// uploads holds a channel for each tenant, with an element for each upload under way.
	uploads sync.Map
}

// Register adds the pages to a mux.
func (d *Dashboard) Register(mux *http.ServeMux) {
	d.signer = signer(seal.Derive(d.Engine.Secrets[0], forCookies))
	mux.HandleFunc("GET /assets/{file}", serveAsset)
	mux.Handle("GET /sign-in", d.public(d.signInPage))
	mux.Handle("POST /sign-in", d.public(d.signIn))
	const tenant = " /tenants/{tenant}"
	for pattern, h := range map[string]handler{
		"POST /sign-out": signOut,
		"GET /{$}":       d.overview,
		"GET /usage":     d.downloadUsage,
		"GET /sessions":  d.findSessions,
		"POST /sessions": d.findSessions,
		"GET /settings":  openSettings,
		"GET /status":    forOperator(d.statusPage),
		"GET /tenants":   forOperator(d.tenantsPage),
		"POST /tenants":  forOperator(orBack(d.createTenant, d.tenantsPage)),

		"GET" + tenant + "/sessions/{id}":    d.sessionPage,
		"POST" + tenant + "/unlock":          d.unlock,
		"POST" + tenant + "/erase":           d.erase,
		"GET" + tenant + "/messages":         d.messagesPage,
		"POST" + tenant + "/messages":        orBack(d.save(messageGroups), d.messagesPage),
		"POST" + tenant + "/preview":         d.messagesPage,
		"GET" + tenant + "/voice":            inLanguage(d.voicePage),
		"POST" + tenant + "/voice":           orBack(inLanguage(d.saveVoice), inLanguage(d.voicePage)),
		"POST" + tenant + "/voice/clip":      orBack(inLanguage(d.hearClip), inLanguage(d.voicePage)),
		"POST" + tenant + "/voice/call":      orBack(inLanguage(d.hearCall), inLanguage(d.voicePage)),
		"POST" + tenant + "/voice/remove":    orBack(inLanguage(d.removeVoice), inLanguage(d.voicePage)),
		"GET" + tenant + "/limits":           limitsPage,
		"POST" + tenant + "/limits":          orBack(d.save(limitGroups), limitsPage),
		"GET" + tenant + "/blocks":           d.blocksPage,
		"POST" + tenant + "/blocks":          orBack(d.unblock, d.blocksPage),
		"GET" + tenant + "/domains":          d.domainsPage,
		"POST" + tenant + "/domains":         orBack(d.addDomain, d.domainsPage),
		"POST" + tenant + "/domains/verify":  orBack(d.verifyDomain, d.domainsPage),
		"POST" + tenant + "/domains/remove":  orBack(d.removeDomain, d.domainsPage),
		"GET" + tenant + "/webhooks":         d.webhooksPage,
		"POST" + tenant + "/webhooks":        orBack(d.addWebhook, d.webhooksPage),
		"POST" + tenant + "/webhooks/remove": orBack(d.removeWebhook, d.webhooksPage),
		"GET" + tenant + "/hooks":            hooksPage,
		"POST" + tenant + "/hooks":           orBack(d.setHook, hooksPage),
		"POST" + tenant + "/hooks/remove":    orBack(d.removeHook, hooksPage),
		"GET" + tenant + "/keys":             keysPage,
		"POST" + tenant + "/keys":            orBack(d.createKey, keysPage),
		"POST" + tenant + "/keys/revoke":     orBack(d.revokeKey, keysPage),
		"GET" + tenant + "/audit":            d.auditPage,
		"GET" + tenant + "/account":          forOperator(accountPage),
		"POST" + tenant + "/account":         forOperator(orBack(d.saveAccount, accountPage)),
	} {
		mux.Handle(pattern, d.public(d.signedIn(h)))
	}
}

// openToSupport lists the only forms that a support key can send.
var openToSupport = []string{"POST /sign-out", "POST /sessions", "POST /tenants/{tenant}/unlock"}

// RefuseUnknown answers an address that has no route: a browser with a page, and a program with JSON.
func (d *Dashboard) RefuseUnknown(w http.ResponseWriter, r *http.Request, refusal *abi.Refusal) {
	if strings.HasPrefix(r.URL.Path, "/admin/v1/") || !strings.Contains(r.Header.Get("Accept"), "text/html") {
		web.Refuse(w, refusal)
		return
	}
	d.public(func(v *visit) error {
		_ = d.recognise(v) // It only decides whether the page has its menu.
		v.CSRF = d.signer.sign("form", v.cookie(passCookie))
		return &abi.Refusal{Code: refusal.Code, Message: "there is no page at this address"}
	})(w, r)
}

// A handler serves one visit. It writes nothing if it returns an error.
type handler func(v *visit) error

// public sets the headers of every page, reads a form and shows what goes wrong.
func (d *Dashboard) public(h handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("Cache-Control", "no-store")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("X-Content-Type-Options", "nosniff")
		v := &visit{w: w, r: r, ctx: r.Context(), log: d.Log, directory: d.Tenants, status: http.StatusOK}
		err := v.readForm()
		if err == nil {
			err = h(v)
		}
		if err != nil {
			v.refuse(err)
			if err := show(v, "error", http.StatusText(v.status), v.Problem); err != nil {
				web.Refuse(w, web.Refusal(d.Log, err))
			}
		}
	}
}

func forOperator(h handler) handler {
	return func(v *visit) error {
		if !v.Operator {
			return &abi.Refusal{Code: abi.Blocked, Message: "only the operator can open this page"}
		}
		return h(v)
	}
}

// orBack shows a form's page again, with what was typed, when its action is refused.
func orBack(action, page handler) handler {
	return func(v *visit) error {
		err := action(v)
		if err == nil {
			return nil
		}
		v.refuse(err)
		return page(v)
	}
}
