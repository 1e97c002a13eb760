package web

import (
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestATimeAlwaysHasThreeDecimals(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		ms := rapid.Int64Range(1, 1<<50).Draw(t, "ticks") / 100 * rapid.SampledFrom([]int64{1, 10, 100, 1000}).Draw(t, "unit")
		want := time.UnixMilli(ms).UTC().Format("2006-01-02T15:04:05.000Z")
		if got := Time(ms); ms != 0 && got != want {
			t.Fatalf("Time(%d) = %s, want %s", ms, got, want)
		}
	})
}
