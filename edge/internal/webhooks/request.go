package webhooks

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/tls"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"syscall"
	"time"

	"verifyd/core/abi"
	"verifyd/edge/internal/api"
	"verifyd/edge/internal/tenants"
	"verifyd/edge/internal/web"
	"verifyd/internal/wait"
)

const (
	// A body's type is its event, after one of these.
	typePrefix  = "verification."
	guardPrefix = "fraud."
	// requestTimeout bounds an attempt, from the DNS query to the end of the answer.
	requestTimeout = 15 * time.Second
	// maxAnswer bounds what is read of an answer's headers, and of its body.
	maxAnswer = 32 << 10
)

// newClient returns a client that uses no proxy and follows no redirect.
func newClient(dns *net.Resolver, allowPrivate bool) *http.Client {
	dialer := &net.Dialer{Resolver: dns, Timeout: requestTimeout}
	if !allowPrivate {
		dialer.Control = refusePrivate
	}
	return &http.Client{
		Timeout:       requestTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			DialContext: dialer.DialContext, TLSHandshakeTimeout: requestTimeout,
			MaxIdleConns: 256, MaxIdleConnsPerHost: maxInFlight, IdleConnTimeout: 30 * time.Second,
			MaxResponseHeaderBytes: maxAnswer, DisableCompression: true,
		},
	}
}

type payload[T api.Session | api.Block] struct {
	Type      string `json:"type"`
	Timestamp string `json:"timestamp"`
	Data      T      `json:"data"`
}

// encode returns a notice's body.
func (s *Service) encode(n *abi.Notice) (body []byte, err error) {
	var buf bytes.Buffer
	encoder := json.NewEncoder(&buf)
	encoder.SetEscapeHTML(false) // Metadata comes back as it was sent.
	if n.Block != nil {
		err = encoder.Encode(payload[api.Block]{guardPrefix + n.Event, web.Time(n.At), api.NewBlock(n.Block, s.config.Prices)})
	} else {
		err = encoder.Encode(payload[api.Session]{typePrefix + n.Event, web.Time(n.At), api.NewSession(&n.Session)})
	}
	return bytes.TrimSpace(buf.Bytes()), err // A receiver that trims the body must still find it signed.
}

// messageID is the same for every attempt at a notice, from any edge.
func messageID(n *abi.Notice) string {
	subject := n.Session.ID
	if n.Block != nil {
		subject = n.Block.Prefix
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%s/%s/%s/%d", subject, n.Event, n.Endpoint, n.At))
	return fmt.Sprintf("msg_%x", sum[:16])
}

// newRequest returns a notice's request, signed by the Standard Webhooks scheme.
func (s *Service) newRequest(ctx context.Context, url, key string, n *abi.Notice, now time.Time) (*http.Request, error) {
	body, err := s.encode(n)
	if err != nil {
		return nil, err
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	id, timestamp := messageID(n), strconv.FormatInt(now.Unix(), 10)
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write([]byte(id + "." + timestamp + "."))
	mac.Write(body)
	req.Header = http.Header{
		"Content-Type":      {"application/json"},
		"User-Agent":        {"verifyd"},
		"Webhook-Id":        {id},
		"Webhook-Timestamp": {timestamp},
		"Webhook-Signature": {"v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil))},
		// This is not sent. It lets net/http try again when an idle connection turns out closed.
		"Idempotency-Key": nil,
	}
	return req, nil
}

// An answer is what came of an attempt.
type answer struct {
	ok, gone bool
	detail   string
	// rest is how long the receiver wants to be left alone.
	rest time.Duration
}

// attempt sends a notice once.
func (s *Service) attempt(ctx context.Context, w *tenants.Webhook, n *abi.Notice) answer {
	key, err := s.keys.Open(string(w.SealedSecret), tenants.WebhookName(n.Session.Tenant, w.ID))
	if err != nil {
		return answer{detail: "the signing secret does not open with the server's secrets; remove the webhook and add it again"}
	}
	req, err := s.newRequest(ctx, w.WholeURL(n.Session.Tenant, s.keys), key, n, time.Now())
	if err != nil {
		return answer{detail: "the stored event or URL is damaged"}
	}
	resp, err := s.client.Do(req)
	if err != nil {
		return answer{detail: explain(err)}
	}
	defer resp.Body.Close()
	_, _ = io.CopyN(io.Discard, resp.Body, maxAnswer) // Reading only saves the connection.
	a := answer{detail: strings.TrimSpace(fmt.Sprintf("HTTP %d %s", resp.StatusCode, http.StatusText(resp.StatusCode)))}
	switch {
	case resp.StatusCode/100 == 2:
		a.ok = true
	case resp.StatusCode/100 == 3:
		a.detail += "; redirects are not followed"
	case resp.StatusCode == http.StatusGone:
		a.gone, a.detail = true, a.detail+"; nothing more is sent until the webhook is added again"
	default:
		a.rest = wait.RetryAfter(resp.Header, time.Now())
	}
	return a
}

// explain says why no answer came. The error's own text is not for a log or a
// tenant: it quotes the URL, the receiver's bytes and the operator's addresses.
func explain(err error) string {
	if dns, ok := errors.AsType[*net.DNSError](err); ok {
		if dns.IsNotFound {
			return "the host name is not in DNS"
		}
		return "DNS did not answer"
	}
	if bad, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Sprintf("the certificate is not accepted: %.200q", bad.Err.Error())
	}
	if failure, ok := errors.AsType[net.Error](err); ok && failure.Timeout() {
		return "no answer within " + requestTimeout.String()
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return errno.Error()
	}
	switch {
	case errors.Is(err, errPrivate):
		return errPrivate.Error()
	case errors.Is(err, http.ErrSchemeMismatch):
		return "the URL says https, but the receiver speaks http"
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return "the connection closed before an answer"
	}
	return "the TLS handshake failed, or the answer is not valid HTTP with at most 32 KiB of headers"
}
