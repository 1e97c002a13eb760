package voicegw

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"sync"
	"time"

	"verifyd/delivery"
	"verifyd/internal/mask"
	"verifyd/prompts"
	"verifyd/voicegw/internal/sipua"
	"verifyd/voicegw/internal/trunk"
)

// maxLapses is how many workers may die with a job before it is given up, so
// that a job that kills its worker does not ring a person again and again.
const maxLapses = 1

const maxRedirects = 3

// A line is the delivery.Carrier of one trunk.
type line struct {
	*exchange
	trunk *trunk.Trunk
	route *delivery.Route
	// failed holds the servers that did not take a request of late.
	failed  penalties
	signs   signs
	binding binding

	// open ends when Close is called.
	open context.Context
	// upkeep runs the pings and the registration.
	upkeep sync.WaitGroup
	shut   func() error
}

func newLine(x *exchange, t *trunk.Trunk) *line {
	open, stop := context.WithCancelCause(context.Background())
	l := &line{exchange: x, trunk: t, open: open}
	l.route = delivery.NewRoute(&t.Options, l, x.log)
	l.binding = binding{Registration: x.agent.NewRegistration(), turn: make(chan struct{}, 1), renewed: make(chan struct{}, 1)}
	l.shut = sync.OnceValue(func() error {
		stop(delivery.ErrShutdown)
		l.upkeep.Wait()
		return x.release()
	})
	return l
}

// Close implements delivery.Carrier. It hangs up the trunk's calls and ends its registration.
func (l *line) Close() error { return l.shut() }

// Try implements delivery.Carrier. It returns when the call is over.
func (l *line) Try(ctx context.Context, try *delivery.Try) delivery.Answer {
	invitation, script, err := l.prepare(ctx, try)
	if err != nil {
		return delivery.Answer{Verdict: delivery.Recipient, Local: true, Reason: err.Error()}
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(l.open, func() { cancel(delivery.ErrShutdown) })()

	servers, err := l.servers(ctx)
	if err != nil {
		return l.record(ctx, try, attempt{Answer: delivery.Answer{Verdict: delivery.Broken, Reason: err.Error()}}).Answer
	}
	// The servers are tried in turn (RFC 3263 §4.3).
	for i := 0; ; i++ {
		more := i+1 < len(servers)
		invitation.Trunk = l.trunk.At(servers[i])
		l.registerForCall(ctx, invitation.Trunk)
		invitation.ProgressWait = l.trunk.ProgressWait(!more && !try.HasBackup())
		a := l.follow(ctx, invitation, try, script, servers)
		if a.cut {
			return a.Answer
		}
		l.failed.note(servers[i], a.serverFailed())
		if !a.serverFailed() || !more || !try.Next(ctx, a.Answer) {
			return a.Answer
		}
	}
}

// follow makes a call, and another for each redirect within the trunk (RFC 3261 §8.1.3.4).
func (l *line) follow(ctx context.Context, invitation sipua.Invitation, try *delivery.Try, script prompts.Script, servers []netip.AddrPort) attempt {
	for redirects := 0; ; redirects++ {
		a := l.record(ctx, try, l.call(ctx, invitation, try, script))
		if a.cut || a.Verdict == delivery.Recipient || len(a.Redirects) == 0 {
			return a
		}
		next, err := l.agent.Follow(ctx, invitation, a.Redirects, servers)
		if err == nil && redirects == maxRedirects {
			err = fmt.Errorf("the limit is %d redirects", maxRedirects)
		}
		if err != nil {
			a.Reason += ", not followed: " + err.Error()
			return a
		}
		if invitation = next; !try.Next(ctx, a.Answer) {
			a.Passing = true
			return a
		}
	}
}

// prepare says who calls whom, and what is said. Its error is one that no trunk would mend.
func (l *line) prepare(ctx context.Context, try *delivery.Try) (invitation sipua.Invitation, script prompts.Script, err error) {
	if try.Lapses > maxLapses {
		return invitation, script, fmt.Errorf("not dialled again: %d workers died during this call", try.Lapses)
	}
	if invitation.Callee, err = trunk.Number(try.Recipient); err != nil {
		return invitation, script, fmt.Errorf("recipient: %w", err)
	}
	if caller := cmp.Or(try.RouteSender, try.Sender, l.callerID); caller != "" {
		if invitation.Caller, err = trunk.Number(caller); err != nil {
			return invitation, script, fmt.Errorf("caller ID: %w", err)
		}
	}
	script, err = l.promptsFor(ctx, &try.Job.Job).Script(try.Wanted(), try.Code)
	return invitation, script, err
}

// record settles an attempt's answer, and logs and counts it.
func (l *line) record(ctx context.Context, try *delivery.Try, a attempt) attempt {
	// Close may end the call before ctx learns of it. That is no hang-up by the recipient.
	if cause := cmp.Or(context.Cause(l.open), context.Cause(ctx)); cause != nil && a.Verdict != delivery.Accepted && !a.refusedByPerson() {
		a.Answer, a.cut = interrupted(cause, a.Progressed), true
	}
	a.Reference = a.callID
	l.metrics.count(l.trunk.Name, a)
	l.log.Info("call", "to", mask.Recipient(try.Recipient), "session", try.Session, "trunk", l.trunk.Name,
		"call_id", a.callID, "outcome", a.outcome(), "status", a.Status.Code, "verdict", a.Verdict,
		"reason", mask.Reason(a.Reason, try.Recipient, try.Code),
		"post_dial_delay", a.PostDialDelay.Round(time.Millisecond), "duration", a.talk.Round(time.Millisecond),
		"rtp_sent", a.media.Sent, "rtp_received", a.media.Received, "rtp_lost", a.media.Lost, "rtp_bounced", a.media.Bounced, "rtcp_reports", a.media.Reports)
	return a
}
