package e2e

import (
	"fmt"
	"maps"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestParallelChecksThroughTwoEdges(t *testing.T) {
	t.Parallel()
	v, smsc := peer.Valkey(t), peer.SMSC(t, peer.SMSCOptions{})
	edges := []*rig.Server{rig.Edge(t, "serve", rig.On(v, "--smpp", smsc.URL)...), rig.Edge(t, "edge", rig.On(v)...)}
	sessions := 0
	start := func() (id, code string) {
		sessions++
		id = edges[sessions%2].Start(fmt.Sprintf(`{"recipient":"+4791%06d"}`, sessions)).ID
		return id, rig.CodeIn(smsc.Submits(sessions)[sessions-1].Text)
	}
	race := func(id, code string, want map[rig.Verdict]int) {
		t.Helper()
		got := inParallel(50, func(i int) rig.Verdict {
			return rig.Decode[rig.Verdict](edges[i%2].Do("POST", checkPath, rig.CheckBody(id, code)))
		})
		if !maps.Equal(got, want) {
			t.Errorf("verdicts %v, want %v", got, want)
		}
	}
	wrong := func(left int) rig.Verdict {
		return rig.Verdict{Status: "pending", Error: "invalid_code", AttemptsRemaining: left}
	}
	once := map[rig.Verdict]int{{Status: "verified"}: 1, {Status: "failed", Error: "already_verified"}: 49}
	locked := rig.Verdict{Status: "failed", Error: "max_attempts_exceeded"}

	for range 5 {
		id, code := start()
		race(id, code, once)

		id, code = start()
		race(id, rig.Wrong(code), map[rig.Verdict]int{wrong(4): 1, wrong(3): 1, wrong(2): 1, wrong(1): 1, locked: 46})
		edges[0].Checks(id, code, locked)
		if got := edges[1].Session(id).AttemptCount; got != 5 {
			t.Errorf("%d attempts", got)
		}

		id, code = start()
		for left := 4; left > 0; left-- {
			edges[left%2].Checks(id, rig.Wrong(code), wrong(left))
		}
		race(id, code, once)
	}
}

func TestEmbeddedStoreSurvivesKill(t *testing.T) {
	t.Parallel()
	s := rig.Dev(t, "--data", t.TempDir())
	id := s.Start(plainSMS).ID
	code := s.Code(id)
	s.Checks(id, rig.Wrong(code), rig.Verdict{Status: "pending", Error: "invalid_code", AttemptsRemaining: 4})
	s.Restart()
	s.Checks(id, rig.Wrong(code), rig.Verdict{Status: "pending", Error: "invalid_code", AttemptsRemaining: 3})
	s.Verifies(id, code)
	s.Restart()
	s.Checks(id, code, rig.Verdict{Status: "failed", Error: "already_verified"})
}

func TestStoreGoesDownAndComesBackEmpty(t *testing.T) {
	t.Parallel()
	v := peer.Valkey(t)
	v.Kill()
	s := rig.Dev(t, rig.On(v)...)
	for range 2 {
		s.Do("POST", startPath, plainSMS).Refused(503, "unavailable")
		s.Do("GET", "/readyz", "").Want(503)
		s.Do("GET", "/healthz", "").Want(200)

		v.Restart()
		var answer rig.Answer
		peer.Eventually(t, "the API to recover", func() bool {
			answer = s.Do("POST", startPath, plainSMS)
			return answer.Status != 503
		})
		id := rig.Decode[rig.Session](answer.Want(200)).ID
		s.Becomes(id, "delivered")
		s.Verifies(id, s.Code(id))
		s.Do("GET", "/readyz", "").Want(200)
		v.Kill()
	}
}
