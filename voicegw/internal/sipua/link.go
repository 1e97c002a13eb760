package sipua

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"strings"

	"github.com/emiago/sipgo/sip"

	"verifyd/voicegw/internal/trunk"
)

// A link sends requests over one server of one trunk. It chooses the transport
// and the connection, and corrects Via and Contact to match. All that a request
// within a dialog needs from its builder is its next hop, by SetDestination.
type link struct {
	*transport
	trunk *trunk.Trunk
}

// via returns the Via of a new transaction. With rport (RFC 3581) the responses
// find their way back through a NAT.
func (l link) via() *sip.ViaHeader {
	via := &sip.ViaHeader{
		ProtocolName: "SIP", ProtocolVersion: "2.0", Transport: l.trunk.Transport,
		Host: l.advertised.Addr().String(), Port: int(l.advertised.Port()),
	}
	via.Params.Add("branch", sip.GenerateBranch())
	via.Params.Add("rport", "")
	if l.trunk.Transport != trunk.UDP {
		via.Params.Add("alias", "") // Send requests back over this connection (RFC 5923).
	}
	return via
}

// contact says where we take requests. Over TCP and TLS that is our end of the connection.
func (l link) contact() *sip.ContactHeader {
	uri := sip.Uri{Scheme: "sip", User: "verifyd", Host: l.advertised.Addr().String(), Port: int(l.advertised.Port())}
	if l.trunk.Register {
		uri.User = escapeUser(l.trunk.User)
	}
	if c := l.streams.find(endpoint{l.trunk.Transport, l.trunk.Server}); c != nil {
		uri.Port = l.portOf(c)
	}
	l.markTransport(&uri)
	return &sip.ContactHeader{Address: uri}
}

// portOf returns the port at which peers know our end of a connection.
func (l link) portOf(c *stream) int {
	if port := c.LocalAddr().(*net.TCPAddr).Port; port != l.bound().Port {
		return port
	}
	return int(l.advertised.Port())
}

func (l link) markTransport(uri *sip.Uri) {
	if l.trunk.Transport != trunk.UDP {
		uri.UriParams.Add("transport", strings.ToLower(l.trunk.Transport))
	}
}

// nextHop returns where req goes, and the name that a certificate there must have.
// A request leaves the trunk's server only within a dialog, with no outbound
// proxy, and never for a weaker transport than the trunk's.
func (l link) nextHop(ctx context.Context, req *sip.Request) (to endpoint, name string, err error) {
	t := l.trunk
	to, name = endpoint{t.Transport, t.Server}, t.NextHop().Host
	if toTag(req.To()) == "" || t.Proxy.Host != "" {
		return to, name, nil
	}
	uri := req.Recipient
	if route := req.Route(); route != nil && trunk.HostPort(route.Address.Host, route.Address.Port) == req.Destination() {
		uri = route.Address
	}
	hop, transport := trunk.Address{Host: strings.Trim(uri.Host, "[]"), Port: uri.Port}, transportOf(uri)
	weaker := transport != t.Transport && (transport == trunk.UDP || t.Transport == trunk.TLS)
	if weaker || hop == t.Address && transport == t.Transport {
		return to, name, nil
	}
	servers, err := l.resolver.Servers(ctx, hop, transport)
	if err != nil {
		return to, name, err
	}
	for _, server := range servers {
		if (endpoint{transport, server}) == to {
			return to, name, nil
		}
	}
	if _, err := netip.ParseAddr(hop.Host); err != nil {
		name = hop.Host
	}
	return endpoint{transport, servers[0]}, name, nil
}

func transportOf(uri sip.Uri) string {
	named, _ := param(uri.UriParams, "transport")
	switch named = strings.ToUpper(named); {
	case uri.IsEncrypted():
		return trunk.TLS
	case named == trunk.TCP || named == trunk.TLS:
		return named
	default:
		return trunk.UDP
	}
}

// aim pins req to one address and transport, and returns the connection, which it
// makes if need be. With UDP that is nil.
func (l link) aim(ctx context.Context, req *sip.Request) (over *stream, err error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx) // After Close, sipgo would bind the port anew.
	}
	to, name, err := l.nextHop(ctx, req)
	if err != nil {
		return nil, err
	}
	port := int(l.advertised.Port())
	if to.transport == trunk.UDP {
		req.Laddr = sip.Addr{IP: l.bound().IP, Port: l.bound().Port, Zone: l.bound().Zone}
	} else if over, err = l.streams.connect(ctx, to, name, l.trunk); err != nil {
		return nil, err
	} else {
		port = l.portOf(over)
	}
	req.SetDestination(to.server.String())
	req.SetTransport(to.transport)
	if !req.IsCancel() { // Its Via must stay the INVITE's.
		req.Via().Transport, req.Via().Port = to.transport, port
	}
	if contact := req.Contact(); contact != nil && to.transport == l.trunk.Transport {
		contact.Address.Port = port
	}
	return over, nil
}

// connection returns what a request from aim is written to.
func (l link) connection(ctx context.Context, req *sip.Request, over *stream) (sip.Connection, error) {
	if over != nil {
		return outlet{over}, nil
	}
	return l.layer.ClientRequestConnection(ctx, req)
}

// start sends req in a client transaction. For an INVITE, laterAnswer gets every
// 2xx after the first.
func (l link) start(ctx context.Context, req *sip.Request, laterAnswer func(*sip.Response)) (*transaction, error) {
	over, err := l.aim(ctx, req)
	if err != nil {
		return nil, fmt.Errorf("cannot send %s: %w", req.Method, err)
	}
	conn, err := l.connection(ctx, req, over)
	if err != nil {
		return nil, unsent(req, err)
	}
	tx := l.clients.add(req, conn, over)
	if laterAnswer != nil {
		tx.OnRetransmission(func(res *sip.Response) { go laterAnswer(res) })
	}
	if err := tx.Init(); err != nil {
		tx.Terminate()
		if over != nil {
			return nil, fmt.Errorf("cannot send %s: %w", req.Method, over.loss())
		}
		return nil, unsent(req, err)
	}
	return tx, nil
}

// write sends req outside any transaction.
func (l link) write(ctx context.Context, req *sip.Request) error {
	over, err := l.aim(ctx, req)
	if err != nil {
		return fmt.Errorf("cannot send %s: %w", req.Method, err)
	}
	conn, err := l.connection(ctx, req, over)
	if err == nil {
		defer conn.TryClose() // It only counts the users of a connection that stays open.
		err = conn.WriteMsg(req)
	}
	if err != nil {
		return unsent(req, err)
	}
	return nil
}
