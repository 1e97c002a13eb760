package sipua

import (
	"io"
	"log/slog"
	"net"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/emiago/sipgo/sip"
)

// A pipeEnd has the kind of address that sipgo insists on.
type pipeEnd struct{ net.Conn }

func (pipeEnd) LocalAddr() net.Addr { return new(net.TCPAddr) }

func TestASilentConnectionIsClosedInTime(t *testing.T) {
	const keepAlive = "\r\n"
	for name, c := range map[string]struct {
		// says is what the peer sends, 5 s after connecting and then every minute.
		says     []string
		closedAt time.Duration
	}{
		"nothing":              {nil, 10 * time.Second},
		"half a TLS handshake": {[]string{"\x16\x03"}, 10 * time.Second},
		"half a message":       {[]string{"OPTIONS sip:a"}, 5*time.Second + 2*time.Minute},
		"keep-alives":          {[]string{keepAlive, keepAlive, keepAlive, keepAlive}, 5*time.Second + 5*time.Minute},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				layer := sip.NewTransportLayer(nil, newParser(), nil, sip.WithTransportLayerLogger(slog.New(slog.DiscardHandler)))
				s := newStreams(layer, netip.IPv4Unspecified(), nil, func(*stream) {})
				defer s.close()
				ours, theirs := net.Pipe()
				began, left := time.Now(), make(chan struct{})
				go s.greet(pipeEnd{ours}, serverTLS(nil), func() { close(left) })
				pause := 5 * time.Second
				for _, text := range c.says {
					time.Sleep(pause)
					if _, err := io.WriteString(theirs, text); err != nil {
						t.Fatalf("after %s: %v", time.Since(began), err)
					}
					pause = time.Minute
				}
				if _, err := io.ReadAll(theirs); err != nil || time.Since(began) != c.closedAt {
					t.Errorf("closed after %s, want %s; %v", time.Since(began), c.closedAt, err)
				}
				<-left
			})
		})
	}
}
