// Package sipua is a SIP user agent that places calls and takes none. It uses
// sipgo for parsing, transports and transactions, and keeps calls and dialogs
// itself. Section numbers are those of RFC 3261.
package sipua

import (
	"context"
	"io"
	"log/slog"
	"net/netip"
	"sync"
	"time"

	"github.com/emiago/sipgo/sip"

	"verifyd/voicegw/internal/trunk"
)

// Options are the settings of an Agent.
type Options struct {
	// Bind is the port to open, for UDP, TCP and TLS. Peers are told to reach it at Advertised,
	// where port zero means the one that was opened.
	Bind, Advertised netip.AddrPort
	Resolver         *Resolver
	// Trunks supply the certificate for connections that come in.
	Trunks []*trunk.Trunk
	// Trace, if not nil, gets every message with its secrets hidden.
	Trace io.Writer
	Log   *slog.Logger
}

// An Agent is one SIP port and the calls made from it. The Agent that Listen
// returns sends no request itself: each goes through a view from over.
type Agent struct {
	link
	*switchboard
}

// A switchboard is what the views of an Agent share.
type switchboard struct {
	log *slog.Logger

	// life ends when Close stops waiting for calls to wind up.
	life context.Context
	kill context.CancelFunc

	mu    sync.Mutex
	calls map[string]*Call // by Call-ID
}

// Listen opens a SIP port.
func Listen(options Options) (*Agent, error) {
	a := &Agent{switchboard: &switchboard{log: options.Log, calls: map[string]*Call{}}}
	a.life, a.kill = context.WithCancel(context.Background())
	a.transport = new(transport)
	if err := a.open(options, a.notice, a.receive); err != nil {
		a.kill()
		return nil, err
	}
	return a, nil
}

// over returns a view whose via, contact, start, write, exchange and request use
// the transport and the connection of a trunk that is pinned to a server.
func (a *Agent) over(t *trunk.Trunk) *Agent { return &Agent{link{a.transport, t}, a.switchboard} }

// Close hangs up all calls, waits at most grace for the trunks to confirm, and
// closes the port.
func (a *Agent) Close(grace time.Duration) error {
	defer time.AfterFunc(grace, a.kill).Stop()
	a.mu.Lock()
	calls := make([]*Call, 0, len(a.calls))
	for _, c := range a.calls {
		c.HangUp()
		calls = append(calls, c)
	}
	a.mu.Unlock()
	for _, c := range calls {
		<-c.done
	}
	a.kill()
	return a.close()
}

func (a *Agent) remember(c *Call) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.calls[c.id] = c
}

func (a *Agent) forget(c *Call) {
	a.mu.Lock()
	defer a.mu.Unlock()
	delete(a.calls, c.id)
}

func (a *Agent) find(callID string) *Call {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.calls[callID]
}

// exchange runs a non-INVITE transaction to its final response (§17.1.2).
func (a *Agent) exchange(req *sip.Request) (*sip.Response, error) {
	return a.exchangeWithin(a.life, req, 0)
}

// exchangeWithin is an exchange that gives up when ctx ends, or if patience is not
// zero, that long after the request has left.
func (a *Agent) exchangeWithin(ctx context.Context, req *sip.Request, patience time.Duration) (*sip.Response, error) {
	tx, err := a.start(ctx, req, nil)
	if err != nil {
		return nil, err
	}
	defer tx.Terminate()
	var silent <-chan time.Time
	if patience > 0 {
		silent = time.After(patience)
	}
	for {
		select {
		case res := <-tx.Responses():
			if !res.IsProvisional() {
				return res, nil
			}
		case <-silent:
			return nil, ErrSilent
		case <-tx.lost:
			return nil, tx.over.loss()
		case <-tx.Done():
			return nil, failure(tx)
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

// request is exchange with digest. build makes the request anew for each try.
func (a *Agent) request(auth *authorizer, build func() *sip.Request) (*sip.Response, error) {
	return signed(auth, build, a.exchange)
}

// signed runs exchange again for each challenge that auth can answer.
func signed(auth *authorizer, build func() *sip.Request, exchange func(*sip.Request) (*sip.Response, error)) (*sip.Response, error) {
	for {
		req := build()
		if err := auth.sign(req); err != nil {
			return nil, err
		}
		res, err := exchange(req)
		if err != nil || !auth.accept(res) {
			return res, err
		}
	}
}
