// Package network is what connections share: how a socket is read, which DNS server to
// ask, whom TLS trusts, and which names mean this machine.
package network

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"strconv"
)

// Resolver asks the server at host:port, or the system's if server is empty.
func Resolver(server string) *net.Resolver {
	if server == "" {
		return net.DefaultResolver
	}
	return &net.Resolver{PreferGo: true, Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, server)
	}}
}

// ResolverAddress reads the value of --resolver. An IP address alone means its port 53.
func ResolverAddress(flag string) (string, error) {
	if ip, err := netip.ParseAddr(flag); err == nil {
		return netip.AddrPortFrom(ip, 53).String(), nil
	}
	_, port, _ := net.SplitHostPort(flag)
	if _, err := strconv.ParseUint(port, 10, 16); flag != "" && err != nil {
		return "", fmt.Errorf("--resolver: want an IP address or HOST:PORT, got %q", flag)
	}
	return flag, nil
}
