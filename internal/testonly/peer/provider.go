package peer

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// An HTTPRequest is a request as a ProviderServer got it.
type HTTPRequest struct {
	Method, Path string
	Query        url.Values
	Header       http.Header
	Body         string
	At           time.Time
	// Status is that of the answer, or zero if a function gave it.
	Status int
}

// Form returns the fields of the body.
func (r HTTPRequest) Form() url.Values {
	form, _ := url.ParseQuery(r.Body) // A test sees what is missing.
	return form
}

// A ProviderServer stands where an HTTP provider or an app would. It keeps each request, and answers as it is told.
type ProviderServer struct {
	// Addr is its host and port.
	Addr string
	t    testing.TB

	mu       sync.Mutex
	answer   http.HandlerFunc
	status   int
	requests []HTTPRequest
}

// Provider starts a server that gives one answer to every request.
func Provider(t testing.TB, status int, body string) *ProviderServer {
	p := &ProviderServer{t: t}
	p.Answer(status, body)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // A test sees what is missing.
		p.mu.Lock()
		p.requests = append(p.requests, HTTPRequest{r.Method, r.URL.EscapedPath(), r.URL.Query(), r.Header, string(body), time.Now(), p.status})
		answer := p.answer
		p.mu.Unlock()
		answer(w, r)
	}))
	t.Cleanup(func() { server.CloseClientConnections(); server.Close() })
	p.Addr = server.Listener.Addr().String()
	return p
}

// Answer sets the answer to later requests, with pairs of header names and values.
func (p *ProviderServer) Answer(status int, body string, headers ...string) {
	p.set(status, func(w http.ResponseWriter, _ *http.Request) {
		if strings.HasPrefix(body, "{") {
			w.Header().Set("Content-Type", "application/json")
		}
		for pair := range slices.Chunk(headers, 2) {
			w.Header().Set(pair[0], pair[1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body) // The client has gone.
	})
}

// Handle has a function answer later requests.
func (p *ProviderServer) Handle(answer http.HandlerFunc) { p.set(0, answer) }

func (p *ProviderServer) set(status int, answer http.HandlerFunc) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.status, p.answer = status, answer
}

// Requests waits for at least n requests, and returns all there are.
func (p *ProviderServer) Requests(n int) (requests []HTTPRequest) {
	p.t.Helper()
	Eventually(p.t, fmt.Sprintf("%d requests at the provider", n), func() bool {
		p.mu.Lock()
		defer p.mu.Unlock()
		requests = slices.Clone(p.requests)
		return len(requests) >= n
	})
	return requests
}

// SDK calls a function of testdata/sdk.js, which runs a provider's own code, and returns its result.
// The first word of its name is the provider: twilio, vonage or whatsapp.
func SDK[Argument any](t testing.TB, function string, argument Argument) (result string) {
	t.Helper()
	provider, _, _ := strings.Cut(function, " ")
	node := Node(t, strings.Replace(provider, "vonage", "@vonage/sms", 1))
	printed := Run(t, exec.Command(node, Script("sdk.js"), function, jsonArgument(t, argument)))
	if json.Unmarshal([]byte(printed), &result) != nil {
		t.Fatalf("%s printed %s", function, printed)
	}
	return result
}
