package sipua

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"sync"

	"github.com/emiago/sipgo/sip"

	"verifyd/voicegw/internal/trunk"
)

// ErrSilent means that a request got no response.
var ErrSilent = errors.New("the trunk did not respond")

func init() {
	// sipgo will not send a datagram of over 1,300 bytes, which a long route set
	// and digest can reach. A fragmented datagram is better than no BYE.
	sip.UDPMTUSize = 1 << 16
}

// A transport is sipgo's transport and transaction layers over one port and its
// connections.
type transport struct {
	conn       *net.UDPConn
	advertised netip.AddrPort
	resolver   *Resolver
	streams    *streams
	layer      *sip.TransportLayer
	// clients are the transactions of our requests. sipgo keeps those of the far end.
	clients *transactions
	close   func() error
}

func (t *transport) open(options Options, notice func(sip.Message), receive sip.TransactionRequestHandler) error {
	conn, listener, err := listenBoth(options.Bind, options.Log)
	if err != nil {
		return err
	}
	t.conn, t.resolver = conn, options.Resolver
	t.advertised = netip.AddrPortFrom(options.Advertised.Addr(), cmp.Or(options.Advertised.Port(), t.bound().AddrPort().Port()))
	quiet, trace := slog.New(terseHandler{options.Log.Handler()}), newTracer(options.Trace)
	t.layer = sip.NewTransportLayer(net.DefaultResolver, newParser(), nil, sip.WithTransportLayerLogger(quiet),
		sip.WithTransportLayerTransports(sip.TransportsConfig{TCP: undialled(), TLS: &sip.TransportTLS{TransportTCP: undialled()}}))
	t.clients = &transactions{log: quiet, open: map[string]*transaction{}}
	t.layer.OnMessage(func(message sip.Message) {
		trace.received(message)
		parseHeaders(message)
		notice(message)
		if res, ok := message.(*sip.Response); ok {
			t.clients.receive(res)
		}
	})
	t.streams = newStreams(t.layer, options.Bind.Addr(), trace, t.clients.lose)
	servers := sip.NewTransactionLayer(t.layer, sip.WithTransactionLayerLogger(quiet),
		sip.WithTransactionLayerUnhandledResponseHandler(func(*sip.Response) {}))
	servers.OnRequest(receive)

	stopAccepting := t.streams.accept(listener, options.Trunks)

	reading, served := make(chan struct{}), make(chan struct{})
	t.close = sync.OnceValue(func() error {
		err := conn.Close()
		<-served
		stopAccepting()
		t.streams.close()
		t.clients.close()
		servers.Close()
		_ = t.layer.Close() // It can only find the connections closed.
		return err
	})
	go func() {
		defer close(served)
		// ServeUDP fails only on an address that it cannot split.
		_ = t.layer.ServeUDP(&watchedConn{conn, sync.OnceFunc(func() { close(reading) }), trace})
	}()
	<-reading
	return nil
}

// A watchedConn tells when sipgo starts to read. Before that, sipgo does not know
// the port, and a request would try to bind it again.
type watchedConn struct {
	net.PacketConn
	onRead func()
	trace  *tracer
}

func (c *watchedConn) ReadFrom(b []byte) (int, net.Addr, error) {
	c.onRead()
	return c.PacketConn.ReadFrom(b)
}

func (c *watchedConn) WriteTo(b []byte, to net.Addr) (int, error) {
	c.trace.sent(trunk.UDP, to, b)
	return c.PacketConn.WriteTo(b, to)
}

func (t *transport) bound() *net.UDPAddr { return t.conn.LocalAddr().(*net.UDPAddr) }

func ipVersion(ip netip.Addr) string {
	if ip.Is4() {
		return "4"
	}
	return "6"
}

// unsent keeps only the network's part of err. sipgo adds the request line, which
// holds the recipient's number.
func unsent(req *sip.Request, err error) error {
	if cause, ok := errors.AsType[net.Error](err); ok {
		return fmt.Errorf("cannot send %s: %w", req.Method, cause)
	}
	return fmt.Errorf("cannot send %s to %s", req.Method, printable(req.Destination()))
}

// failure explains a transaction that ended with no final response.
func failure(tx *transaction) error {
	if errors.Is(tx.Err(), sip.ErrTransactionTimeout) {
		return ErrSilent
	}
	return unsent(tx.Origin(), tx.Err())
}
