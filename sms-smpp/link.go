package smssmpp

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync/atomic"
	"time"

	"verifyd/internal/network"
	"verifyd/internal/smpp"
	"verifyd/internal/wait"
)

// closeWait bounds each of Close's two waits: for submits, and for unbind_resp.
const closeWait = 2 * time.Second

var (
	rebindBackoff = wait.Backoff{First: 100 * time.Millisecond, Most: 10 * time.Second}
	// loginBackoff follows refused credentials, since carriers lock an account that keeps trying.
	loginBackoff = wait.Backoff{First: 2 * time.Second, Most: time.Minute}
)

var (
	errClosed  = errors.New("the SMS gateway is closed")
	errBinding = errors.New("the SMSC has not answered the bind yet")
)

// A link keeps one bind of an account up. It moves through the session states of §2.2,
// one method a state:
//
//	connecting → open → serving → unbinding → (end)
//	     ↑         ↓       ↓
//	     └──── waiting ←───┘
type link struct {
	account *account
	// bind is one of the three bind commands.
	bind  smpp.Command
	hooks hooks
	// changed is called after each change of status.
	changed func()
	log     *slog.Logger
	status  atomic.Pointer[status]
	// tried is closed when the first bind has been made, or has failed.
	tried chan struct{}

	// These belong to the goroutine that runs the states.
	conn *conn
	// asked is set if the SMSC asked conn for a client certificate.
	asked bool
	// failures counts the binds in a row that failed or did not last, and refusals
	// those of them whose credentials were refused.
	failures, refusals int
	logged             string
}

// A state does its work and returns the next state, or nil at the end.
type state func(context.Context) state

// A status is what senders see of a link: a bound connection, or why there is none.
type status struct {
	conn *conn
	err  error
}

func newLink(a *account, bind smpp.Command, h hooks, changed func(), log *slog.Logger) *link {
	l := &link{account: a, bind: bind, hooks: h, changed: changed, tried: make(chan struct{})}
	l.log = log.With("bind", l.role())
	l.status.Store(&status{err: errBinding})
	return l
}

// run keeps the bind up until ctx ends.
func (l *link) run(ctx context.Context) {
	for next := state(l.connecting); next != nil; {
		next = next(ctx)
	}
	l.publish(status{err: errClosed})
}

// role is "transceiver", "transmitter" or "receiver".
func (l *link) role() string { return strings.TrimPrefix(l.bind.String(), "bind_") }

func (l *link) publish(s status) {
	old := l.status.Swap(&s)
	l.changed()
	if errors.Is(old.err, errBinding) {
		close(l.tried)
	}
}

func (l *link) connecting(ctx context.Context) state {
	socket, asked, err := l.account.dial(ctx)
	if err != nil {
		return l.waiting(err, false)
	}
	l.conn, l.asked = newConn(network.Direct(socket), l.account.Concurrency, l.account.timeout, l.hooks), asked
	return l.open
}

// open sends the bind (§4.1).
func (l *link) open(ctx context.Context) state {
	r := l.conn.request(ctx, l.bind, l.account.bind.Append(nil))
	if r.err == nil && r.status == smpp.StatusOK {
		return l.serving
	}
	err := fmt.Errorf("the SMSC refused the bind: %s", r.status)
	if r.err != nil {
		err = l.account.explainSilence(r.err, l.asked)
	} else if r.status == smpp.StatusInvalidCommand && l.bind == smpp.BindTransceiver {
		err = fmt.Errorf("%w; try the option bind=pair", err)
	}
	l.conn.fail(err)
	return l.waiting(err, r.status.RefusesLogin())
}

// serving lets submits through, and checks the link with enquire_link (§4.11).
func (l *link) serving(ctx context.Context) state {
	l.log.Info("bound to the SMSC")
	l.logged, l.refusals = "", 0
	l.publish(status{conn: l.conn})
	since := time.Now()
	enquire := time.NewTicker(l.account.enquireLink)
	defer enquire.Stop()
	for {
		select {
		case <-ctx.Done():
			return l.unbinding
		case <-l.conn.failed:
			// An SMSC that accepts each bind and then drops it is backed off from too.
			if time.Since(since) > rebindBackoff.Most {
				l.failures = 0
			}
			return l.waiting(l.conn.err, false)
		case <-enquire.C:
			// Any answer, even a refusal, shows that the SMSC is there.
			if r := l.conn.request(ctx, smpp.EnquireLink, nil); r.err != nil && ctx.Err() == nil {
				l.conn.fail(fmt.Errorf("enquire_link: %w", r.err))
			}
		}
	}
}

// waiting returns the state that backs off after a failure, or after refused credentials.
func (l *link) waiting(cause error, refused bool) state {
	return func(ctx context.Context) state {
		if ctx.Err() != nil {
			return nil
		}
		l.publish(status{err: cause})
		if reason := cause.Error(); reason != l.logged {
			l.logged = reason
			l.log.Warn("not bound to the SMSC; will keep trying", "reason", reason)
		}
		l.failures++
		pause := rebindBackoff.Jittered(l.failures)
		if refused {
			l.refusals++
			pause = loginBackoff.Jittered(l.refusals)
		}
		if !wait.Pause(ctx, pause) {
			return nil
		}
		return l.connecting
	}
}

// unbinding lets the submits and deliveries in flight finish, and sends unbind (§4.2).
func (l *link) unbinding(context.Context) state {
	l.publish(status{err: errClosed})
	l.conn.drain(closeWait)
	ctx, cancel := context.WithTimeout(context.Background(), closeWait)
	defer cancel()
	if r := l.conn.request(ctx, smpp.Unbind, nil); r.err != nil {
		l.log.Warn("the SMSC did not confirm the unbind", "reason", r.err)
	}
	l.conn.fail(errClosed)
	return nil
}
