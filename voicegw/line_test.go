package voicegw

import (
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"verifyd/core/abi"
	"verifyd/delivery"
	"verifyd/internal/testonly/peer"
)

// A printout collects a log or a ladder.
type printout struct {
	mu   sync.Mutex
	text strings.Builder
}

func (p *printout) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.text.Write(b)
}

func (p *printout) String() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.text.String()
}

func refusal(status string) string { return `{{template "respond" "` + status + `"}}` + ack }

func refuser(t *testing.T, status string) *peer.SIPpCarrier {
	t.Helper()
	return carrier(t, invite+refusal(status))
}

// unpinged configures trunks whose first message is an INVITE.
func unpinged(addrs ...string) (cfg Config) {
	for _, addr := range addrs {
		if !strings.Contains(addr, "silence=") {
			addr += patient
		}
		cfg.Trunks = append(cfg.Trunks, "sip:"+addr+";ping=off")
	}
	return cfg
}

func jobTo(recipient string) *delivery.Job {
	job := newJob()
	job.Recipient = recipient
	return job
}

const serverRecord = "server.test. A 127.0.0.1"

func srv(service string, priority int, addr string) string {
	return fmt.Sprintf("%s.trunk.test. SRV %d 1 %s server.test.", service, priority, strings.TrimPrefix(addr, "127.0.0.1:"))
}

func TestFailoverOnA5xxSilenceAndARefusedConnection(t *testing.T) {
	t.Parallel()
	broken, good := refuser(t, "503 Service Unavailable"), refuser(t, "486 Busy Here")
	g := open(t, unpinged(good.Addr+";priority=2", broken.Addr, silentTrunk(t).LocalAddr().String()+";silence=200ms",
		peer.Addr(peer.FreePort(t))+";transport=tcp"))
	if got := send(t, g, newJob()).ends(abi.OutcomeBusy, "486"); got.Route != good.Addr {
		t.Errorf("got %+v", got)
	}
	broken.Finish()
	for i, want := range []string{"true", "true", "false the trunk did not respond", "false cannot send"} {
		mustHold(t, fmt.Sprint(g.Routes()[i].Up, " ", g.Routes()[i].Detail), want)
	}
}

func TestLongestPrefixChoosesTheTrunk(t *testing.T) {
	t.Parallel()
	nordic, mobile := refuser(t, "486 Nordic"), refuser(t, "486 Mobile")
	g := open(t, unpinged(nordic.Addr+";prefix=+46,+47", mobile.Addr+";prefix=479;priority=9"))
	send(t, g, jobTo("+4798765432")).ends(abi.OutcomeBusy, "Mobile")
	send(t, g, jobTo("+4721535030")).ends(abi.OutcomeBusy, "Nordic")
	send(t, g, jobTo("+4512345678")).ends(abi.OutcomeFailed, "no route has a prefix")
}

func TestSRVTargetsAreTriedInOrderAndAFailedOneLast(t *testing.T) {
	t.Parallel()
	broken := peer.SIPp(t, peer.SIPpOptions{Steps: invite + refusal("503 Service Unavailable"), Calls: 2})
	good := peer.SIPp(t, peer.SIPpOptions{Steps: invite + refusal("486 Busy Here"), Calls: 2})
	names := peer.DNS(t, srv("_sip._udp", 20, good.Addr), srv("_sip._udp", 10, broken.Addr), serverRecord)
	cfg := over("trunk.test" + patient)
	cfg.Resolver = names.Addr
	g := open(t, cfg)
	for range 2 {
		send(t, g, newJob()).ends(abi.OutcomeBusy, "486")
	}
	good.Finish()
	if messages := broken.Messages(); !strings.Contains(messages, "INVITE sip:+4712345678@trunk.test SIP") || strings.Count(messages, "\nACK sip") > 1 {
		t.Errorf("want one call at the first target, got:\n%s", messages)
	}
	names.Set()
	send(t, g, newJob()).ends(abi.OutcomeRetrying, "cannot resolve trunk.test")
}

func TestLogLadderAndMetrics(t *testing.T) {
	t.Parallel()
	sipp := carrier(t, invite+ringing+answer+ack+sippPause(100)+hangsUp)
	proxy := peer.Kamailio(t, peer.KamailioOptions{Password: "hunter2", Script: `if ($au == "line7") sl_send_reply("503", "No Way To 012345678"); exit;`})
	cfg, log, trace := unpinged("acme:hunter2@"+proxy.Addr+";name=first;auth-user=line7;srtp;header=X-Telnyx-Token:hunter3", sipp.Addr+";name=second"), new(printout), new(printout)
	registry, job := prometheus.NewPedanticRegistry(), newJob()
	cfg.Log, cfg.Trace, cfg.Metrics, job.Session = slog.New(slog.NewTextHandler(log, nil)), trace, registry, "VE1"
	send(t, open(t, cfg), job).ends(abi.OutcomeFailed, "hung up")

	logged := log.String()
	mustHold(t, logged, "keys will travel in clear text", "to=+47******78 session=VE1 trunk=first", "outcome=retrying status=503", "status=200", "post_dial_delay=", "duration=", "rtp_sent=", "rtp_bounced=0")
	if strings.Count(logged, "msg=call ") != 2 || strings.Contains(logged, "345678") {
		t.Errorf("want one record a call, and no number:\n%s", logged)
	}
	mustHold(t, trace.String(), "--> sent to "+proxy.Addr+" over UDP\n    INVITE ", "<-- received from "+proxy.Addr+" over UDP\n    SIP/2.0 407", `response="[hidden]"`, "inline:[hidden]", "X-Telnyx-Token: [hidden]")

	families, err := registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]float64{}
	for _, family := range families {
		for _, m := range family.GetMetric() {
			if !strings.HasPrefix(family.GetName(), "verifyd_voice_") {
				continue
			}
			trunk := m.GetLabel()[len(m.GetLabel())-1].GetValue()
			if value := m.GetCounter().GetValue() + m.GetGauge().GetValue() + float64(m.GetHistogram().GetSampleCount()); value != 0 {
				got[strings.TrimPrefix(family.GetName(), "verifyd_voice_")+" "+trunk] += value
			}
		}
	}
	want := map[string]float64{
		"calls_total first": 1, "trunk_faults_total first": 1, "trunk_up first": 1, "trunk_up second": 1,
		"calls_total second": 1, "calls_answered_total second": 1, "post_dial_delay_seconds second": 1, "call_duration_seconds second": 1,
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestAPrefixThatStartsWithZeroWarnsAndMatchesNothing(t *testing.T) {
	t.Parallel()
	idle, swedish := silentTrunk(t).LocalAddr().String(), refuser(t, "486 Swedish")
	cfg, log := unpinged(idle+";prefix=047,+0;prefix=00", swedish.Addr+";prefix=08,0046"), new(printout)
	cfg.Log = slog.New(slog.NewTextHandler(log, nil))
	g := open(t, cfg)
	mustHold(t, log.String(), `level=WARN msg="the option prefix: 047 matches no number`, "prefix: +0 matches", "prefix: 00 matches", "prefix: 08 matches", "trunk="+idle)
	send(t, g, jobTo("+4712345678")).ends(abi.OutcomeFailed, "no route has a prefix")
	send(t, g, jobTo("+46812345678")).ends(abi.OutcomeBusy, "Swedish")
}
