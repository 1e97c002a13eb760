package sipua

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"time"

	"github.com/emiago/sipgo/sip"
)

var errSessionExpired = errors.New("the trunk did not refresh the session")

// A refreshResult is the final response to a refresh, or why none came.
type refreshResult struct {
	res *sip.Response
	err error
}

// onSessionDue starts a refresh, or ends a call that the far end was to refresh.
// Section numbers in this file are those of RFC 4028.
func (c *Call) onSessionDue() {
	s := &c.session
	switch {
	case !s.ours:
		c.end(errSessionExpired)
	case s.refreshed != nil || c.unacked != nil:
		s.due = time.After(sip.T1)
	default:
		s.refreshed = make(chan refreshResult, 1)
		go func(s session) {
			res, err := c.refresh(s)
			s.refreshed <- refreshResult{res, err}
		}(*s)
	}
}

// refresh sends an UPDATE with no SDP if it may, or else a re-INVITE (§7.4).
func (c *Call) refresh(s session) (*sip.Response, error) {
	build := func(method sip.RequestMethod) *sip.Request {
		req := c.next(c.dialog, method)
		req.AppendHeader(c.invite.Contact().Clone())
		req.AppendHeader(sip.NewHeader("Supported", "timer"))
		askFor(req, fmt.Sprintf("%d;refresher=uac", max(s.interval, s.floor)), s.floor)
		return req
	}
	auth := newAuthorizer(c.invitation.Trunk)
	if s.byUpdate {
		return c.agent.request(auth, func() *sip.Request { return build(sip.UPDATE) })
	}
	offer, err := c.invitation.Media.Offer()
	if err != nil {
		return nil, err
	}
	return signed(auth, func() *sip.Request {
		req := build(sip.INVITE)
		setSDP(req, offer)
		return req
	}, c.reinvite)
}

// reinvite runs a re-INVITE to its final response, and acknowledges every 2xx.
func (c *Call) reinvite(req *sip.Request) (*sip.Response, error) {
	ack := func(res *sip.Response) {
		c.dialog.retarget(res.Contact())
		if err := c.ack(c.dialog, req); err != nil {
			c.warn("ACK failed", err)
		}
	}
	tx, err := c.agent.start(c.agent.life, req, ack)
	if err != nil {
		return nil, err
	}
	// After a 1xx the transaction has no timer of its own.
	for timeout := time.After(64 * sip.T1); ; {
		select {
		case res := <-tx.Responses():
			if res.IsSuccess() {
				ack(res)
			}
			if !res.IsProvisional() {
				return res, nil
			}
		case <-tx.Done():
			return nil, failure(tx)
		case <-timeout:
			tx.Terminate()
			return nil, ErrSilent
		case <-c.agent.life.Done():
			return nil, net.ErrClosed
		}
	}
}

// onRefreshed takes the end of a refresh. Only silence, a 408 or a 481 shows that
// the call is gone (§10); after another refusal it lasts as long as the trunk lets it.
func (c *Call) onRefreshed(result refreshResult) {
	s, res := &c.session, result.res
	offered := s.offering()
	s.refreshed = nil
	switch {
	case result.err != nil:
		c.end(fmt.Errorf("the session refresh failed: %w", result.err))
	case res.IsSuccess():
		c.dialog.retarget(res.Contact())
		s.settle(res)
		if offered {
			c.acceptLater(sdpOf(res))
		}
	case res.StatusCode == sip.StatusRequestTimeout || res.StatusCode == sip.StatusCallTransactionDoesNotExists:
		c.end(fmt.Errorf("the session refresh failed: %s", statusOf(res)))
	case !s.ours || s.interval == 0:
		// The far end has changed the timer meanwhile.
	case s.lengthen(res):
		s.due = time.After(0)
	case res.StatusCode == sip.StatusRequestPending:
		// The owner of the Call-ID waits from 2.1 to 4 s (RFC 3261 §14.1).
		s.due = time.After(2100*time.Millisecond + rand.N(1900*time.Millisecond))
	default:
		c.warn("the session refresh was refused", errors.New(statusOf(res).String()))
	}
}
