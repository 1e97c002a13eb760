package sipua

import (
	"cmp"
	"context"
	"errors"
	"net"
	"time"

	"github.com/emiago/sipgo/sip"
)

// A state waits for one event and returns the next state, or nil at the end.
//
//	state       1xx         2xx        challenge  other final  HangUp      BYE
//	calling     proceeding  confirmed  dialling   end          abandoned
//	proceeding  proceeding  confirmed  dialling   end          cancelling
//	abandoned   cancelling  confirmed  end        end
//	cancelling  cancelling  confirmed  end        end
//	confirmed               ACK again                          closing     end
//	closing                 ACK again                                      200
//
// A HangUp stays in force, so a 2xx that crosses it passes through confirmed to
// closing: ACK, then BYE. A trunk's silence, its lack of progress and the loss of
// its connection count as a HangUp, and a 422 as a challenge.
type state func() state

var errCancelIgnored = errors.New("the trunk did not end the call after CANCEL")

// dialling sends an INVITE: the first, or another with credentials (§22.2) or a
// longer session interval (RFC 4028 §7.3).
func (c *Call) dialling() state {
	invite := c.newInvite()
	c.early = nil
	if err := c.auth.sign(invite); err != nil {
		return c.fail(err)
	}
	tx, err := c.agent.start(c.wanted, invite, c.laterAnswer)
	if err != nil {
		return c.fail(err)
	}
	c.patience = time.AfterFunc(cmp.Or(c.invitation.Trunk.Silence, 64*sip.T1), func() { c.giveUp(ErrSilent) })
	c.invite, c.tx, c.lost = invite, tx, tx.lost
	return c.calling
}

// calling has had no response. The transaction retransmits, and gives up at Timer B.
func (c *Call) calling() state { return c.await(c.proceeding, c.wanted, c.abandoned) }

// proceeding has had a 1xx, and lasts until a final response or HangUp.
func (c *Call) proceeding() state { return c.await(c.proceeding, c.wanted, c.cancelling) }

// abandoned was hung up before any response. CANCEL must wait for a 1xx (§9.1).
func (c *Call) abandoned() state { return c.await(c.cancelling, c.agent.life, c.dropped) }

// dropped was still waiting for the trunk when the agent closed.
func (c *Call) dropped() state { return c.fail(net.ErrClosed) }

// cancelling sends CANCEL, and waits 64*T1 for the INVITE's final response (§9.1).
// The response to the CANCEL itself decides nothing.
func (c *Call) cancelling() state {
	go func(cancel *sip.Request) {
		if _, err := c.agent.exchange(cancel); err != nil {
			c.warn("CANCEL failed", err)
		}
	}(newCancel(c.invite))

	timeout := time.NewTimer(64 * sip.T1)
	defer timeout.Stop()
	for {
		select {
		case res := <-c.tx.Responses():
			if !res.IsProvisional() {
				return c.onFinal(res)
			}
			c.onProvisional(res)
		case in := <-c.earlyUpdates():
			c.onEarlyUpdate(in)
		case <-c.tx.Done():
			return c.fail(failure(c.tx))
		case <-timeout.C:
			return c.fail(errCancelIgnored)
		case <-c.agent.life.Done():
			return c.dropped
		}
	}
}

// confirmed is an answered call. Only from here on are most of the far end's
// requests taken, so one that overtakes the 2xx waits for it.
func (c *Call) confirmed() state {
	reinvites, updates := c.reinvites, c.updates
	var repeat <-chan time.Time
	var acks <-chan *sip.Request
	if c.unacked != nil {
		// One that overtakes an ACK waits too, as the ACK may hold an answer.
		reinvites, updates, repeat, acks = nil, nil, c.unacked.repeat, c.unacked.tx.Acks()
	}
	select {
	case in := <-c.requests:
		if over := c.onRequest(in); over {
			return nil
		}
	case in := <-reinvites:
		c.onChange(in)
	case in := <-updates:
		c.onChange(in)
	case ack := <-acks:
		c.onAck(ack)
	case <-repeat:
		c.repeatAcceptance()
	case <-c.session.due:
		c.onSessionDue()
	case result := <-c.session.refreshed:
		c.onRefreshed(result)
	case <-c.wanted.Done():
		return c.closing
	}
	return c.confirmed
}

// closing sends BYE (§15.1.1), and still answers a BYE that crosses it.
func (c *Call) closing() state {
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		c.bye(c.dialog)
	}()
	for {
		select {
		case in := <-c.requests:
			c.onRequest(in)
		case in := <-c.reinvites:
			in.respondUnknown()
		case in := <-c.updates:
			in.respondUnknown()
		case <-closed:
			return nil
		}
	}
}

// await waits for a response to the INVITE, or for until to end.
func (c *Call) await(afterProvisional state, until context.Context, afterEnd state) state {
	select {
	case res := <-c.tx.Responses():
		if !res.IsProvisional() {
			return c.onFinal(res)
		}
		c.onProvisional(res)
		return afterProvisional
	case in := <-c.earlyUpdates():
		c.onEarlyUpdate(in)
		return afterProvisional
	case <-c.tx.Done():
		return c.fail(failure(c.tx))
	case <-c.lost:
		// A telephone that rings may still be answered, and the 200 come by a new connection (§18.2.2).
		if c.lost = nil; !c.Report().Rang {
			c.giveUp(c.tx.over.loss())
			return afterEnd
		}
		return afterProvisional
	case <-until.Done():
		return afterEnd
	}
}

// onFinal takes the INVITE's final response. The transaction has acknowledged
// any but a 2xx, and lives on by itself to absorb repeats.
func (c *Call) onFinal(res *sip.Response) state {
	c.patience.Stop()
	if res.IsSuccess() {
		return c.onAnswer(res)
	}
	if c.wanted.Err() == nil && (c.auth.accept(res) || c.session.lengthen(res)) {
		c.note(func(r *Report) { r.Reached = r.Progressed })
		return c.dialling
	}
	c.note(func(r *Report) { r.Status, r.Redirects = statusOf(res), c.redirects(res) })
	return nil
}

func (c *Call) fail(err error) state {
	if c.tx != nil {
		c.tx.Terminate()
	}
	c.note(func(r *Report) { r.Err = cmp.Or(r.Err, err) })
	return nil
}
