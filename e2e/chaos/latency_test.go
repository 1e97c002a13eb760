package chaos

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"verifyd/core/abi"
	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const (
	// samples is how many checks of each kind are timed. They take twice as many starts.
	samples = 200
	// requestGap is kept whatever the answers do, so a slow one hides no other.
	requestGap = 10 * time.Millisecond
)

// BenchmarkStoreLatency times requests to edges that are far from their store.
// The gateway is next to it.
func BenchmarkStoreLatency(b *testing.B) {
	for _, ms := range []int{0, 1, 20, 80} {
		b.Run(fmt.Sprintf("rtt=%dms", ms), func(b *testing.B) { measureLatency(b, time.Duration(ms)*time.Millisecond) })
	}
}

func measureLatency(b *testing.B, roundTrip time.Duration) {
	v, received := peer.Valkey(b), inbox{codes: map[string][]string{}}
	rig.Gateway(b, "sms", rig.On(v, "--smpp", received.smsc(b))...)
	link, far := proxied(b, v.URL)
	same := rig.Edge(b, "edge", rig.On(v, "--valkey", far)...)
	same.Configure(`{"fraud":{"guard":"off"}}`)
	other := rig.Edge(b, "edge", rig.On(v, "--valkey", far)...)
	for _, edge := range []*rig.Server{same, other} {
		edge.Start(`{"recipient":"+4740000001"}`) // The first request reads the tenant.
	}
	link.Delay(roundTrip)

	// The rig's client would add the time that it takes to validate an answer.
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 64}, Timeout: peer.Patience}
	defer client.CloseIdleConnections()
	times := map[string][]time.Duration{}
	post := func(kind, url, want string, bodies []string) []string {
		answers, took := make([]string, len(bodies)), make([]time.Duration, len(bodies))
		var requests sync.WaitGroup
		for i, body := range bodies {
			req := rig.Must(http.NewRequest(http.MethodPost, url, strings.NewReader(body)))(b)
			req.Header.Set("X-API-Key", rig.Key)
			requests.Go(func() {
				began := time.Now()
				resp, err := client.Do(req)
				if err != nil {
					b.Error(err)
					return
				}
				defer resp.Body.Close()
				data, err := io.ReadAll(resp.Body)
				if answers[i], took[i] = string(data), time.Since(began); err != nil || !strings.Contains(answers[i], want) {
					b.Errorf("%s: %d %s %v", kind, resp.StatusCode, data, err)
				}
			})
			time.Sleep(requestGap)
		}
		if requests.Wait(); b.Failed() {
			b.FailNow()
		}
		times[kind] = append(times[kind], took...)
		return answers
	}

	for first := 0; b.Loop(); first += 2 * samples {
		recipient := func(i int) string { return fmt.Sprintf("+4791%05d1", first+i) }
		bodies := make([]string, 2*samples)
		for i := range bodies {
			bodies[i] = fmt.Sprintf(`{"recipient":%q,"code_length":%d}`, recipient(i), codeLength)
		}
		started := post("start", same.URL+"/v1/verify/start", `"pending"`, bodies)
		peer.Eventually(b, "the outcomes to be applied", func() bool { return caughtUp(v) })
		for i, body := range started {
			var s rig.Session
			if err := json.Unmarshal([]byte(body), &s); err != nil {
				b.Fatal(err)
			}
			bodies[i] = rig.CheckBody(s.ID, received.of(recipient(i))[0])
		}
		post("check-same", same.URL+"/v1/verify/check", `"verified"`, bodies[:samples])
		post("check-other", other.URL+"/v1/verify/check", `"verified"`, bodies[samples:])
	}
	b.ReportMetric(0, "ns/op")
	for kind, took := range times {
		slices.Sort(took)
		for _, p := range []int{50, 99} {
			b.ReportMetric(took[(len(took)*p+99)/100-1].Seconds()*1000, fmt.Sprintf("%s-p%d-ms", kind, p))
		}
	}
}

// caughtUp reports whether no SMS job or outcome is left. It asks Valkey, since
// a status request would refresh what an edge remembers of the session.
func caughtUp(v *peer.ValkeyServer) bool {
	const tasks = "verifyd:{18}:t:"
	return len(v.Do("HKEYS", tasks+abi.SMS)) == 0 &&
		!slices.ContainsFunc(v.Do("HKEYS", tasks+abi.EventQueue), func(id string) bool { return strings.Contains(id, "/o") })
}
