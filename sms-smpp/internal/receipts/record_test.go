package receipts

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"verifyd/core/abi"
	"verifyd/internal/testonly/peer"
	"verifyd/store/valkey"
)

// BenchmarkSubmitted also reports what a message takes of Valkey's memory.
func BenchmarkSubmitted(b *testing.B) {
	server := peer.Valkey(b)
	s, err := valkey.Open(b.Context(), valkey.Config{URL: server.URL})
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	tracker := New(s, "user@smsc:2775", auto, blameRoute, nil)
	defer tracker.Close()
	used := func() (n float64) {
		_, rest, _ := strings.Cut(strings.Join(server.Do("INFO", "memory"), ""), "used_memory:")
		if _, err := fmt.Sscan(rest, &n); err != nil {
			b.Fatal(err)
		}
		return n
	}
	job := abi.Job{Tenant: "default", Session: sessionID(1), Recipient: kari, Sender: "Acme", ExpiresAt: time.Now().Add(10 * time.Minute).UnixMilli()}
	before, id := used(), int64(0x39f99dd5)
	for b.Loop() {
		id++
		tracker.Submitted(&job, job.Sender, "smsc:2775", []string{strconv.FormatInt(id, 16)})
	}
	b.ReportMetric((used()-before)/float64(b.N), "valkey-B/op")
}
