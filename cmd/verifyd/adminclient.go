package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"verifyd/internal/textfile"
)

const adminTimeout = 30 * time.Second

// adminFlags are named like the server's, so that its configuration file serves here too.
type adminFlags struct {
	AdminListen string `default:"127.0.0.1:8081" help:"Address or URL of the admin API."`
	AdminToken  string `placeholder:"TOKEN" help:"The server's admin token."`
	JSON        bool   `name:"json" once:"" help:"Print the admin API's answer as it is."`
}

// An adminCall is one request to the admin API.
type adminCall struct {
	method string
	// path holds the parts after /admin/v1, not yet escaped.
	path []string
	body json.RawMessage
}

// show makes a call and prints the answer: as JSON, or through print.
func show[T any](ctx context.Context, term terminal, f *adminFlags, call adminCall, print func(io.Writer, T)) error {
	body, err := f.do(ctx, call)
	if err != nil {
		return err
	}
	if f.JSON {
		_, err := term.out.Write(body)
		return err
	}
	var answer T
	if err := json.Unmarshal(body, &answer); err != nil {
		return fmt.Errorf("--admin-listen %s is not verifyd's admin API: %w", f.AdminListen, err)
	}
	print(term.out, answer)
	return nil
}

func (f *adminFlags) do(ctx context.Context, call adminCall) ([]byte, error) {
	token, err := reveal("--admin-token", f.AdminToken)
	if err != nil {
		return nil, err
	}
	if token == "" {
		return nil, errors.New("--admin-token or VERIFYD_ADMIN_TOKEN is required")
	}
	target := f.baseURL() + "/admin/v1"
	for _, part := range call.path {
		target += "/" + url.PathEscape(part)
	}
	ctx, cancel := context.WithTimeout(ctx, adminTimeout)
	defer cancel()
	req, err := http.NewRequestWithContext(ctx, call.method, target, bytes.NewReader(call.body))
	if err != nil {
		return nil, fmt.Errorf("--admin-listen: %w", err)
	}
	req.Header.Set("Authorization", "Bearer "+token)
	req.Header.Set("Content-Type", "application/json")
	resp, err := http.DefaultClient.Do(req)
	if err != nil {
		return nil, fmt.Errorf("the admin API at --admin-listen %s cannot be reached: %w", f.AdminListen, errors.Unwrap(err))
	}
	defer resp.Body.Close()
	body, err := textfile.ReadWhole("the admin API's answer", resp.Body, maxBackup)
	if err != nil || resp.StatusCode < http.StatusMultipleChoices {
		return body, err
	}
	var refusal struct{ Message string }
	if json.Unmarshal(body, &refusal) != nil || refusal.Message == "" {
		return nil, fmt.Errorf("--admin-listen %s answered %s", f.AdminListen, resp.Status)
	}
	return nil, errors.New(refusal.Message)
}

// baseURL reads a server's "all addresses" as this machine.
func (f *adminFlags) baseURL() string {
	if strings.Contains(f.AdminListen, "://") {
		return strings.TrimSuffix(f.AdminListen, "/")
	}
	if host, port, err := net.SplitHostPort(f.AdminListen); err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
		return "http://127.0.0.1:" + port
	}
	return "http://" + f.AdminListen
}

// An object is a JSON object under construction.
type object map[string]json.RawMessage

// put adds a member, unless its value is nil.
func put[T any](o object, name string, value *T) {
	if value != nil {
		o[name], _ = json.Marshal(value) // Flags hold only text, numbers and booleans.
	}
}

func (o object) json() json.RawMessage {
	data, _ := json.Marshal(o) // Every member is valid JSON.
	return data
}
