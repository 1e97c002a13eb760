package network

import (
	"errors"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
)

// IsLoopback reports whether a host name or IP address can only mean this machine.
func IsLoopback(host string) bool {
	if addr, err := netip.ParseAddr(host); err == nil {
		return addr.IsLoopback()
	}
	return strings.EqualFold(host, "localhost")
}

// IsSecure reports whether a URL is https, or http to this machine.
func IsSecure(u *url.URL) bool {
	return u.Scheme == "https" && u.Hostname() != "" || u.Scheme == "http" && IsLoopback(u.Hostname())
}

// CheckPort refuses a URL whose port cannot be connected to. One without a port passes.
func CheckPort(u *url.URL) error {
	if n, err := strconv.ParseUint(u.Port(), 10, 16); u.Port() != "" && (err != nil || n == 0) {
		return errors.New("the port must be from 1 to 65535")
	}
	return nil
}
