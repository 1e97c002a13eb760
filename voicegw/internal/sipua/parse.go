package sipua

import (
	"regexp"
	"slices"
	"strings"

	"github.com/emiago/sipgo/sip"
)

// sipgo's header parsers take only the commonest spelling, and a header that they
// refuse costs the whole message, and over TCP the connection. So its parser only
// frames messages, and parseHeaders hands it each header in that spelling.

// maxHeaders bounds the headers of a message that are rewritten. sipgo's time to remove
// them grows with their square, and one datagram of thousands would hold up every call.
const maxHeaders = 256

// spellings holds, by lower-case name, what rewrites one item of a header that sipgo gives a type.
var spellings = map[string]func(item string) string{
	"via": spellVia, "v": spellVia,
	"from": spellAddress, "f": spellAddress, "to": spellAddress, "t": spellAddress,
	"contact": spellTarget, "m": spellTarget, "record-route": spellTarget,
	"call-id": strings.TrimSpace, "i": strings.TrimSpace,
	"cseq":         func(item string) string { return strings.ToUpper(strings.Join(strings.Fields(item), " ")) },
	"content-type": spellType, "c": spellType,
}

// lineOfOne matches the names of the headers that hold no list.
var lineOfOne = regexp.MustCompile(`^(from|f|to|t|call-id|i|cseq|content-type|c)$`)

var aroundMarks = regexp.MustCompile(`\s*([/:])\s*`)

func newParser() *sip.Parser {
	usual := sip.DefaultHeadersParser()
	return sip.NewParser(sip.WithHeadersParsers(map[string]sip.HeaderParser{"content-length": usual["content-length"], "l": usual["l"]}))
}

// A headed message is a *sip.Request or a *sip.Response.
type headed interface {
	Headers() []sip.Header
	RemoveHeader(name string) bool
	AppendHeader(sip.Header)
}

// parseHeaders gives the headers of a message from newParser their types, in any
// white space and letter case that §7.3 and §25.1 allow. It drops an item that is malformed.
func parseHeaders(message sip.Message) {
	m := message.(headed)
	if len(m.Headers()) > maxHeaders {
		return
	}
	all := slices.Clone(m.Headers())
	for _, header := range all {
		m.RemoveHeader(header.Name())
	}
	for _, header := range all {
		name := strings.ToLower(header.Name())
		spell, typed := spellings[name]
		if !typed {
			m.AppendHeader(header)
			continue
		}
		items := []string{header.Value()}
		if !lineOfOne.MatchString(name) {
			items = splitUnquoted(header.Value(), ',')
		}
		for _, item := range items {
			if parsed, _ := sip.HeadersParser(sip.DefaultHeadersParser()).ParseHeader(nil, []byte(name+":"+spell(item))); len(parsed) > 0 {
				m.AppendHeader(parsed[0])
			}
		}
	}
}

func unspaced(text string) string { return strings.Join(strings.Fields(text), "") }

// spellParams returns what comes before an item's parameters, and those with names
// in lower case and no white space. A quoted value that sipgo would cut up is left out.
func spellParams(item string) (head, params string) {
	parts := splitUnquoted(item, ';')
	var text strings.Builder
	for _, part := range parts[1:] {
		name, value, _ := strings.Cut(part, "=")
		if value = strings.TrimSpace(value); name == "" || strings.ContainsAny(value, ";,=") {
			continue
		}
		if text.WriteString(";" + strings.ToLower(strings.TrimSpace(name))); value != "" {
			text.WriteString("=" + value)
		}
	}
	return parts[0], text.String()
}

func spellVia(item string) string {
	head, params := spellParams(item)
	protocol, host, _ := strings.Cut(strings.Join(strings.Fields(aroundMarks.ReplaceAllString(head, "$1")), " "), " ")
	return strings.ToUpper(protocol) + " " + host + params
}

// splitAddress takes a name-addr or an addr-spec (§20.10).
func splitAddress(item string) (name, uri, params string) {
	uri, params = spellParams(item)
	if open := strings.LastIndexByte(uri, '<'); open >= 0 {
		name = uri[:open]
		uri, _, _ = strings.Cut(uri[open+1:], ">")
	}
	return name, "<" + strings.TrimSpace(uri) + ">", params
}

func spellAddress(item string) string {
	name, uri, params := splitAddress(item)
	return name + uri + params
}

// spellTarget leaves out the display name, which nothing reads.
func spellTarget(item string) string {
	_, uri, params := splitAddress(item)
	return uri + params
}

func spellType(item string) string {
	kind, params, found := strings.Cut(item, ";")
	if found {
		params = ";" + params
	}
	return unspaced(kind) + params
}
