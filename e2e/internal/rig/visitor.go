package rig

import (
	"fmt"
	"html"
	"io"
	"maps"
	"mime/multipart"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"verifyd/internal/testonly/peer"
)

// A Visitor uses the dashboard without JavaScript.
type Visitor struct {
	URL string
	// Header goes with every request.
	Header http.Header
	// CSRF is the token of the last page that had one.
	CSRF string

	t    testing.TB
	http *http.Client
}

// A Page is what a Visitor has loaded. Path is where any redirects have led.
type Page struct {
	Answer
	Path string
}

var csrfInput = regexp.MustCompile(`name="csrf" value="(\w+)"`)

// Visit returns a visitor who is at the form for signing in.
func (s *Server) Visit() *Visitor {
	s.t.Helper()
	v := &Visitor{URL: s.Admin.URL, Header: http.Header{}, t: s.t}
	v.http = &http.Client{Jar: Must(cookiejar.New(nil))(s.t), Timeout: peer.Patience}
	v.Get("/").Has(200, "Sign in")
	return v
}

// SignIn returns a visitor who has signed in with a key or the admin token.
func (s *Server) SignIn(key string) *Visitor {
	s.t.Helper()
	v := s.Visit()
	v.Post("/sign-in", "key", key).Has(200, "Sign out")
	return v
}

// Stay keeps the visitor from following redirects.
func (v *Visitor) Stay() {
	v.http.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
}

// Get loads a page.
func (v *Visitor) Get(path string) Page {
	v.t.Helper()
	return v.load("GET", path, "", nil)
}

// Post sends a form with the token, and with pairs of names and values.
func (v *Visitor) Post(path string, pairs ...string) Page {
	v.t.Helper()
	form := url.Values{"csrf": {v.CSRF}}
	for pair := range slices.Chunk(pairs, 2) {
		form.Set(pair[0], pair[1])
	}
	return v.load("POST", path, form.Encode(), http.Header{"Content-Type": {"application/x-www-form-urlencoded"}})
}

// Upload sends a form with the token, and with the contents of files by their fields.
func (v *Visitor) Upload(path string, files map[string]string) Page {
	v.t.Helper()
	var body strings.Builder
	form := multipart.NewWriter(&body)
	_ = form.WriteField("csrf", v.CSRF) // A builder takes every write.
	for name, file := range files {
		fmt.Fprint(Must(form.CreateFormFile(name, name+".wav"))(v.t), file)
	}
	form.Close()
	return v.load("POST", path, body.String(), http.Header{"Content-Type": {form.FormDataContentType()}, "Expect": {"100-continue"}})
}

func (v *Visitor) load(method, path, body string, header http.Header) Page {
	v.t.Helper()
	req := Must(http.NewRequest(method, v.URL+path, strings.NewReader(body)))(v.t)
	maps.Copy(req.Header, v.Header)
	maps.Copy(req.Header, header)
	resp, err := v.http.Do(req)
	if err != nil {
		v.t.Fatal(err)
	}
	defer resp.Body.Close()
	p := Page{Answer{resp.StatusCode, resp.Header, string(Must(io.ReadAll(resp.Body))(v.t)), v.t}, resp.Request.URL.Path}
	if csp := p.Header.Get("Content-Security-Policy"); !strings.HasPrefix(csp, "default-src 'none'") || strings.Contains(csp, "unsafe") {
		v.t.Errorf("%s has the policy %q", path, csp)
	}
	if m := csrfInput.FindStringSubmatch(p.Body); m != nil {
		v.CSRF = m[1]
	}
	return p
}

// Has ends the test unless the page has a status, and fails it unless the page shows each of the texts.
func (p Page) Has(status int, texts ...string) Page {
	p.t.Helper()
	Has(p.t, html.UnescapeString(p.Want(status).Body), texts...)
	return p
}

// Lacks fails the test if the page's source has any of the texts.
func (p Page) Lacks(texts ...string) {
	p.t.Helper()
	Lacks(p.t, p.Body, texts...)
}
