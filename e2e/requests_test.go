package e2e

import (
	"fmt"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const (
	startPath  = "/v1/verify/start"
	checkPath  = "/v1/verify/check"
	resendPath = "/v1/verify/resend"

	plainSMS  = `{"recipient":"+4712345678"}`
	plainCall = `{"channel":"voice","recipient":"+4712345678"}`
)

func startBody(recipient string) string {
	if strings.Contains(recipient, "@") {
		return `{"channel":"email","recipient":"` + recipient + `"}`
	}
	return `{"recipient":"` + recipient + `"}`
}

// nthMobile spreads people over many number ranges, as real ones are.
func nthMobile(n int) string { return fmt.Sprintf("+479%07d", (n*7919+1_000_000)%9_000_000) }

// inParallel runs f n times at once and counts its results.
func inParallel[T comparable](n int, f func(i int) T) map[T]int {
	results, begin := make([]T, n), make(chan struct{})
	var running sync.WaitGroup
	for i := range n {
		running.Go(func() {
			<-begin
			results[i] = f(i)
		})
	}
	close(begin)
	running.Wait()
	counts := map[T]int{}
	for _, result := range results {
		counts[result]++
	}
	return counts
}

func dial(t *testing.T, url string) net.Conn {
	t.Helper()
	conn := rig.Must(net.Dial("tcp", strings.TrimPrefix(url, "http://")))(t)
	t.Cleanup(func() { conn.Close() })
	if err := conn.SetDeadline(time.Now().Add(peer.Patience)); err != nil {
		t.Fatal(err)
	}
	return conn
}
