package web

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"verifyd/core/abi"
)

// Header values that every answer shares.
var (
	jsonType = []string{"application/json"}
	noStore  = []string{"no-store"}
	noSniff  = []string{"nosniff"}
)

// JSON answers with a body.
func JSON[T any](w http.ResponseWriter, status int, body T) {
	h := w.Header()
	h["Content-Type"], h["Cache-Control"], h["X-Content-Type-Options"] = jsonType, noStore, noSniff
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false) // Metadata comes back as it was sent.
	_ = encoder.Encode(body)     // The caller has gone.
}

// Time formats Unix milliseconds as RFC 3339 in UTC. Zero gives the empty string.
func Time(ms int64) string {
	if ms == 0 {
		return ""
	}
	// Package time has a fast path for RFC3339Nano alone. The added nanosecond keeps its trailing zeros.
	text := time.UnixMilli(ms).Add(1).UTC().AppendFormat(make([]byte, 0, 32), time.RFC3339Nano)
	return string(append(text[:len(text)-len("000001Z")], 'Z'))
}

// Bearer returns the request's bearer token, if any (RFC 6750 §2.1).
func Bearer(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// OverHTTPS reports whether the caller used HTTPS, also behind proxies. It believes any header, since a false one harms only its sender.
func OverHTTPS(r *http.Request) bool {
	forwarded := strings.ToLower(strings.ReplaceAll(r.Header.Get("Forwarded"), `"`, ""))
	return r.TLS != nil || strings.Contains(forwarded, "proto=https") || strings.HasPrefix(strings.ToLower(r.Header.Get("X-Forwarded-Proto")), "https")
}

// NewMux returns a mux that answers unknown routes and methods with the usual error body.
func NewMux() *http.ServeMux {
	return NewMuxWith(func(w http.ResponseWriter, _ *http.Request, refusal *abi.Refusal) { Refuse(w, refusal) })
}

// NewMuxWith returns a mux that has refuse answer unknown routes and methods.
func NewMuxWith(refuse func(http.ResponseWriter, *http.Request, *abi.Refusal)) *http.ServeMux {
	const fallback = "/"
	mux := http.NewServeMux()
	mux.HandleFunc(fallback, func(w http.ResponseWriter, r *http.Request) {
		methods := []string{http.MethodGet, http.MethodPost, http.MethodPatch, http.MethodPut, http.MethodDelete}
		allowed := strings.Join(slices.DeleteFunc(methods, func(method string) bool {
			_, pattern := mux.Handler(&http.Request{Method: method, URL: r.URL, Host: r.Host})
			return pattern == fallback
		}), ", ")
		if allowed == "" {
			refuse(w, r, &abi.Refusal{Code: abi.NotFound, Message: "there is no such route; /openapi.yaml lists them"})
			return
		}
		w.Header().Set("Allow", allowed)
		refuse(w, r, &abi.Refusal{Code: MethodNotAllowed, Message: "this route takes " + allowed})
	})
	return mux
}
