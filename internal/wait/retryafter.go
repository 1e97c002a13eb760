package wait

import (
	"errors"
	"net/http"
	"strconv"
	"time"
)

// RetryAfter reads that header of an answer, as seconds or as a date (RFC 9110 §10.2.3),
// and gives zero for anything else. A date counts from the answer's own, since the
// server's clock may be off. The result may be centuries, so the caller must cap it.
func RetryAfter(h http.Header, now time.Time) time.Duration {
	text := h.Get("Retry-After")
	if seconds, err := strconv.ParseUint(text, 10, 31); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	until, err := http.ParseTime(text)
	if err != nil {
		return 0
	}
	if sent, err := http.ParseTime(h.Get("Date")); err == nil {
		now = sent
	}
	return max(until.Sub(now), 0)
}
