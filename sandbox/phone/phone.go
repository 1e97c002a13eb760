// Package phone is the sandbox's SIP phone. It answers calls on loopback,
// records their RTP, and works out from the audio alone what was said.
//
// A number that ends in 0486 is busy. One that ends in 0480 rings and then
// answers 480 Temporarily Unavailable.
package phone

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"

	"verifyd/prompts"
)

var loopback = net.IPv4(127, 0, 0, 1)

// A Call is a call that the phone answered, once it has ended.
type Call struct {
	// From and To are the numbers in the INVITE.
	CallID, From, To string
	// Transcript is the words heard, with "…" for a sound that is no prompt.
	Transcript string
	// Code is the digits of the longest reading that held no unknown sound. A
	// call that is cut off in the first reading gives only its first digits.
	Code string
	// WAV is the audio that arrived.
	WAV []byte
}

// A Phone answers calls to any number.
type Phone struct {
	log    *slog.Logger
	onCall func(Call)
	// known is the ear for the library's voices.
	known ear
	// ringTime is how long a call rings before it is answered.
	ringTime time.Duration

	conn    *net.UDPConn
	agent   *sipgo.UserAgent
	dialogs sipgo.DialogUA

	closing context.Context
	close   context.CancelFunc
	running sync.WaitGroup

	mu    sync.Mutex
	calls map[string]*sipgo.DialogServerSession
	// learnt holds the voices from Learn, the latest first.
	learnt []ear
}

// Listen starts a phone on a free UDP port of 127.0.0.1. It calls onCall for
// every answered call, possibly from several goroutines at once.
func Listen(lib *prompts.Library, log *slog.Logger, onCall func(Call)) (*Phone, error) {
	return start(lib, log, onCall, briefRing)
}

func start(lib *prompts.Library, log *slog.Logger, onCall func(Call), ringTime time.Duration) (*Phone, error) {
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: loopback})
	if err != nil {
		return nil, fmt.Errorf("sandbox phone: %w", err)
	}
	p := &Phone{log: log, onCall: onCall, known: newEar(lib), ringTime: ringTime, conn: conn, calls: map[string]*sipgo.DialogServerSession{}}
	p.closing, p.close = context.WithCancel(context.Background())
	if err := p.serve(); err != nil {
		conn.Close()
		return nil, fmt.Errorf("sandbox phone: %w", err)
	}
	return p, nil
}

func (p *Phone) serve() (err error) {
	// sipgo logs whole messages, and with them the numbers called.
	quiet := slog.New(slog.DiscardHandler)
	p.agent, err = sipgo.NewUA(
		sipgo.WithUserAgentTransportLayerOptions(sip.WithTransportLayerLogger(quiet)),
		sipgo.WithUserAgentTransactionLayerOptions(sip.WithTransactionLayerLogger(quiet)))
	if err != nil {
		return err
	}
	server, err := sipgo.NewServer(p.agent, sipgo.WithServerLogger(quiet))
	if err != nil {
		return err
	}
	client, err := sipgo.NewClient(p.agent, sipgo.WithClientLogger(quiet), sipgo.WithClientConnectionAddr(p.Addr()))
	if err != nil {
		return err
	}
	contact := sip.Uri{User: "phone", Host: loopback.String(), Port: portOf(p.conn)}
	p.dialogs = sipgo.DialogUA{Client: client, ContactHDR: sip.ContactHeader{Address: contact}, RewriteContact: true}

	server.OnInvite(p.onInvite)
	server.OnAck(p.onAck)
	server.OnBye(p.onBye)
	server.OnOptions(func(req *sip.Request, tx sip.ServerTransaction) { p.respond(req, tx, sip.StatusOK, "OK") })
	// sipgo itself answers a CANCEL that matches an INVITE.
	server.OnCancel(p.noSuchCall)
	go func() {
		if err := server.ServeUDP(p.conn); err != nil && p.closing.Err() == nil {
			p.log.Error("sandbox phone stopped", "error", err)
		}
	}()
	return nil
}

// Addr returns the phone's SIP address, as host:port.
func (p *Phone) Addr() string { return p.conn.LocalAddr().String() }

// Close hangs up, reports the calls that were under way, and frees the port.
func (p *Phone) Close() error {
	p.mu.Lock()
	p.close()
	p.mu.Unlock()
	p.running.Wait()
	if err := errors.Join(p.conn.Close(), p.agent.Close()); !errors.Is(err, net.ErrClosed) {
		return err
	}
	return nil
}

func portOf(conn *net.UDPConn) int { return conn.LocalAddr().(*net.UDPAddr).Port }
