package bench

import (
	"path/filepath"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// A setup is a build of verifyd, and whether its SMSC sends receipts.
type setup struct {
	name     string
	build    rig.Build
	receipts bool
}

var today = setup{name: "verifyd"}

func lastRelease(b *testing.B) setup {
	commit := rig.Releases[len(rig.Releases)-1]
	return setup{name: commit, build: rig.Build{Path: filepath.Join(rig.Checkout(b, commit), "bin", "verifyd")}}
}

func (u setup) withReceipts() setup {
	u.receipts = true
	return u
}

// serve starts `verifyd serve` with default settings, on v or else on the embedded store.
func (u setup) serve(b *testing.B, v *peer.ValkeyServer) *server {
	s := &server{name: u.name, phones: new(phones)}
	args := []string{"--smpp", startSMSC(b, u.receipts, s.phones.arrive).url(), "--log-level", "info"}
	if v != nil {
		args = rig.On(v, args...)
	}
	edge := u.build.Edge(b, "serve", args...)
	s.api, s.pids = verifyAPI{edge.URL, rig.Key}, []int{edge.PID()}
	if v != nil {
		s.pids = append(s.pids, v.PID())
	}
	return s
}

func BenchmarkVerifications(b *testing.B) {
	servers := []*server{today.serve(b, peer.Valkey(b)), lastRelease(b).serve(b, peer.Valkey(b)), startFloor(b)}
	if s := joinOTPGateway(b); s != nil {
		servers = append(servers, s)
	}
	compare(b, servers...)
}

func BenchmarkVerificationsWithReceipts(b *testing.B) {
	compare(b, today.withReceipts().serve(b, peer.Valkey(b)), lastRelease(b).withReceipts().serve(b, peer.Valkey(b)))
}

func BenchmarkEmbeddedStore(b *testing.B) {
	compare(b, today.serve(b, nil), lastRelease(b).serve(b, nil))
}

// BenchmarkMillionSessions fills one store by real verifications, and a second
// to a tenth of that. Then it runs the two in turn, each time for a hundredth more.
func BenchmarkMillionSessions(b *testing.B) {
	const million = 1_000_000
	large, small := peer.Valkey(b), peer.Valkey(b)
	used := func() float64 { return numberAfter(large.Do("INFO", "memory")[0], "used_memory:") }
	empty := used()
	full, tenth := today.serve(b, large), today.serve(b, small)
	full.run(b, time.Hour, million)
	perSession := (used() - empty) / million
	tenth.run(b, time.Hour, million/10)
	full.name, tenth.name = "1,000,000", "100,000"
	report(b, takeTurns(5, []*server{full, tenth}, func(s *server) result { return s.run(b, time.Hour, million/100) }))
	b.ReportMetric(perSession, "bytes/session")
}

// BenchmarkStartUp times an edge from its start to its first ready answer, with a warm compilation cache.
func BenchmarkStartUp(b *testing.B) {
	edge := rig.Edge(b, "edge", rig.On(peer.Valkey(b), "--cache", b.TempDir())...)
	var seconds []float64
	for range 9 {
		edge.Kill()
		began := time.Now()
		edge.Restart()
		edge.Do("GET", "/readyz", "").Want(200)
		seconds = append(seconds, time.Since(began).Seconds())
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(seconds), "s-to-ready")
}
