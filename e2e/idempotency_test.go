package e2e

import (
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
)

func TestIdempotencyKey(t *testing.T) {
	t.Parallel()
	onBothStores(t, func(t *testing.T, s *rig.Server) {
		bodies := inParallel(20, func(int) string { return s.Do("POST", startPath, plainSMS, "Idempotency-Key", "order-1").Body })
		if len(bodies) != 1 {
			t.Fatalf("answers differ: %v", bodies)
		}
		id := s.Start(plainSMS, "Idempotency-Key", "order-1").ID
		s.Do("POST", startPath, `{"recipient":"+46701234567"}`, "Idempotency-Key", "order-1").Refused(409, "idempotency_conflict")
		s.Code(s.Start(plainSMS, "Idempotency-Key", strings.Repeat("😀", 255)).ID)
		if got := s.Inbox(id, 1); len(got) != 1 {
			t.Errorf("%d messages", len(got))
		}
	})
}

func TestARefusedStartLeavesItsKeyFree(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t)
	s.Do("POST", startPath, startBody("+4782012345"), "Idempotency-Key", "k").Stopped(403, "premium_rate")
	if first, again := s.Start(plainSMS, "Idempotency-Key", "k"), s.Start(plainSMS, "Idempotency-Key", "k"); first.ID != again.ID {
		t.Errorf("%s, then %s", first.ID, again.ID)
	}
}
