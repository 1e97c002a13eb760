package webhooks

import (
	"errors"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"syscall"

	"verifyd/edge/internal/web"
	"verifyd/internal/network"
)

const maxURL = 2000

var errPrivate = errors.New("the address is not public; the operator can allow that with --private-webhooks")

var (
	globalIPv6 = netip.MustParsePrefix("2000::/3")
	nat64      = netip.MustParsePrefix("64:ff9b::/96") // RFC 6052
	sixToFour  = netip.MustParsePrefix("2002::/16")    // RFC 3056

	// reserved lists what netip takes for global unicast though it is not on the internet.
	reserved = []netip.Prefix{
		netip.MustParsePrefix("0.0.0.0/8"),        // this network
		netip.MustParsePrefix("100.64.0.0/10"),    // CGNAT, and Alibaba's metadata
		netip.MustParsePrefix("168.63.129.16/32"), // Azure's host agent
		netip.MustParsePrefix("192.0.0.0/24"),     // protocol assignments, and Oracle's metadata
		netip.MustParsePrefix("192.0.2.0/24"),     // documentation
		netip.MustParsePrefix("192.88.99.0/24"),   // 6to4 relays
		netip.MustParsePrefix("198.18.0.0/15"),    // benchmarks
		netip.MustParsePrefix("198.51.100.0/24"),  // documentation
		netip.MustParsePrefix("203.0.113.0/24"),   // documentation
		netip.MustParsePrefix("240.0.0.0/4"),      // future use
		netip.MustParsePrefix("2001::/23"),        // protocol assignments, Teredo among them
		netip.MustParsePrefix("2001:db8::/32"),    // documentation
		netip.MustParsePrefix("3fff::/20"),        // documentation
	}
)

// isPublic reports whether an address is on the internet. An IPv6 address that
// carries an IPv4 one is judged by that.
func isPublic(ip netip.Addr) bool {
	ip = ip.WithZone("").Unmap()
	switch b := ip.As16(); {
	case nat64.Contains(ip):
		ip = netip.AddrFrom4([4]byte(b[12:]))
	case sixToFour.Contains(ip):
		ip = netip.AddrFrom4([4]byte(b[2:6]))
	case ip.Is6() && !globalIPv6.Contains(ip):
		return false
	}
	return ip.IsGlobalUnicast() && !ip.IsPrivate() &&
		!slices.ContainsFunc(reserved, func(p netip.Prefix) bool { return p.Contains(ip) })
}

// refusePrivate is a net.Dialer's Control. It sees the very address that is about
// to be connected to, so no answer from DNS can get round it.
func refusePrivate(_, address string, _ syscall.RawConn) error {
	if to, err := netip.ParseAddrPort(address); err != nil || !isPublic(to.Addr()) {
		return errPrivate
	}
	return nil
}

// cleanURL checks an endpoint's URL. Its errors quote none of it, for it may hold a password.
func cleanURL(typed string, allowPrivate bool) (string, error) {
	if typed = strings.TrimSpace(typed); len(typed) > maxURL {
		return "", web.Invalid("url", "is longer than 2000 bytes")
	}
	u, err := url.Parse(typed)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return "", web.Invalid("url", "must be an http or https URL, such as https://example.com/webhooks")
	}
	if network.CheckPort(u) != nil {
		return "", web.Invalid("url", "must have a port from 1 to 65535")
	}
	if ip, err := netip.ParseAddr(u.Hostname()); err == nil && !allowPrivate && !isPublic(ip) {
		return "", web.Invalid("url", "is refused: "+errPrivate.Error())
	}
	// net/url escapes a path but not a query, where a space would break the request line.
	u.RawQuery = strings.ReplaceAll(u.RawQuery, " ", "%20")
	u.Fragment = ""
	return u.String(), nil
}
