package media

import (
	"math/rand/v2"
	"time"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"
)

const (
	reportInterval = 5 * time.Second
	// ntpEpoch is the seconds from 1900 to 1970.
	ntpEpoch = 2208988800
	// maxTotalLost is the most that a report's signed 24 bits can hold.
	maxTotalLost = 1<<23 - 1
)

// A reporter holds what a stream says in RTCP.
type reporter struct {
	name   string // the CNAME, random as in RFC 7022
	due    time.Time
	octets uint32
	// timestamp is the RTP clock's reading at the time at.
	timestamp uint32
	at        time.Time
	source    source
	// theirReport is the middle of the NTP time in the peer's last sender report.
	theirReport   uint32
	theirReportAt time.Time
}

// isDue spaces reports at random around the interval, and the first around half
// of it (RFC 3550 §6.2).
func (r *reporter) isDue(now time.Time) bool {
	if now.Before(r.due) {
		return false
	}
	wait := reportInterval/2 + rand.N(reportInterval)
	if r.due.IsZero() {
		r.due = now.Add(wait / 2)
		return false
	}
	r.due = now.Add(wait)
	return true
}

// report sends a sender report, with a BYE if the stream is closed.
func (s *Stream) report(now time.Time) {
	if !s.control.remote.IsValid() {
		return
	}
	r, ssrc := &s.reporter, s.header.SSRC
	sender := &rtcp.SenderReport{
		SSRC:        ssrc,
		NTPTime:     uint64(now.Unix()+ntpEpoch)<<32 | uint64(now.Nanosecond())<<32/uint64(time.Second),
		RTPTime:     r.timestamp + uint32(now.Sub(r.at)/sampleTime),
		PacketCount: uint32(s.stats.Sent), OctetCount: r.octets,
	}
	if r.source.received > r.source.receivedBefore {
		block := r.source.report()
		if r.theirReport != 0 {
			block.LastSenderReport, block.Delay = r.theirReport, uint32(now.Sub(r.theirReportAt).Seconds()*65536)
		}
		sender.Reports = []rtcp.ReceptionReport{block}
	}
	packets := []rtcp.Packet{sender, rtcp.NewCNAMESourceDescription(ssrc, r.name)}
	if s.closed {
		packets = append(packets, &rtcp.Goodbye{Sources: []uint32{ssrc}})
	}
	data, err := rtcp.Marshal(packets)
	if err == nil && s.seal != nil {
		data, err = s.seal.EncryptRTCP(nil, data, nil)
	}
	if err == nil {
		_ = s.control.write(data) // The call is as good without its reports.
	}
}

// takeRTCP reads the report that leads a compound packet (RFC 3550 §6.1). It
// skips the rest, so that an extension we cannot parse does not cost the report.
func (s *Stream) takeRTCP(data []byte, now time.Time) bool {
	if s.unseal != nil {
		var err error
		if data, err = s.unseal.DecryptRTCP(nil, data, nil); err != nil {
			return false
		}
	}
	var header rtcp.Header
	if header.Unmarshal(data) != nil {
		return false
	}
	data = data[:min(len(data), 4*(int(header.Length)+1))]
	var sender rtcp.SenderReport
	var receiver rtcp.ReceiverReport
	var blocks []rtcp.ReceptionReport
	switch {
	case sender.Unmarshal(data) == nil:
		s.reporter.theirReport, s.reporter.theirReportAt = uint32(sender.NTPTime>>16), now
		blocks = sender.Reports
	case receiver.Unmarshal(data) == nil:
		blocks = receiver.Reports
	default:
		return false
	}
	for _, block := range blocks {
		if block.SSRC == s.header.SSRC {
			s.stats.Reports++
			s.stats.Lost = 0 // Duplicates can make the count negative.
			if block.TotalLost <= maxTotalLost {
				s.stats.Lost = min(int(block.TotalLost), s.stats.Sent)
			}
			// The fraction is in 256ths, and covers the time since the report before.
			s.mostlyLost = block.FractionLost >= 128 || s.stats.Reports == 1 && 2*s.stats.Lost > s.stats.Sent
		}
	}
	return true
}

// A source follows the peer's packets (RFC 3550 §A.1, §A.3, §A.8).
type source struct {
	ssrc uint32
	// first and highest are sequence numbers, extended past 16 bits.
	first, highest                 int
	received                       int
	expectedBefore, receivedBefore int // as of the last report

	arrival   time.Time
	timestamp uint32
	jitter    float64
}

// maxDropout is the longest leap in sequence numbers that is loss, not a restart.
const maxDropout = 3000

func (s *source) count(h *rtp.Header) {
	step := int(int16(h.SequenceNumber - uint16(s.highest)))
	if s.received == 0 || h.SSRC != s.ssrc || max(step, -step) > maxDropout {
		*s = source{ssrc: h.SSRC, first: int(h.SequenceNumber), highest: int(h.SequenceNumber)}
	} else if step > 0 {
		s.highest += step
	}
	s.received++
}

func (s *source) time(timestamp uint32, now time.Time) {
	if !s.arrival.IsZero() {
		d := float64(now.Sub(s.arrival)/sampleTime) - float64(int32(timestamp-s.timestamp))
		s.jitter += (max(d, -d) - s.jitter) / 16
	}
	s.arrival, s.timestamp = now, timestamp
}

func (s *source) report() rtcp.ReceptionReport {
	expected := s.highest - s.first + 1
	block := rtcp.ReceptionReport{
		SSRC: s.ssrc, LastSequenceNumber: uint32(s.highest), Jitter: uint32(s.jitter),
		TotalLost: uint32(min(max(expected-s.received, 0), maxTotalLost)),
	}
	lately := expected - s.expectedBefore
	if lost := lately - (s.received - s.receivedBefore); lost > 0 {
		block.FractionLost = uint8(lost << 8 / lately)
	}
	s.expectedBefore, s.receivedBefore = expected, s.received
	return block
}
