package httproute

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"verifyd/core/abi"
	"verifyd/delivery"
	"verifyd/internal/network"
	"verifyd/store"
)

// PublicURL checks the value of that flag, and returns it with no slash at its end.
func PublicURL(flag string) (string, error) {
	if flag = strings.TrimSpace(flag); flag == "" {
		return "", nil
	}
	u, err := url.Parse(flag)
	if err != nil || !network.IsSecure(u) || u.User != nil || strings.ContainsAny(flag, "?#% ") {
		return "", errors.New("--public-url: want https://HOST[:PORT][/PATH], with no credentials or query; http:// is for loopback only")
	}
	return u.Scheme + "://" + strings.ToLower(u.Host) + strings.TrimRight(u.EscapedPath(), "/"), nil
}

// A Failure is a report that a message did not arrive. Other reports change nothing.
type Failure struct {
	// Reference is the one that the message was accepted with.
	Reference string
	// Status, Code and Words are the provider's. The last two may be empty.
	Status, Code, Words string
	// Usual is Recipient if, by the provider's table, no other route would do better.
	Usual delivery.Verdict
}

// An edge knows neither the code nor the number that a provider's words may quote.
var longNumber = regexp.MustCompile(`[0-9]{4,}`)

// Fail hands a failure to the session of its ticket.
func (ts Tickets) Fail(ctx context.Context, t *Ticket, f Failure) error {
	overrides, err := delivery.ParseOverrides(t.Overrides)
	if err != nil {
		return err
	}
	verdict := delivery.NotHere
	if overrides.Judge(f.Usual, f.Code, f.Status) == delivery.Recipient {
		verdict = delivery.Recipient
	}
	reason := "report: " + f.Status
	if f.Code != "" {
		reason += ", code " + f.Code
	}
	if f.Words != "" {
		reason += ": " + longNumber.ReplaceAllLiteralString(f.Words, "…")
	}
	_, err = ts.Store.Commit(ctx, delivery.Report(&abi.Job{Tenant: t.Tenant, Session: t.Session, Delivery: t.Delivery}, delivery.Result{
		Outcome: abi.OutcomeFailed, Receipt: true, Verdict: verdict, Route: t.Route, Reference: excerpt(f.Reference), Reason: excerpt(reason),
	}))
	return err
}

// Errors that Respond explains to the sender of a report.
var (
	ErrForged     = errors.New("the signature or the verify token is wrong")
	ErrUnreadable = errors.New("the report lacks a status or a message id, or did not arrive whole")
)

// ReadBody reads the body of a report, of at most limit bytes.
func ReadBody(w http.ResponseWriter, r *http.Request, limit int64) ([]byte, error) {
	if r.ContentLength > limit {
		return nil, &http.MaxBytesError{Limit: limit}
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); err != nil && !tooLarge {
		err = ErrUnreadable
	}
	return body, err
}

// Respond answers a report, given what came of it. Providers repeat one that gets
// no 2xx, some for a day, so a report that is merely too late gets 200.
func Respond(w http.ResponseWriter, err error) {
	tooLarge, _ := errors.AsType[*http.MaxBytesError](err)
	switch {
	case err == nil, errors.Is(err, ErrExpired):
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	case errors.Is(err, ErrUnknown):
		http.Error(w, err.Error(), http.StatusNotFound)
	case errors.Is(err, ErrForged):
		http.Error(w, err.Error(), http.StatusForbidden)
	case errors.Is(err, ErrUnreadable):
		http.Error(w, err.Error(), http.StatusBadRequest)
	case tooLarge != nil:
		http.Error(w, fmt.Sprintf("the body is larger than %d KiB", tooLarge.Limit>>10), http.StatusRequestEntityTooLarge)
	default:
		if errors.Is(err, store.ErrUnavailable) {
			err = store.ErrUnavailable // The rest names its address.
		}
		w.Header().Set("Retry-After", "1")
		http.Error(w, "the report was not stored: "+err.Error(), http.StatusServiceUnavailable)
	}
}
