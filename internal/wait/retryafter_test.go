package wait

import (
	"math"
	"net/http"
	"testing"
	"time"
)

var noon = time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)

func TestRetryAfter(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		value, date string
		want        time.Duration
	}{
		{"", "", 0}, {"soon", "", 0}, {"-5", "", 0}, {"120", "", 2 * time.Minute}, {"99999999999999999999999", "", math.MaxInt32 * time.Second},
		{"Tue, 01 Jan 2030 12:05:00 GMT", "", 5 * time.Minute},
		{"Tue, 01 Jan 2030 12:05:00 GMT", "Tue, 01 Jan 2030 12:04:00 GMT", time.Minute},
		{"Tue, 01 Jan 2030 11:00:00 GMT", "", 0}, {"Fri, 31 Dec 9999 23:59:59 GMT", "", math.MaxInt64},
	} {
		if got := RetryAfter(http.Header{"Retry-After": {c.value}, "Date": {c.date}}, noon); got != c.want {
			t.Errorf("%+v: %v", c, got)
		}
	}
}

func FuzzRetryAfter(f *testing.F) {
	f.Add("120", "Tue, 01 Jan 2030 12:04:00 GMT")
	f.Fuzz(func(t *testing.T, value, date string) {
		if got := RetryAfter(http.Header{"Retry-After": {value}, "Date": {date}}, noon); got < 0 {
			t.Error(got)
		}
	})
}
