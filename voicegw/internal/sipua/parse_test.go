package sipua

import (
	"fmt"
	"strings"
	"testing"

	"github.com/emiago/sipgo/sip"
	"pgregory.net/rapid"
)

// In spelt, ~ stands where white space may, _ where it must, and what is between braces may be in any case.
const spelt = `SIP/2.0 200 OK
{Via}^:~{SIP}~/~2.0~/~{UDP}_127.0.0.1~:~5060~;~{branch}~=~{z9hG4bKabc}~;~{rport}~,~SIP/2.0/TCP_[::1]
{From}^:~"a;<b>, \"c"~<sip:a@h>~;~{tag}~=~near
{t}^:~sip:b@h~;~x~=~"y;tag=no"~;~{tag}~=~far
{Call-ID}^:~id
{CSeq}^:~7_INVITE
{m}^:~Kari_N_<sip:c,d@h:5070;{transport}={tcp}>~;~{expires}~=~60
{Record-Route}^:~<sip:r1;{lr}>~,~"x,y"~<sip:r2;{lr}>~;~a~=~b
{Require}^:~{timer}~,~{100rel}
{RSeq}^:~5
{x}^:~90~;~{refresher}~=~{uas}
{Retry-After}^:~60~(later, please)~;~{duration}~=~5
{Reason}^:~{SIP}~;~cause=1~,~{Q.850}~;~{cause}~=~17~;~{text}~=~"Busy"
{WWW-Authenticate}^:~{Digest}_{realm}~=~"a, b"~,~{nonce}~=~"N"~,~{qop}~=~"auth-int~,~auth"~,~{stale}~=~{true}~,~{algorithm}~=~{md5}
{c}^:~{application}~/~{sdp}~;~charset~=~utf-8
{l}^:~1

b`

func spell(t *rapid.T) string {
	var text strings.Builder
	anyCase := false
	for _, r := range spelt {
		switch spaces := []string{" ", "\t ", "\r\n ", " \r\n\t", ""}; {
		case r == '~':
			text.WriteString(rapid.SampledFrom(spaces).Draw(t, "may"))
		case r == '_':
			text.WriteString(rapid.SampledFrom(spaces[:4]).Draw(t, "must"))
		case r == '^':
			text.WriteString(rapid.SampledFrom([]string{"", " ", "\t"}).Draw(t, "colon"))
		case r == '{' || r == '}':
			anyCase = r == '{'
		case r == '\n':
			text.WriteString("\r\n")
		case anyCase:
			text.WriteString(rapid.SampledFrom([]string{strings.ToLower(string(r)), strings.ToUpper(string(r))}).Draw(t, "case"))
		default:
			text.WriteRune(r)
		}
	}
	return text.String()
}

func TestEverySpellingReadsTheSame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		message, err := newParser().ParseSIP([]byte(spell(t)))
		if err != nil {
			t.Fatal(err)
		}
		parseHeaders(message)
		res := message.(*sip.Response)
		d, from := newDialog(newRequest(sip.INVITE, sip.Uri{}, res.Via(), res.From(), res.To(), "id", 7), res), res.From().Params
		rseq, _ := number(res, "RSeq")
		interval, refresher := expiry(res)
		expires, _ := param(res.Contact().Params, "expires")
		c := challenges(res)[0].challenge
		got := fmt.Sprintln(keyOf(res), res.Via().Transport, res.Via().Port, len(res.GetHeaders("Via")), from, d.remoteTag, res.CallID().Value(), res.CSeq().SeqNo,
			d.target.Load().User, transportOf(*d.target.Load()), expires, d.routes[0].Host, isLoose(d.routes[1]), lists(res, "100rel", "Require"), rseq, interval, refresher,
			statusOf(res), statusOf(res).RetryAfter, c.Realm, c.Nonce, c.QOP, c.Stale, string(sdpOf(res)))
		const want = "z9hg4bkabc invite UDP 5060 2 tag=near far id 7 c,d TCP 60 r2 true true 5 90 uas 200 OK (Q.850 cause 17: Busy) 1m0s a, b N [auth-int auth] true b\n"
		if got != want {
			t.Fatalf("got  %swant %s", got, want)
		}
	})
}

func TestAFloodOfHeadersIsNotRewritten(t *testing.T) {
	for count, typed := range map[int]bool{maxHeaders: true, maxHeaders + 1: false} {
		message, err := newParser().ParseSIP([]byte("SIP/2.0 200 OK\r\nCSeq: 1 INVITE\r\nl: 0\r\n" + strings.Repeat("X: x\r\n", count-2) + "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		parseHeaders(message)
		if _, got := message.GetHeaders("CSeq")[0].(*sip.CSeqHeader); got != typed || message.CSeq().SeqNo != 1 {
			t.Errorf("with %d headers, the CSeq %v is typed: %t", count, message.CSeq(), got)
		}
	}
}

// BenchmarkFullDatagram compares the reading of one long header with that of thousands of short ones.
func BenchmarkFullDatagram(b *testing.B) {
	var short strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&short, "%03x:\r\n", i)
	}
	for name, headers := range map[string]string{"long": "X:" + strings.Repeat("x", short.Len()) + "\r\n", "short": short.String()} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				message, err := newParser().ParseSIP([]byte("SIP/2.0 200 OK\r\n" + headers + "\r\n"))
				if err != nil {
					b.Fatal(err)
				}
				parseHeaders(message)
			}
		})
	}
}

func FuzzMessage(f *testing.F) {
	f.Add(strings.NewReplacer("~", "", "^", "", "_", " ", "{", "", "}", "", "\n", "\r\n").Replace(spelt))
	f.Add("SIP/2.0 200 OK\r\nc: multipart/mixed;boundary=a\r\n\r\n--a\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n--a--")
	f.Fuzz(func(t *testing.T, text string) {
		message, err := newParser().ParseSIP([]byte(text))
		if err != nil {
			return
		}
		parseHeaders(message)
		if sdp := sdpOf(message); !strings.Contains(text, string(sdp)) || strings.ContainsAny(toTag(message.To())+keyOf(message), "\r") {
			t.Errorf("got the SDP %q, the tag %q and the key %q", sdp, toTag(message.To()), keyOf(message))
		}
	})
}
