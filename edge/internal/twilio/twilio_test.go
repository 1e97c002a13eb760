package twilio

import (
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestLinksKeepTheSchemeThatAProxyTellsOf(t *testing.T) {
	for _, c := range []struct{ header, value, want string }{
		{"X-Forwarded-Proto", "http", "http://example.com"},
		{"X-Forwarded-Proto", "https", "https://example.com"},
		{"X-Forwarded-Proto", "https, http", "https://example.com"},
		{"Forwarded", `for=192.0.2.1;proto="https"`, "https://example.com"},
	} {
		r := request{Request: httptest.NewRequest(http.MethodGet, "/v2/Services", nil)}
		if r.Header.Set(c.header, c.value); r.origin() != c.want {
			t.Errorf("%s: %s gives %s", c.header, c.value, r.origin())
		}
	}
}
