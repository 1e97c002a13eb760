package voicegw

import (
	"net"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"verifyd/core/abi"
	"verifyd/delivery"
	"verifyd/internal/testonly/peer"
)

var trying = responds("100 Trying", "")

// backupCalls wants the call to pass from a main trunk to a backup, and returns the main one's state.
func backupCalls(t *testing.T, main string) delivery.RouteState {
	t.Helper()
	backup := refuser(t, "486 Backup")
	g := open(t, unpinged(main, backup.Addr))
	send(t, g, newJob()).ends(abi.OutcomeBusy, "Backup")
	backup.Finish()
	return g.Routes()[0]
}

func wantDown(t *testing.T, state delivery.RouteState, detail string) {
	t.Helper()
	if state.Up || state.Faults != 1 || !strings.Contains(state.Detail, detail) {
		t.Errorf("got %+v, want it down with one fault: %s", state, detail)
	}
}

func TestBackupCallsWhenTheMainTrunkIsBroken(t *testing.T) {
	t.Parallel()
	for _, status := range []string{"408 Request Timeout", "402 Payment Required", "403 Forbidden (Bad auth)"} {
		wantDown(t, backupCalls(t, refuser(t, status).Addr), status)
	}
	wantDown(t, backupCalls(t, "acme:wrong@"+peer.Kamailio(t, peer.KamailioOptions{Password: "right"}).Addr), "407")
}

func TestBackupCallsWhenAProxysUpstreamIsDead(t *testing.T) {
	t.Parallel()
	proxy := peer.Kamailio(t, peer.KamailioOptions{Forward: silentTrunk(t).LocalAddr().String()})
	wantDown(t, backupCalls(t, proxy.Addr+";progress=200ms"), "no progress")
	proxy.WaitFor("passed CANCEL")
}

func TestBackupCallsWhenTheConnectionCloses(t *testing.T) {
	t.Parallel()
	proxy := peer.Kamailio(t, peer.KamailioOptions{Script: `set_reply_close(); sl_send_reply("100", "Trying"); exit;`})
	wantDown(t, backupCalls(t, proxy.Addr+";transport=tcp;progress=off"), "the connection was lost")
}

func TestBackupCallsWhenNobodyWasRung(t *testing.T) {
	t.Parallel()
	for _, steps := range []string{
		responds("404 Not Found", ""),
		responds("183 Session Progress", "") + responds("503 Service Unavailable", ""),
		ringing + responds("503 Service Unavailable\nReason: Q.850;cause=34", ""),
	} {
		if state := backupCalls(t, carrier(t, invite+steps+ack).Addr); !state.Up {
			t.Errorf("got %+v", state)
		}
	}
}

func TestProgressEndsTheWaitForIt(t *testing.T) {
	t.Parallel()
	sipp := carrier(t, invite+trying+responds("183 Session Progress", "")+trying+sippPause(3000)+refusal("486 Busy Here"))
	send(t, open(t, unpinged(sipp.Addr+";progress=2s")), newJob()).ends(abi.OutcomeBusy, "486")
	sipp.Finish()
}

// fourServers returns a trunk with four addresses, at each of which a call meets script.
func fourServers(t *testing.T, script, options string) (Config, *peer.KamailioTrunk) {
	t.Helper()
	records, listens := []string{serverRecord}, ""
	for range 4 {
		addr := peer.Addr(peer.FreePort(t))
		records, listens = append(records, srv("_sip._udp", 1, addr)), listens+"listen=udp:"+addr+"\n"
	}
	trunk := peer.Kamailio(t, peer.KamailioOptions{Globals: listens, Script: `if (is_method("INVITE")) { xlog("L_ALERT", "call $ci\n"); ` + script + ` exit; }`})
	cfg := unpinged("trunk.test" + options)
	cfg.Resolver = peer.DNS(t, records...).Addr
	return cfg, trunk
}

// callsAt counts the calls that a trunk from fourServers has had.
func callsAt(trunk *peer.KamailioTrunk) int {
	trunk.WaitFor("call ")
	ids := map[string]bool{}
	for _, id := range regexp.MustCompile(`call \w{26}`).FindAllString(trunk.Output(), -1) {
		ids[id] = true
	}
	return len(ids)
}

