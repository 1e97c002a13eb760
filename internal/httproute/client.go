package httproute

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"verifyd/delivery"
	"verifyd/internal/wait"
)

const (
	// maxAnswer bounds the bytes of an answer's body, and of its headers.
	maxAnswer = 64 << 10
	// latePatience is how long after its time-out a request may still be answered.
	latePatience = time.Minute
	// maxIdle is under the 5 s after which some servers close a connection. A
	// request that crosses such a close would be in doubt.
	maxIdle = 4 * time.Second
)

// newTransport speaks HTTP/1.1 only, where one lost connection puts one message in doubt and not all.
func newTransport(config *tls.Config, connections int, timeout time.Duration) *http.Transport {
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	return &http.Transport{
		Protocols: &protocols, Proxy: http.ProxyFromEnvironment, TLSClientConfig: config,
		DialContext: (&net.Dialer{Timeout: timeout}).DialContext, TLSHandshakeTimeout: timeout,
		MaxIdleConnsPerHost: connections, IdleConnTimeout: maxIdle, MaxResponseHeaderBytes: maxAnswer,
	}
}

// A Request is what a carrier asks of its provider.
type Request struct {
	// Path may have a query.
	Method, Path string
	Header       http.Header
	Body         []byte
}

// Get returns a request with no body.
func Get(path, authorization string) Request {
	return Request{Method: http.MethodGet, Path: path, Header: http.Header{"Authorization": {authorization}}}
}

// The media types of requests.
const (
	Form = "application/x-www-form-urlencoded"
	JSON = "application/json"
)

// Post returns a request with a body of a media type.
func Post(path, authorization, mediaType string, body []byte) Request {
	return Request{Method: http.MethodPost, Path: path, Header: http.Header{"Authorization": {authorization}, "Content-Type": {mediaType}}, Body: body}
}

// Send makes one request, and has read say what its reply means. Without a reply
// the try is Broken if nothing was written, and else InDoubt.
func (a *Account) Send(ctx context.Context, r Request, read func(*Reply) delivery.Answer) delivery.Answer {
	var written atomic.Bool
	listening, stop := context.WithTimeout(a.open, a.timeout+latePatience)
	traced := httptrace.WithClientTrace(listening, &httptrace.ClientTrace{WroteHeaderField: func(string, []string) { written.Store(true) }})
	answers := make(chan delivery.Answer, 1)
	go func() {
		defer close(answers)
		defer stop()
		switch reply, err := a.exchange(traced, r); {
		case err == nil:
			answers <- read(reply)
		case written.Load():
			answers <- delivery.Answer{Verdict: delivery.InDoubt, Reason: "the request was sent, but no answer came: " + err.Error()}
		default:
			answers <- delivery.Answer{Verdict: delivery.Broken, Reason: err.Error()}
		}
	}()
	timeout := time.NewTimer(a.timeout)
	defer timeout.Stop()
	select {
	case answer := <-answers:
		return answer
	case <-ctx.Done():
		stop()
		return <-answers
	case <-timeout.C:
	}
	if written.Load() {
		return delivery.Answer{Verdict: delivery.InDoubt, Reason: fmt.Sprintf("the request was sent, but no answer came within %s", a.timeout), Late: answers}
	}
	stop()
	answer := <-answers
	if !written.Load() {
		answer.Reason = fmt.Sprintf("no connection within %s", a.timeout)
	}
	return answer
}

// Ask makes a request that sends to nobody, for a Check. Any status is a reply.
func (a *Account) Ask(ctx context.Context, r Request) (*Reply, error) {
	ctx, cancel := context.WithTimeout(ctx, a.timeout)
	defer cancel()
	reply, err := a.exchange(ctx, r)
	if err != nil {
		return nil, fmt.Errorf("%w\nFix: check the host and port in the URL, the firewall and HTTPS_PROXY", err)
	}
	return reply, nil
}

// Login is Ask for a request that succeeds if the credentials are right. read explains a refusal.
func (a *Account) Login(ctx context.Context, r Request, read func(*Reply) delivery.Answer) (*Reply, error) {
	reply, err := a.Ask(ctx, r)
	if err == nil && !reply.OK() {
		return nil, errors.New(read(reply).Reason + "\nFix: check the credentials and the host in the URL")
	}
	return reply, err
}

// exchange uses the transport itself, which follows no redirect.
func (a *Account) exchange(ctx context.Context, r Request) (*Reply, error) {
	// net/http repeats a GET, or a request with an Idempotency-Key, whose connection
	// is lost, unless it has a body that cannot be rewound. An empty one is not sent.
	req, err := http.NewRequestWithContext(ctx, r.Method, a.origin+r.Path, io.NopCloser(bytes.NewReader(r.Body)))
	if err != nil {
		return nil, a.discreet(err)
	}
	req.ContentLength = int64(len(r.Body))
	if len(r.Body) == 0 && r.Method != http.MethodGet && r.Method != http.MethodHead {
		req.TransferEncoding = []string{"identity"} // Not chunked, which small servers refuse.
	}
	req.Header = http.Header{"User-Agent": {"verifyd"}, "Accept": {"application/json, */*;q=0.5"}}
	maps.Copy(req.Header, r.Header)
	a.trace("> ", r.Method+" "+a.origin+r.Path, req.Header, r.Body)
	resp, err := a.transport.RoundTrip(req)
	if err != nil {
		return nil, a.discreet(err)
	}
	defer resp.Body.Close()
	// The status stands even if the body is cut short.
	body, _ := io.ReadAll(io.LimitReader(resp.Body, maxAnswer))
	a.trace("< ", resp.Status, resp.Header, body)
	return &Reply{Document: NewDocument(body), Status: resp.StatusCode, retryAfter: wait.RetryAfter(resp.Header, time.Now()), account: a}, nil
}

// discreet drops the URL from an error, since its query may hold the message.
func (a *Account) discreet(err error) error {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	return errors.New(excerpt(a.hidden(err.Error())))
}

func (a *Account) trace(mark, first string, header http.Header, body []byte) {
	if a.Trace == nil {
		return
	}
	lines := []string{first}
	for _, name := range slices.Sorted(maps.Keys(header)) {
		lines = append(lines, name+": "+header.Get(name))
	}
	var text strings.Builder
	for line := range strings.Lines(a.hidden(strings.Join(append(lines, "", cmp.Or(string(body), "(no body)")), "\n"))) {
		text.WriteString(mark + printable(strings.TrimRight(line, "\r\n")) + "\n")
	}
	fmt.Fprintln(a.Trace, text.String())
}
