package peer

import (
	"net"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/miekg/dns"
)

// A DNSServer answers from records that a test can change.
type DNSServer struct {
	// Addr takes queries over UDP and TCP.
	Addr string

	t       testing.TB
	mu      sync.Mutex
	records []dns.RR
}

// DNS starts a name server. Each record is a line of a zone file, such as
// "a.test. A 127.0.0.1" or `a.test. TXT "v=spf1 -all"`.
func DNS(t testing.TB, records ...string) *DNSServer {
	t.Helper()
	s := &DNSServer{Addr: FreeAddr(t), t: t}
	s.Set(records...)
	for _, network := range []string{"udp", "tcp"} {
		started := make(chan error, 2)
		server := &dns.Server{Addr: s.Addr, Net: network, Handler: dns.HandlerFunc(s.answer), NotifyStartedFunc: func() { started <- nil }}
		go func() { started <- server.ListenAndServe() }()
		if err := <-started; err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() {
			if err := server.Shutdown(); err != nil {
				t.Error(err)
			}
		})
	}
	return s
}

// Set replaces all records.
func (s *DNSServer) Set(records ...string) {
	s.t.Helper()
	var parsed []dns.RR
	for _, line := range records {
		record, err := dns.NewRR(line)
		if err != nil || record == nil {
			s.t.Fatalf("the record %q: %v", line, err)
		}
		parsed = append(parsed, record)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.records = parsed
}

func (s *DNSServer) answer(w dns.ResponseWriter, query *dns.Msg) {
	s.mu.Lock()
	records := slices.Clone(s.records)
	s.mu.Unlock()
	reply := new(dns.Msg).SetRcode(query, dns.RcodeNameError)
	reply.Authoritative = true
	// The server lets through only queries with one question.
	for _, record := range records {
		if question := query.Question[0]; strings.EqualFold(record.Header().Name, question.Name) {
			if reply.Rcode = dns.RcodeSuccess; record.Header().Rrtype == question.Qtype {
				reply.Answer = append(reply.Answer, dns.Copy(record))
			}
		}
	}
	if _, udp := w.RemoteAddr().(*net.UDPAddr); udp {
		reply.Truncate(dns.MinMsgSize)
	}
	_ = w.WriteMsg(reply) // The client may have gone.
}
