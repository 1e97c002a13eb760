package emailsmtp

import (
	"errors"
	"net/mail"
	"strings"

	"golang.org/x/net/idna"

	"verifyd/internal/mask"
)

// maxAddress is the longest path without its brackets (RFC 5321 §4.5.3.1.3).
const maxAddress = 254

// These errors end a sentence, and never quote the address.
var (
	errNotAddress  = errors.New("is not an email address")
	errLongAddress = errors.New("is longer than 254 bytes")
)

// parseAddress reads one bare address and writes its domain in ASCII, which every server takes.
func parseAddress(s string) (string, error) {
	s = strings.TrimSpace(s)
	a, err := mail.ParseAddress("<" + s + ">")
	if err != nil || strings.ContainsFunc(s, mask.BreaksLine) {
		return "", errNotAddress
	}
	address := a.Address
	if domain := domainOf(address); !isASCII(domain) {
		ascii, err := idna.Lookup.ToASCII(domain)
		if err != nil {
			return "", errNotAddress
		}
		address = strings.TrimSuffix(address, domain) + ascii
	}
	if len(address) > maxAddress {
		return "", errLongAddress
	}
	// The mapping of a domain may leave an empty label.
	if _, err := mail.ParseAddress(bracketed(address)); err != nil {
		return "", errNotAddress
	}
	return address, nil
}

// parseSender reads a bare address or "Name <address>". The name is raw text:
// its quotes, commas and brackets mean nothing.
func parseSender(s string) (*mail.Address, error) {
	var name string
	s = strings.TrimSpace(s)
	if open := strings.LastIndexByte(s, '<'); open >= 0 && strings.HasSuffix(s, ">") {
		name, s = s[:open], s[open+1:len(s)-1]
	}
	address, err := parseAddress(s)
	if err != nil {
		return nil, err
	}
	return &mail.Address{Name: mask.OneLine(name), Address: address}, nil
}

// parseDefaultSender also takes a name that is quoted or encoded, as copied from a header.
func parseDefaultSender(s string) (*mail.Address, error) {
	from, err := parseSender(s)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(from.Name, `"`) || strings.HasPrefix(from.Name, "=?") {
		if header, err := mail.ParseAddress(strings.TrimSpace(s)); err == nil {
			from.Name = mask.OneLine(header.Name)
		}
	}
	return from, nil
}

func domainOf(address string) string { return address[strings.LastIndexByte(address, '@')+1:] }

// bracketed writes an address for a header or the envelope, quoting its local part if need be.
func bracketed(address string) string { return (&mail.Address{Address: address}).String() }