func TestAPersonIsRungOnce(t *testing.T) {
	t.Parallel()
	for reason, outcome := range map[string]string{"Q.850;cause=21": abi.OutcomeBusy, "SIP;cause=500": abi.OutcomeFailed} {
		cfg, trunk := fourServers(t, `sl_send_reply("180", "Ringing"); append_to_reply("Reason: `+reason+`\r\n"); sl_send_reply("500", "Oops");`, ";not_here=500")
		backup := refuser(t, "486 Backup")
		cfg.Trunks = append(cfg.Trunks, unpinged(backup.Addr).Trunks...)
		send(t, open(t, cfg), newJob()).ends(outcome, "500 Oops")
		if calls := callsAt(trunk); calls != 1 || len(backup.Received("INVITE")) > 0 {
			t.Errorf("%s: %d calls at the trunk, and at the backup:\n%s", reason, calls, backup.Messages())
		}
	}
}

func TestCPSHoldsForFurtherServers(t *testing.T) {
	t.Parallel()
	cfg, trunk := fourServers(t, `sl_send_reply("503", "Full");`, ";cps=2")
	g, began := open(t, cfg), time.Now()
	send(t, g, newJob()).ends(abi.OutcomeRetrying, "503")
	if took := time.Since(began); took < 1500*time.Millisecond {
		t.Errorf("four INVITEs left in %s", took)
	}
	peer.Eventually(t, "four calls", func() bool { return callsAt(trunk) == 4 })
}

func TestRetryAfterHoldsForAllJobsAndServers(t *testing.T) {
	t.Parallel()
	cfg, trunk := fourServers(t, `append_to_reply("Retry-After: 600 (overload);duration=5\r\n"); sl_send_reply("503", "Full");`, ";cps=1")
	g := open(t, cfg)
	send(t, g, newJob()).ends(abi.OutcomeRetrying, "503")
	var sending sync.WaitGroup
	for range 4 {
		sending.Go(func() { send(t, g, newJob()).ends(abi.OutcomeRetrying, "paused") })
	}
	sending.Wait()
	if calls := callsAt(trunk); calls != 1 {
		t.Errorf("the trunk got %d calls", calls)
	}
}

func TestCallOverACapTakesTheNextTrunk(t *testing.T) {
	t.Parallel()
	for _, limit := range []string{";max-calls=1", "?cps=0.01"} {
		capped, spare := carrier(t, invite+ringing+cancelled), refuser(t, "486 Spare")
		g := open(t, unpinged(capped.Addr+limit, spare.Addr))
		first := send(t, g, newJob())
		capped.WaitMessage("180 Ringing")
		send(t, g, newJob()).ends(abi.OutcomeBusy, "Spare")
		if routes := g.Routes(); routes[0].Busy != 1 || routes[1].Busy != 0 {
			t.Errorf("got %+v", routes)
		}
		first.cancel(delivery.ErrSessionOver)
		capped.Finish()
	}
}

func TestTrunksSenderIsTheCallerID(t *testing.T) {
	t.Parallel()
	sipp, job := refuser(t, "486 Busy Here"), newJob()
	job.Sender, job.Country = "+4799887766", "NO"
	send(t, open(t, unpinged(sipp.Addr+";sender=+46812345678,NO:+47 21 00 00 00")), job).ends(abi.OutcomeBusy, "486")
	sipp.Finish()
	mustHold(t, sipp.Received("INVITE")[0], "From: <sip:+4721000000@")
}

func TestCheckAdvisesAndDisturbsNothing(t *testing.T) {
	t.Parallel()
	trunk, taken := peer.Kamailio(t, peer.KamailioOptions{}), silentTrunk(t).LocalAddr().(*net.UDPAddr).String()
	cfg := Config{Trunks: []string{"sip:acme@" + trunk.Addr + ";register;prefix=047" + patient, "sip:" + taken + ";silence=100ms"}, Listen: taken}
	cfg.Prompts, _ = library()
	got, err := Check(t.Context(), cfg)
	if err != nil || !got[0].Up || got[1].Up || strings.Contains(trunk.Output(), "REGISTER") {
		t.Fatalf("got %+v, %v", got, err)
	}
	mustHold(t, got[0].Detail, "Warning: the option prefix: 047")
	mustHold(t, got[1].Detail, "OPTIONS: the trunk did not respond", "verifyd voicegw call NUMBER")
}
