package phone

import (
	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"
)

// maxCalls is how many calls the phone takes at once. More get 503.
const maxCalls = 64

func (p *Phone) onInvite(req *sip.Request, tx sip.ServerTransaction) {
	switch {
	case req.From() == nil || req.To() == nil || req.CallID() == nil:
		p.respond(req, tx, sip.StatusBadRequest, "Missing From, To or Call-ID")
		return
	case p.find(req) != nil:
		// Refusing a re-INVITE leaves the call as it was (RFC 3261 §14.2).
		p.respond(req, tx, sip.StatusNotAcceptableHere, "Not Acceptable Here")
		return
	case req.To().Params.Has("tag"):
		p.noSuchCall(req, tx)
		return
	}
	dialog, err := p.dialogs.ReadInvite(req, tx)
	if err != nil {
		p.respond(req, tx, sip.StatusBadRequest, "Missing Contact or From Tag")
		return
	}
	if !p.admit(dialog) {
		p.respond(req, tx, sip.StatusServiceUnavailable, "Too Many Calls")
		return
	}
	defer p.release(dialog)
	p.take(dialog, tx)
}

func (p *Phone) onAck(req *sip.Request, tx sip.ServerTransaction) {
	if dialog := p.find(req); dialog != nil {
		_ = dialog.ReadAck(req, tx) // An ACK has no response that could carry the error.
	}
}

func (p *Phone) onBye(req *sip.Request, tx sip.ServerTransaction) {
	if dialog := p.find(req); dialog == nil {
		p.noSuchCall(req, tx)
	} else if err := dialog.ReadBye(req, tx); err != nil {
		p.respond(req, tx, sip.StatusInternalServerError, "Out of Order") // RFC 3261 §12.2.2
	}
}

func (p *Phone) noSuchCall(req *sip.Request, tx sip.ServerTransaction) {
	p.respond(req, tx, sip.StatusCallTransactionDoesNotExists, "Call/Transaction Does Not Exist")
}

func (p *Phone) respond(req *sip.Request, tx sip.ServerTransaction, status int, reason string) {
	if err := tx.Respond(sip.NewResponseFromRequest(req, status, reason, nil)); err != nil {
		p.log.Debug("sandbox phone could not respond", "status", status, "error", err)
	}
}

func (p *Phone) find(req *sip.Request) *sipgo.DialogServerSession {
	id, err := sip.DialogIDFromRequestUAS(req)
	if err != nil {
		return nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.calls[id]
}

func (p *Phone) admit(dialog *sipgo.DialogServerSession) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.calls) >= maxCalls || p.closing.Err() != nil {
		return false
	}
	p.calls[dialog.ID] = dialog
	p.running.Add(1)
	return true
}

func (p *Phone) release(dialog *sipgo.DialogServerSession) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.calls, dialog.ID)
	p.running.Done()
}
