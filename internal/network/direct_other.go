//go:build !linux

package network

import "net"

// Direct changes nothing here, since only Linux has a stable interface for raw system calls.
func Direct(conn net.Conn) net.Conn { return conn }
