package rig

import (
	"strconv"
	"strings"

	"verifyd/internal/testonly/peer"
)

// CLI runs a management command against the server and expects it to succeed.
// It returns standard output.
func (s *Server) CLI(args ...string) string {
	s.t.Helper()
	var stdout strings.Builder
	cmd := s.build.Command(s.t, append(args, "--admin-listen", s.Admin.URL, "--admin-token", AdminToken)...)
	cmd.Stdout = &stdout
	peer.Run(s.t, cmd)
	return stdout.String()
}

// Tenant creates a tenant with a JSON object of settings, and returns a client with its key.
func (s *Server) Tenant(id, settings string) *Client {
	s.t.Helper()
	s.Admin.Do("POST", "/admin/v1/tenants", `{"id":"`+id+`","settings":`+settings+`}`).Want(201)
	created := Decode[struct{ Key string }](s.Admin.Do("POST", "/admin/v1/tenants/"+id+"/keys", "").Want(201))
	return s.With(created.Key)
}

// Configure merges a JSON object into the default tenant's settings.
func (s *Server) Configure(settings string) {
	s.t.Helper()
	s.ConfigureTenant("default", settings)
}

// ConfigureTenant merges a JSON object into a tenant's settings, and returns the tenant as JSON.
func (s *Server) ConfigureTenant(id, settings string) string {
	s.t.Helper()
	return s.Admin.Do("PATCH", "/admin/v1/tenants/"+id, `{"settings":`+settings+`}`).Want(200).Body
}

// NewKey makes a tenant a key with flags of `verifyd key create`, such as --dashboard.
func (s *Server) NewKey(tenant string, flags ...string) string {
	s.t.Helper()
	return strings.TrimSpace(s.CLI(append([]string{"key", "create", tenant}, flags...)...))
}

// Metrics returns the page /metrics.
func (s *Server) Metrics() string {
	s.t.Helper()
	return s.Admin.Do("GET", "/metrics", "").Want(200).Body
}

// Metric returns the value of a series, or -1 if there is none.
func (s *Server) Metric(series string) float64 {
	s.t.Helper()
	for line := range strings.Lines(s.Metrics()) {
		if value, ok := strings.CutPrefix(line, series+" "); ok {
			return Must(strconv.ParseFloat(strings.TrimSpace(value), 64))(s.t)
		}
	}
	return -1
}
