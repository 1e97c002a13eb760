package httproute

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
	"time"

	"verifyd/delivery"
)

// A Reply is a provider's answer to a request.
type Reply struct {
	Document
	Status int

	retryAfter time.Duration
	account    *Account
}

// OK reports whether the status is one of success.
func (r *Reply) OK() bool { return r.Status/100 == 2 }

// Accepted is the answer for a reply of success. One that lacks the message's id
// may be a proxy's page as well as the provider's word, and so is in doubt.
func (r *Reply) Accepted(reference string) delivery.Answer {
	if reference == "" {
		return delivery.Answer{Verdict: delivery.InDoubt, Reason: r.reason("", "the answer has no message id")}
	}
	return delivery.Answer{Verdict: delivery.Accepted, Reference: reference}
}

// Refused is the answer for a refusal with the provider's code and words, if it gave
// any. The URL's options come first, then usual unless it is empty, then the status.
func (r *Reply) Refused(usual delivery.Verdict, code, words string) delivery.Answer {
	if body := strings.TrimSpace(r.Text); words == "" && !strings.HasPrefix(body, "<") {
		words = body
	}
	verdict := r.account.Judge(cmp.Or(usual, r.byStatus()), r.Codes(code)...)
	return delivery.Answer{Verdict: verdict, Reason: r.reason(code, words), RetryAfter: r.retryAfter}
}

// Codes returns the names that an operator may know a refusal by, the most exact first.
func (r *Reply) Codes(code string) []string {
	if r.OK() {
		return []string{code}
	}
	return []string{code, strconv.Itoa(r.Status)}
}

// Finding makes words from the reply fit for the doctor to print.
func (r *Reply) Finding(words string) string { return excerpt(r.account.hidden(words)) }

func (r *Reply) reason(code, words string) string {
	reason := "HTTP " + strconv.Itoa(r.Status)
	if code != "" {
		reason += ", code " + code
	}
	return r.Finding(strings.TrimSuffix(reason+": "+cmp.Or(words, http.StatusText(r.Status)), ": "))
}

func (r *Reply) byStatus() delivery.Verdict {
	switch r.Status {
	case http.StatusTooManyRequests:
		return delivery.SlowDown
	case http.StatusBadGateway, http.StatusGatewayTimeout: // A proxy may have passed the request on.
		return delivery.InDoubt
	case http.StatusUnauthorized, http.StatusPaymentRequired, http.StatusNotFound, http.StatusMethodNotAllowed,
		http.StatusProxyAuthRequired, http.StatusRequestTimeout:
		return delivery.Broken
	}
	switch {
	case r.Status == http.StatusServiceUnavailable && r.retryAfter > 0:
		return delivery.SlowDown
	case r.OK(), r.Status/100 == 4:
		return delivery.NotHere
	default:
		return delivery.Broken
	}
}

// A Table gives a provider's codes their usual verdicts.
type Table map[string]delivery.Verdict

// NewTable takes, for each verdict, its codes with spaces between them.
func NewTable(codes map[delivery.Verdict]string) Table {
	table := Table{}
	for verdict, list := range codes {
		for code := range strings.FieldsSeq(list) {
			table[code] = verdict
		}
	}
	return table
}
