package sipua

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/emiago/sipgo/sip"

	"verifyd/voicegw/internal/trunk"
)

// newRequest builds a request with the headers that all must have (§8.1.1).
func newRequest(method sip.RequestMethod, uri sip.Uri, via *sip.ViaHeader, from *sip.FromHeader, to *sip.ToHeader, callID string, sequence uint32) *sip.Request {
	req := sip.NewRequest(method, uri)
	req.AppendHeader(via)
	req.AppendHeader(new(sip.MaxForwardsHeader(70)))
	req.AppendHeader(sip.HeaderClone(from))
	req.AppendHeader(sip.HeaderClone(to))
	req.AppendHeader(new(sip.CallIDHeader(callID)))
	req.AppendHeader(&sip.CSeqHeader{SeqNo: sequence, MethodName: method})
	return req
}

// initial builds a request that belongs to no dialog yet, with the outbound proxy
// as its route (§8.1.2).
func (l link) initial(method sip.RequestMethod, uri sip.Uri, from *sip.FromHeader, to *sip.ToHeader, callID string, sequence uint32) *sip.Request {
	uri = *uri.Clone()
	if l.trunk.Proxy.Host == "" {
		l.markTransport(&uri)
	}
	req := newRequest(method, uri, l.via(), from, to, callID, sequence)
	if proxy := l.trunk.Proxy; proxy.Host != "" {
		route := sip.Uri{Scheme: "sip", Host: proxy.Host, Port: proxy.Port}
		l.markTransport(&route)
		route.UriParams.Add("lr", "")
		req.AppendHeader(&sip.RouteHeader{Address: route})
	}
	req.AppendHeader(sip.NewHeader("User-Agent", "verifyd"))
	req.SetBody(nil)
	return req
}

func numberURI(t *trunk.Trunk, number string) sip.Uri {
	uri := sip.Uri{Scheme: "sip", User: escapeUser(number), Host: t.Host}
	if t.UserPhone {
		uri.UriParams.Add("user", "phone")
	}
	return uri
}

// quoted makes text safe between quotes (§25.1), which sipgo adds.
var quoted = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// escapeUser makes text safe as the user of a URI (§25.1).
func escapeUser(text string) string {
	return strings.NewReplacer("@", "%40", ":", "%3A", "%2A", "*").Replace(url.PathEscape(text))
}

// newInvite builds the call's next INVITE.
func (c *Call) newInvite() *sip.Request {
	t := c.invitation.Trunk
	sequence := c.firstSequence
	if c.invite != nil {
		sequence = c.invite.CSeq().SeqNo + 1
	}
	callee, caller := numberURI(t, t.Callee(c.invitation.Callee)), numberURI(t, t.Caller(c.invitation.Caller))
	callee.Port = t.Port
	from := &sip.FromHeader{Address: caller}
	if t.FromUser != "" || caller.User == "" {
		from.Address = sip.Uri{Scheme: "sip", User: cmp.Or(escapeUser(t.FromUser), "anonymous"), Host: t.Host}
	}
	from.Params.Add("tag", c.tag)
	from.DisplayName = quoted.Replace(t.DisplayName(c.invitation.Caller))

	target := callee
	if moved := c.invitation.Redirect; moved != nil {
		target = moved.uri
	}
	req := c.agent.initial(sip.INVITE, target, from, &sip.ToHeader{Address: callee}, c.id, sequence)
	for _, header := range t.Headers(c.invitation.Caller, caller.String()) {
		req.AppendHeader(sip.NewHeader(header.Name, header.Value))
	}
	req.AppendHeader(c.agent.contact())
	setSDP(req, c.invitation.Offer)
	req.AppendHeader(sip.NewHeader("Allow", methods))
	req.AppendHeader(sip.NewHeader("Supported", "100rel, timer"))
	c.session.propose(req)
	return req
}

// newCancel builds a CANCEL from the INVITE alone, never from a response (§9.1).
func newCancel(invite *sip.Request) *sip.Request {
	req := newRequest(sip.CANCEL, invite.Recipient, invite.Via().Clone(), invite.From(), invite.To(), invite.CallID().Value(), invite.CSeq().SeqNo)
	sip.CopyHeaders("Route", invite, req)
	req.SetBody(nil)
	req.SetDestination(invite.Destination())
	return req
}
