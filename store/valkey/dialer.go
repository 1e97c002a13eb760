package valkey

import (
	"context"
	"crypto/tls"
	"net"
	"sync"

	"verifyd/internal/network"
)

// A dialer remembers its open connections, since the client has no way to drop
// those that work but lead to the wrong server.
type dialer struct{ open sync.Map }

type dialed struct {
	net.Conn
	by *dialer
}

func (c *dialed) Close() error {
	c.by.open.Delete(c)
	return c.Conn.Close()
}

func (d *dialer) dial(ctx context.Context, addr string, plain *net.Dialer, config *tls.Config) (net.Conn, error) {
	dial := plain.DialContext
	if config != nil {
		dial = (&tls.Dialer{NetDialer: plain, Config: config}).DialContext
	}
	conn, err := dial(ctx, "tcp", addr)
	if err != nil {
		return nil, err
	}
	c := &dialed{Conn: network.Direct(conn), by: d}
	d.open.Store(c, nil)
	return c, nil
}

// hangUp closes every connection, so that the server's name is looked up again.
func (d *dialer) hangUp() {
	for conn := range d.open.Range {
		if c, ok := conn.(*dialed); ok {
			_ = c.Close() // The client may have closed it just now.
		}
	}
}
