package bench

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"verifyd/internal/testonly/peer"
)

const users = 64

// phones hands each code that arrives to the user who waits for it.
type phones struct {
	waiting sync.Map
	dialled atomic.Int64
}

// next returns a Norwegian mobile number that has not been used, far from the last.
func (p *phones) next() string {
	return "479" + strconv.FormatInt(1e7+p.dialled.Add(1)*7919%1e7, 10)[1:]
}

// arrive reads the first run of digits in a text.
func (p *phones) arrive(to string, text []byte) {
	isDigit := func(r rune) bool { return r >= '0' && r <= '9' }
	if first := bytes.IndexFunc(text, isDigit); first >= 0 && first+6 <= len(text) {
		if inbox, ok := p.waiting.LoadAndDelete(to); ok {
			inbox.(chan string) <- string(text[first : first+6])
		}
	}
}

// An api is a server's two calls.
type api interface {
	start(c *http.Client, number string) (id string, err error)
	check(c *http.Client, id, code string) error
}

// verifyAPI is verifyd's API, which the floor has too.
type verifyAPI struct{ url, key string }

type answer struct {
	SessionID string `json:"session_id"`
	Status    string `json:"status"`
}

func (v verifyAPI) post(c *http.Client, path, body, want string) (answer, error) {
	req, err := http.NewRequest(http.MethodPost, v.url+path, strings.NewReader(body))
	if err != nil {
		return answer{}, err
	}
	req.Header.Set("X-Api-Key", v.key)
	return send(c, req, want)
}

func (v verifyAPI) start(c *http.Client, number string) (string, error) {
	a, err := v.post(c, "/v1/verify/start", `{"channel":"sms","recipient":"+`+number+`"}`, "pending")
	return a.SessionID, err
}

func (v verifyAPI) check(c *http.Client, id, code string) error {
	_, err := v.post(c, "/v1/verify/check", `{"session_id":"`+id+`","code":"`+code+`"}`, "verified")
	return err
}

func send(c *http.Client, req *http.Request, wantStatus string) (a answer, err error) {
	resp, err := c.Do(req)
	if err != nil {
		return a, err
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	if err != nil || json.Unmarshal(body, &a) != nil || a.Status != wantStatus {
		return a, fmt.Errorf("%s answered %s: %s", req.URL.Path, resp.Status, body)
	}
	return a, nil
}

// A server is something to measure.
type server struct {
	name string
	api
	phones *phones
	// pids are the server's and its store's. They may be unknown.
	pids []int
	// client keeps its connections from one run to the next.
	client *http.Client
}

// A result describes one run.
type result struct {
	rate     float64
	p50, p99 time.Duration
	// cpu is for each verification, by process. peak is the server's resident memory, in MB.
	cpu  []time.Duration
	peak float64
}

// run has all users verify, one code after another, for a time or until limit have been started.
func (s *server) run(b *testing.B, duration time.Duration, limit int64) result {
	if s.client == nil {
		s.client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: users}}
	}
	var started atomic.Int64
	var running sync.WaitGroup
	times, before, began := make([][]time.Duration, users), cpuTimes(s.pids), time.Now()
	for user := range users {
		running.Go(func() {
			inbox, patience := make(chan string, 1), time.NewTimer(duration+peer.Patience)
			for now := began; now.Sub(began) < duration && started.Add(1) <= limit; now = time.Now() {
				if err := s.verify(inbox, patience.C); err != nil {
					b.Errorf("%s: %v", s.name, err)
					return
				}
				times[user] = append(times[user], time.Since(now))
			}
		})
	}
	running.Wait()
	all := slices.Sorted(slices.Values(slices.Concat(times...)))
	if b.Failed() {
		b.FailNow()
	}
	r := result{rate: float64(len(all)) / time.Since(began).Seconds(), p50: all[len(all)/2], p99: all[len(all)*99/100], peak: peakMB(s.pids)}
	for i, after := range cpuTimes(s.pids) {
		r.cpu = append(r.cpu, (after-before[i])/time.Duration(len(all)))
	}
	return r
}

func (s *server) verify(inbox chan string, patience <-chan time.Time) error {
	number := s.phones.next()
	s.phones.waiting.Store(number, inbox)
	id, err := s.start(s.client, number)
	if err != nil {
		return err
	}
	select {
	case code := <-inbox:
		return s.check(s.client, id, code)
	case <-patience:
		return fmt.Errorf("no code reached %s", number)
	}
}
