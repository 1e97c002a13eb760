package sipua

import (
	"fmt"
	"slices"

	"github.com/emiago/sipgo/sip"
)

// methods are those that we take, as Allow lists them.
const methods = "INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, INFO, PRACK"

// An inbound is a request from the far end that awaits its response.
type inbound struct {
	req *sip.Request
	tx  *sip.ServerTx
}

// notice sees each message in the order of arrival, which receive does not. A key
// that is signalled before the answer is not the recipient's, so its INFO is emptied.
func (a *Agent) notice(message sip.Message) {
	if message.CallID() == nil || message.CSeq() == nil {
		return
	}
	c := a.find(message.CallID().Value())
	switch res, isResponse := message.(*sip.Response); {
	case c == nil:
	case isResponse && res.IsSuccess() && res.CSeq().MethodName == sip.INVITE:
		c.picked.Store(true)
	case !isResponse && message.CSeq().MethodName == sip.INFO && !c.picked.Load():
		message.SetBody(nil)
	}
}

// receive hands a request to its call, or answers it if it has none.
func (a *Agent) receive(req *sip.Request, tx *sip.ServerTx) {
	in := inbound{req, tx}
	complete := req.CallID() != nil && req.From() != nil && req.To() != nil && req.CSeq() != nil
	switch {
	case req.IsAck():
		tx.Terminate()
		if complete {
			a.dispatch(in)
		}
	case !complete:
		in.respond(sip.StatusBadRequest, "Bad Request")
	case req.IsCancel():
		in.respondUnknown()
		tx.Terminate()
	case toTag(req.To()) != "":
		a.dispatch(in)
	case req.IsInvite():
		in.respond(sip.StatusForbidden, "This Number Takes No Calls")
	case slices.Contains([]sip.RequestMethod{sip.BYE, sip.UPDATE, sip.INFO, sip.PRACK}, req.Method):
		in.respondUnknown()
	default:
		in.respondToOther()
	}
}

func (a *Agent) dispatch(in inbound) {
	if c := a.find(in.req.CallID().Value()); c != nil && tagKey(toTag(in.req.To())) == tagKey(c.tag) {
		// These need no dialog, and a carrier may hold the 2xx back until they are answered.
		if early := !c.picked.Load(); early && in.req.Method == sip.INFO {
			c.onInfo(in)
			return
		} else if early && in.req.Method == sip.OPTIONS {
			in.respondToOther()
			return
		}
		queue := c.requests
		if in.req.IsInvite() {
			queue = c.reinvites
		} else if in.req.Method == sip.UPDATE {
			queue = c.updates
		}
		select {
		case queue <- in:
			return
		case <-c.done:
		}
	}
	in.respondUnknown()
}

// onRequest answers a request within the call (§12.2.2), and reports whether it
// ended the call.
func (c *Call) onRequest(in inbound) (over bool) {
	switch {
	case !c.dialog.isWith(fromTag(in.req)), in.req.Method == sip.PRACK:
		in.respondUnknown()
	case in.req.IsAck():
		c.onAck(in.req)
	case in.req.Method == sip.BYE:
		if _, cause := causeOf(in.req); cause != "" {
			c.end(fmt.Errorf("%w (%s)", ErrHungUp, cause))
		} else {
			c.end(ErrHungUp)
		}
		in.respond(sip.StatusOK, "OK")
		return true
	case in.req.Method == sip.INFO:
		c.onInfo(in)
	default:
		in.respondToOther()
	}
	return false
}

func (in inbound) respondUnknown() {
	in.respond(sip.StatusCallTransactionDoesNotExists, "Call/Transaction Does Not Exist")
}

// respondToOther answers the methods that mean the same in and outside a call.
func (in inbound) respondToOther() {
	if in.req.Method == sip.OPTIONS {
		in.respond(sip.StatusOK, "OK")
	} else {
		in.respond(sip.StatusMethodNotAllowed, "Method Not Allowed")
	}
}

func (in inbound) respond(code int, reason string, headers ...sip.Header) {
	if !in.req.IsAck() {
		in.send(in.response(code, reason, headers...))
	}
}

func (in inbound) response(code int, reason string, headers ...sip.Header) *sip.Response {
	res := sip.NewResponseFromRequest(in.req, code, reason, nil)
	res.AppendHeader(sip.NewHeader("Allow", methods))
	for _, header := range headers {
		res.AppendHeader(header)
	}
	return res
}

func (in inbound) send(res *sip.Response) {
	if in.tx.Respond(res) != nil {
		in.tx.Terminate() // The peer will repeat its request.
	}
}
