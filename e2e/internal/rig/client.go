package rig

import (
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"verifyd/internal/testonly/peer"
)

// A Client calls one listener with one credential. Do and Try are safe for concurrent use.
type Client struct {
	URL string
	Key string

	t      testing.TB
	http   *http.Client
	manner Manner
}

// A Manner is how a client treats answers.
type Manner struct {
	// OpenAPI, if given, is the file of an earlier release. Answers must conform
	// to it in place of today's, and may have fields that it lacks.
	OpenAPI string
	// Patient makes Do repeat a request that gets a 503, as a store's timeout on a busy machine gives.
	Patient bool
}

// NewClient returns a client that sends key as a Bearer token, unless it is empty.
func NewClient(t testing.TB, url, key string) *Client {
	transport := &http.Transport{MaxIdleConnsPerHost: 64}
	t.Cleanup(transport.CloseIdleConnections)
	return &Client{URL: url, Key: key, t: t, http: &http.Client{Transport: transport, Timeout: peer.Patience}}
}

// With returns the same client with another credential.
func (c *Client) With(key string) *Client {
	other := *c
	other.Key = key
	return &other
}

// An Answer is a response that has been read.
type Answer struct {
	Status int
	Header http.Header
	Body   string

	t testing.TB
}

// Try sends a request with pairs of header names and values. It fails only if no answer came.
func (c *Client) Try(method, path, body string, headers ...string) (Answer, error) {
	c.t.Helper()
	req, err := http.NewRequest(method, c.URL+path, strings.NewReader(body))
	if err != nil {
		return Answer{}, err
	}
	if c.Key != "" {
		req.Header.Set("Authorization", "Bearer "+c.Key)
	}
	for i := 0; i+1 < len(headers); i += 2 {
		req.Header.Set(headers[i], headers[i+1])
	}
	resp, err := c.http.Do(req)
	if err != nil {
		return Answer{}, err
	}
	defer resp.Body.Close()
	data, err := io.ReadAll(resp.Body)
	if err != nil {
		return Answer{}, err
	}
	a := Answer{Status: resp.StatusCode, Header: resp.Header, Body: string(data), t: c.t}
	if err := c.conforms(req, a); err != nil {
		c.t.Errorf("%s %s answered against the OpenAPI file: %v\n%d %s", method, path, err, a.Status, a.Body)
	}
	return a, nil
}

// Do is Try for a server that must answer.
func (c *Client) Do(method, path, body string, headers ...string) Answer {
	c.t.Helper()
	a, err := c.Try(method, path, body, headers...)
	for end := time.Now().Add(peer.Patience); c.manner.Patient && a.Status == http.StatusServiceUnavailable && time.Now().Before(end); {
		time.Sleep(200 * time.Millisecond)
		a, err = c.Try(method, path, body, headers...)
	}
	if err != nil {
		c.t.Errorf("%s %s: %v", method, path, err)
		a.t = c.t
	}
	return a
}

// Want ends the test unless the answer has the given status.
func (a Answer) Want(status int) Answer {
	a.t.Helper()
	if a.Status != status {
		a.t.Fatalf("answer %d %s, want %d", a.Status, a.Body, status)
	}
	return a
}

// A Refusal is the body of an error.
type Refusal struct {
	Error, Message, Field, Reason string
}

// Refused ends the test unless the answer is the given error.
func (a Answer) Refused(status int, code string) Refusal {
	a.t.Helper()
	r := Decode[Refusal](a.Want(status))
	if r.Error != code || r.Message == "" {
		a.t.Fatalf("answer %s, want the error %s", a.Body, code)
	}
	return r
}

// Stopped ends the test unless a fraud rule (403) or a limit (429) has refused for the reason.
func (a Answer) Stopped(status int, reason string) {
	a.t.Helper()
	if r := a.Refused(status, map[int]string{403: "blocked", 429: "rate_limited"}[status]); r.Reason != reason {
		a.t.Fatalf("answer %s, want the reason %s", a.Body, reason)
	}
}

// Decode returns an answer's JSON body.
func Decode[T any](a Answer) (v T) {
	a.t.Helper()
	if err := json.Unmarshal([]byte(a.Body), &v); err != nil {
		a.t.Errorf("answer %d %q: %v", a.Status, a.Body, err)
	}
	return v
}
