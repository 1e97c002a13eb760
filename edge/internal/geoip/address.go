package geoip

import (
	"net/netip"
	"strings"
)

// maxAddress is the longest text that is read as an address, in bytes.
const maxAddress = 128

// carrierNAT is the shared address space of RFC 6598.
var carrierNAT = netip.MustParsePrefix("100.64.0.0/10")

// ParseAddress reads one address, dropping the spaces, brackets, port and zone
// that web frameworks leave around it.
func ParseAddress(text string) (netip.Addr, bool) {
	text = strings.TrimSpace(text)
	if len(text) > maxAddress {
		return netip.Addr{}, false
	}
	var addr netip.Addr
	var err error
	bracketed := strings.HasPrefix(text, "[")
	switch {
	case bracketed && strings.HasSuffix(text, "]"):
		addr, err = netip.ParseAddr(text[1 : len(text)-1])
	case bracketed || strings.Count(text, ":") == 1:
		var withPort netip.AddrPort
		withPort, err = netip.ParseAddrPort(text)
		addr = withPort.Addr()
	default:
		addr, err = netip.ParseAddr(text)
	}
	// netip takes any text for a zone, even the rest of a list.
	if err != nil || strings.ContainsFunc(addr.Zone(), notInZone) {
		return netip.Addr{}, false
	}
	return addr.WithZone("").Unmap(), true
}

func notInZone(r rune) bool { return r <= ' ' || strings.ContainsRune(",;/[]", r) }

// network names what one subscriber holds: an IPv4 address or an IPv6 /64.
func network(addr netip.Addr) string {
	if addr.Is4() {
		return addr.String()
	}
	var text [len("ffff:ffff:ffff:ffff::/64")]byte
	return string(netip.PrefixFrom(addr, 64).Masked().AppendTo(text[:0]))
}

// private reports whether addr cannot be an end user's own on the internet.
func private(addr netip.Addr) bool {
	return !addr.IsGlobalUnicast() || addr.IsPrivate() || carrierNAT.Contains(addr)
}
