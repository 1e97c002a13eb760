package geoip

import (
	"net/netip"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"verifyd/core/abi"
)

// addresses maps a client_ip to its network.
var addresses = map[string]string{
	"203.0.113.7": "203.0.113.7", " 203.0.113.7\r\n": "203.0.113.7", "203.0.113.7:443": "203.0.113.7",
	"[203.0.113.7]": "203.0.113.7", "::FFFF:cb00:7107": "203.0.113.7", "[::ffff:203.0.113.7]:80": "203.0.113.7",
	"2001:DB8:1:2:3::4": "2001:db8:1:2::/64", "[2001:db8::1]": "2001:db8::/64", "2001:db8::1%eth0": "2001:db8::/64",
	"[2001:db8::1%12]:443": "2001:db8::/64", "100.128.0.1": "100.128.0.1", "100.63.255.255": "100.63.255.255",

	"": "", "unknown": "", "example.com:80": "", "203.0.113": "", "203.0.113.07": "", "203.0.113.0/24": "",
	"203.0.113.7:": "", "203.0.113.7:65536": "", "[2001:db8::1": "", "[]": "", "[": "", "2001:db8::1%": "",
	"203.0.113.7, 10.0.0.1": "", "203.0.113.7,": "", "fe80::1%eth0,203.0.113.7": "", "fe80::1%eth0 ::1": "",
	"2001:db8::1%" + strings.Repeat("x", maxAddress): "",
}

func TestAddressesAsAppsPassThem(t *testing.T) {
	t.Parallel()
	d, _ := open(t)
	for text, want := range addresses {
		knows(t, d, text, abi.IPFacts{Network: want})
	}
}

func TestPrivateAddressesAreNotLookedUp(t *testing.T) {
	t.Parallel()
	d, _ := open(t, write(t, map[string]string{"0.0.0.0/0": `"se"`, "8000::/1": `"se"`}))
	for text := range strings.FieldsSeq(`10.0.0.1 172.16.0.1 192.168.1.1 127.0.0.1 169.254.1.1 100.64.0.0
		100.127.255.255 0.0.0.0 224.0.0.1 255.255.255.255 ::ffff:10.0.0.1 :: ::1 fd00::1 fe80::1%eth0 ff02::1`) {
		if got := d.Lookup(text); !got.Private || got.Known || got.Network == "" {
			t.Errorf("%s: %+v", text, got)
		}
	}
}

func TestEverySpellingIsOneAddress(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.SampledFrom([]int{4, 16}).Draw(t, "size")
		addr, _ := netip.AddrFromSlice(rapid.SliceOfN(rapid.Byte(), size, size).Draw(t, "bytes"))
		port, wide := rapid.Uint16().Draw(t, "port"), netip.AddrFrom16(addr.As16())
		for _, text := range []string{
			addr.String(), strings.ToUpper(wide.StringExpanded()), "[" + wide.String() + "]",
			netip.AddrPortFrom(addr, port).String(), netip.AddrPortFrom(wide.WithZone("en0"), port).String(),
		} {
			if got, ok := ParseAddress(text); !ok || got != addr.Unmap() {
				t.Fatalf("%q is read as %v", text, got)
			}
		}
	})
}

func FuzzParseAddress(f *testing.F) {
	for text := range addresses {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		addr, ok := ParseAddress(text)
		if !ok {
			return
		}
		if again, _ := ParseAddress(addr.String()); again != addr || addr.Is4In6() || addr.Zone() != "" || strings.Contains(text, ",") {
			t.Fatalf("%q is read as %v", text, addr)
		}
		if addr.Is6() && !netip.MustParsePrefix(network(addr)).Contains(addr) {
			t.Fatalf("%v is outside %s", addr, network(addr))
		}
	})
}
