// Package hooks sends the codes of sign-in systems that make and check their
// own. Each system is one file: its body, its signature and its form of error.
package hooks

import (
	"bytes"
	"cmp"
	"io"
	"log/slog"
	"net/http"
	"strings"

	"verifyd/core/abi"
	"verifyd/edge/internal/engine"
	"verifyd/edge/internal/geoip"
	"verifyd/edge/internal/tenants"
	"verifyd/edge/internal/trail"
	"verifyd/edge/internal/web"
)

// A Service holds what the routes work with.
type Service struct {
	Engine  *engine.Engine
	Tenants *tenants.Directory
	Log     *slog.Logger
}

// A system is what differs between sign-in systems.
type system struct {
	name string
	// signing is nil for a system that sends an API key.
	signing    *signing
	newMessage func() message
	refuse     func(http.ResponseWriter, *abi.Refusal)
}

var systems = []system{supabase, zitadel, logto}

// A message is a system's JSON body.
type message interface {
	start() (abi.Start, error)
}

// Path returns the route of a system that signs its requests.
func Path(system, tenant string) string { return "/v1/hooks/" + system + "/" + tenant }

// Register adds the systems' routes to the API's mux.
func (s *Service) Register(mux *http.ServeMux) {
	for _, sys := range systems {
		path := Path(sys.name, "{tenant}")
		if sys.signing == nil {
			path = strings.TrimSuffix(path, "/{tenant}")
		}
		mux.HandleFunc("POST "+path, func(w http.ResponseWriter, r *http.Request) {
			if err := s.send(w, r, sys); err != nil {
				sys.refuse(w, web.Refusal(s.Log, err))
			}
		})
	}
}

func (s *Service) send(w http.ResponseWriter, r *http.Request, sys system) error {
	account, start, err := s.read(w, r, sys)
	if err != nil {
		// These systems hide the answer's body, so the log is where the cause is found.
		trail.Note(r.Context(), trail.Facts{Err: err})
		return err
	}
	options := r.URL.Query()
	start.Channel = cmp.Or(start.Channel, options.Get("channel"))
	start.Locale, start.AnyLocale = cmp.Or(start.Locale, options.Get("locale")), true
	start.TTLSeconds = options.Get("ttl_seconds")
	reply, err := s.Engine.Do(r.Context(), abi.Event{Tenant: account.ID, Start: &start, Brief: true}, account.Policy)
	if err != nil {
		return err
	}
	web.JSON(w, http.StatusOK, map[string]string{"session_id": reply.Session.ID})
	return nil
}

// read authenticates a request, and returns the start that it asks for.
func (s *Service) read(w http.ResponseWriter, r *http.Request, sys system) (account *tenants.Account, start abi.Start, err error) {
	body, err := web.Body(w, r)
	if err != nil {
		return nil, start, err
	}
	var repeatKey string
	if sys.signing != nil {
		account, repeatKey, err = s.bySignature(r, sys, body)
	} else {
		account, err = s.byKey(r)
	}
	if err != nil {
		return nil, start, err
	}
	m := sys.newMessage()
	r.Body = io.NopCloser(bytes.NewReader(body))
	if err := web.ReadJSON(w, r, &m); err != nil {
		return nil, start, err
	}
	start, err = m.start()
	start.IdempotencyKey = repeatKey
	return account, start, err
}

// byKey takes the key with or without "Bearer", since a person types the whole header.
func (s *Service) byKey(r *http.Request) (*tenants.Account, error) {
	key := cmp.Or(web.Bearer(r), r.Header.Get("Authorization"))
	if key == "" {
		return nil, unauthorized("send the API key in the Authorization header, as a Bearer token")
	}
	return s.Tenants.Authenticate(r.Context(), key)
}

func unauthorized(message string) *abi.Refusal {
	return &abi.Refusal{Code: web.Unauthorized, Message: message}
}

// noCode refuses a message without a code. The core would make one that the system does not know.
func noCode(field string) *abi.Refusal {
	return web.Invalid(field, "is required: only messages with a code can be sent")
}

// international restores the plus that a system leaves out. Without it, the
// number would be read as one of the tenant's default region.
func international(number string) string {
	if number = strings.TrimSpace(number); number != "" && number[0] >= '1' && number[0] <= '9' {
		return "+" + number
	}
	return number
}

// clientIP drops what is no address, since that must not stop a sign-in.
func clientIP(text string) string {
	if ip, ok := geoip.ParseAddress(text); ok {
		return ip.String()
	}
	return ""
}
