package media

import (
	"context"
	"fmt"
	"time"

	"verifyd/prompts"
)

const (
	headerSize = 12
	maxAuthTag = 10
	maxPacket  = headerSize + maxPtime/sampleTime + maxAuthTag
	// maxRefused is how long the system may refuse packets before Play fails.
	maxRefused = time.Second
)

// Play sends clips back to back and in real time, and returns when the last packet
// has left. If ctx ends first, it returns the cause. Plays take turns.
//
// It stands still until Accept, and during a hold, after which it starts the
// interrupted clip again. From the first Play on, silence fills the time between
// Plays. The clips are only read, so any number of calls may share them.
func (s *Stream) Play(ctx context.Context, clips []*prompts.Clip) error {
	if ctx.Err() != nil || len(clips) == 0 {
		return context.Cause(ctx)
	}
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return context.Cause(ctx)
	}

	played := make(chan error, 1)
	if first := s.load(clips, played); first {
		s.wheel.join(s.beat)
	}
	var err error
	select {
	case err = <-played:
		return err
	case <-ctx.Done():
		err = context.Cause(ctx)
	case <-s.done:
		err = ErrClosed
	}
	s.load(nil, nil)
	select {
	case err = <-played: // The last packet got there first.
	default:
	}
	return err
}

// load replaces the reel, and reports whether the beat has yet to be started.
func (s *Stream) load(clips []*prompts.Clip, played chan<- error) (first bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	first = !s.beating
	s.reel, s.played, s.beating = reel{clips: clips}, played, true
	return first
}

// beat is the stream's turn on its wheel.
func (s *Stream) beat(now time.Time, lost time.Duration) time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return 0
	}
	if !s.settled {
		return defaultPtime
	}
	// A jump in the timestamp is heard as a gap, so the time lost in a stall is
	// made up between words, as a pause between talkspurts (RFC 3551 §4.1).
	if s.behind += lost; s.behind > 0 && !s.reel.midWord() {
		s.header.Timestamp += uint32(s.behind / sampleTime)
		s.header.Marker, s.behind = true, 0
	}
	s.reporter.at, s.reporter.timestamp = now, s.header.Timestamp+uint32(s.behind/sampleTime)

	step := s.advance
	if s.terms.held() {
		step = s.hold
	}
	if err := step(); s.played != nil && (err != nil || len(s.reel.clips) == 0) {
		s.played <- err
		s.reel, s.played = reel{}, nil
	}
	s.header.Timestamp += uint32(s.terms.ptime / sampleTime)
	if s.reporter.isDue(now) {
		s.report(now)
	}
	return s.terms.ptime
}

// hold lets a beat pass.
func (s *Stream) hold() error {
	if s.header.Marker = true; s.played != nil {
		s.held += s.terms.ptime
	}
	if most := s.options.MaxHold; most > 0 && s.held > most {
		return fmt.Errorf("the call was on hold for over %s", most)
	}
	return nil
}

// advance sends the next frame. One that the system refuses is kept for the next
// beat, because a full queue or a route that flaps is soon over.
func (s *Stream) advance() error {
	unsent := s.reel
	err := s.send()
	if err == nil {
		s.refused = 0
		return nil
	}
	s.reel = unsent
	if s.refused += s.terms.ptime; s.refused < maxRefused {
		return nil
	}
	return err
}

func (s *Stream) send() error {
	samples := s.terms.ptime / sampleTime
	packet := s.packet[:headerSize+samples]
	s.reel.fill(packet[headerSize:], s.terms.codec)
	s.header.PayloadType = s.terms.payload
	_, err := s.header.MarshalTo(packet)
	if err == nil && s.seal != nil {
		packet, err = s.seal.EncryptRTP(packet, packet, &s.header)
	}
	if err == nil {
		err = s.audio.write(packet)
	}
	s.header.Marker = false
	s.header.SequenceNumber++
	if err != nil {
		return fmt.Errorf("cannot send RTP: %w", err)
	}
	s.stats.Sent++
	s.reporter.octets += uint32(samples)
	return nil
}
