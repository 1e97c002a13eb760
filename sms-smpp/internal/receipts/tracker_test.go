package receipts

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"verifyd/core/abi"
	"verifyd/delivery"
	"verifyd/internal/smpp"
	"verifyd/store"
	"verifyd/store/embedded"
)

const kari, ola = "+4791000001", "+4791000002"

// A world is a store that counts its commits and can be down or stalled.
type world struct {
	store.Store
	t       *testing.T
	commits atomic.Int64
	down    atomic.Bool
	stall   chan struct{}
	log     *slog.Logger
}

func (w *world) Commit(ctx context.Context, txns ...store.Txn) ([]store.Result, error) {
	w.commits.Add(1)
	if w.stall != nil {
		<-w.stall
	}
	if w.down.Load() {
		return nil, store.ErrUnavailable
	}
	return w.Store.Commit(ctx, txns...)
}

// simulate runs a story on a fake clock.
func simulate(t *testing.T, story func(w *world)) {
	synctest.Test(t, func(t *testing.T) {
		s, err := embedded.Open(t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = s.Close() })
		story(&world{Store: s, t: t})
	})
}

func (w *world) tracker(smsc string, format IDFormat) *Tracker {
	tracker := New(w, smsc, format, blameRoute, w.log)
	w.t.Cleanup(tracker.Close)
	return tracker
}

func blameRoute(state, _ string) delivery.Verdict {
	if slices.Contains([]string{"UNDELIV", "REJECTD", "EXPIRED", "DELETED"}, state) {
		return delivery.NotHere
	}
	return ""
}

func sessionID(n int) string { return fmt.Sprintf("%08x-0000-4000-8000-00000000abcd", n) }

func submit(tracker *Tracker, session int, recipient string, ids ...string) {
	tracker.Submitted(&abi.Job{
		Tenant: "default", Session: sessionID(session), Recipient: recipient,
		ExpiresAt: time.Now().Add(10 * time.Minute).UnixMilli(),
	}, "+4722000000", "route", ids)
}

func receipt(source, text string) *smpp.Message {
	return &smpp.Message{Class: smpp.ClassReceipt, Source: smpp.Address{Value: source}, ShortMessage: []byte(text)}
}

func deliver(tracker *Tracker, m *smpp.Message) bool {
	acked := make(chan bool, 1)
	tracker.Deliver(m, func(ok bool) { acked <- ok })
	return <-acked
}

// failures lets every receipt settle, and returns each session's references and reasons.
func (w *world) failures() map[string]string {
	time.Sleep(2 * parkTime)
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	tasks, _ := w.Claim(ctx, abi.EventQueue, store.MaxClaim, time.Hour)
	got := map[string]string{}
	for _, task := range tasks {
		var e abi.Event
		if err := abi.DecodeStored(task.Body, &e); err != nil || e.Tenant != "default" || e.Outcome.Result != abi.OutcomeFailed || e.Outcome.Route != "route" {
			w.t.Fatalf("%+v: %v", e, err)
		}
		got[e.Session] += e.Outcome.Reference + " " + e.Outcome.Reason
	}
	return got
}

func (w *world) wantFailures(want map[string]string) {
	w.t.Helper()
	if got := w.failures(); !maps.Equal(got, want) {
		w.t.Errorf("failures %v, want %v", got, want)
	}
}

func TestIDsAsSMSCsWriteThem(t *testing.T) {
	t.Parallel()
	for submitted, written := range map[string]string{
		"39f99dd5": "0972660181", "0972660181": "39F99DD5", "00ABCDEF1": "abcdef1", "0": "000", "Msg-7/x": "MSG-7/X",
		"ffffffffffffffffff": "4722366482869645213695",
	} {
		for _, source := range []string{"", "4722000000", "004791000001", "091000001"} {
			simulate(t, func(w *world) {
				tracker := w.tracker("a", auto)
				submit(tracker, 1, kari, submitted, "second part")
				deliver(tracker, receipt(source, "id:"+written+" stat:UNDELIV err:001"))
				w.wantFailures(map[string]string{sessionID(1): submitted + " UNDELIV err:001"})
			})
		}
	}
}

func TestALaterPartFailsTheMessageAfterARestart(t *testing.T) {
	t.Parallel()
	simulate(t, func(w *world) {
		first := w.tracker("a", auto)
		deliver(first, receipt(kari, "id:16 stat:EXPIRED"))
		first.Close()
		time.Sleep(25 * time.Second)
		submit(w.tracker("a", auto), 1, kari, "f", "10", "16")
		w.wantFailures(map[string]string{sessionID(1): "f EXPIRED"})
	})
}

func TestAnEarlyTLVWaitsForItsOwnID(t *testing.T) {
	t.Parallel()
	simulate(t, func(w *world) {
		tracker, m := w.tracker("a", auto), receipt("", "id:16 stat:UNDELIV")
		m.TLVs = []smpp.TLV{{Tag: smpp.TagReceiptedMessageID, Value: []byte("16")}}
		submit(tracker, 1, kari, "10")
		deliver(tracker, m)
		time.Sleep(time.Second)
		submit(tracker, 2, kari, "16")
		w.wantFailures(map[string]string{sessionID(2): "16 UNDELIV"})
	})
}

func TestOldReceiptsMissAReusedID(t *testing.T) {
	t.Parallel()
	simulate(t, func(w *world) {
		var log strings.Builder
		w.log = slog.New(slog.NewTextHandler(&log, nil))
		tracker := w.tracker("a", same)
		deliver(tracker, receipt("", "id:7 stat:EXPIRED"))
		time.Sleep(10 * time.Second)
		submit(tracker, 1, kari, "7")
		deliver(tracker, receipt(ola, "id:7 stat:EXPIRED text:654321"))
		deliver(tracker, receipt(kari, "id:7 submit date:2612200100 done date:2612200110 stat:EXPIRED"))
		w.wantFailures(nil)
		tracker.Close()
		if got := log.String(); strings.Count(got, "dropped a receipt") != 3 || strings.Contains(got, "654321") || strings.Contains(got, "910000") {
			w.t.Errorf("the log is %s", got)
		}
		if backlog, err := w.Backlog(w.t.Context(), tracker.queue()); err != nil || backlog.Total != 0 {
			w.t.Errorf("still parked: %+v, %v", backlog, err)
		}
	})
}

func TestRacingSubmitsOfOneIDAreAllKept(t *testing.T) {
	t.Parallel()
	for _, n := range []int{maxMessages, maxMessages + 1} {
		simulate(t, func(w *world) {
			tracker, want := w.tracker("a", auto), map[string]string{}
			number := func(i int) string { return fmt.Sprintf("+47910000%02d", i) }
			var submits sync.WaitGroup
			for i := range n {
				submits.Go(func() { submit(tracker, i, number(i), "1") })
			}
			submits.Wait()
			for i := range n {
				deliver(tracker, receipt(number(i), "id:1 stat:DELETED"))
				if n <= maxMessages {
					want[sessionID(i)] = "1 DELETED"
				}
			}
			w.wantFailures(want)
		})
	}
}

func TestADeliveredMessageCostsOneCommitAndExpires(t *testing.T) {
	t.Parallel()
	simulate(t, func(w *world) {
		tracker := w.tracker("a", auto)
		submit(tracker, 1, kari, "39f99dd5")
		if !deliver(tracker, receipt(kari, "id:39f99dd5 stat:DELIVRD")) || w.commits.Load() != 1 {
			w.t.Errorf("refused, or %d commits", w.commits.Load())
		}
		time.Sleep(11 * time.Minute)
		if results, err := w.Commit(w.t.Context(), lookUp("a", "39f99dd5")); err != nil || !results[0].Committed {
			w.t.Errorf("the record outlives its session: %+v, %v", results, err)
		}
	})
}

func TestReceiptsThatCannotBeStoredAreRefused(t *testing.T) {
	t.Parallel()
	simulate(t, func(w *world) {
		w.stall = make(chan struct{})
		w.down.Store(true)
		tracker, m := w.tracker("a", auto), receipt(kari, "id:1 stat:UNDELIV")
		var refused atomic.Int64
		for range maxWaiting + 2 {
			tracker.Deliver(m, func(ok bool) {
				if !ok {
					refused.Add(1)
				}
			})
			synctest.Wait()
		}
		overflow := refused.Load()
		close(w.stall)
		tracker.Close()
		if overflow != 1 || refused.Load() != maxWaiting+2 || deliver(tracker, m) {
			w.t.Errorf("%d refused by the full queue, and %d in all", overflow, refused.Load())
		}
	})
}

func TestParseIDFormat(t *testing.T) {
	t.Parallel()
	for option, want := range map[string]IDFormat{"": auto, "same": same, " Hex-To-Decimal": hexToDecimal, "decimal-to-hex": decimalToHex} {
		if got, err := ParseIDFormat(option); got != want || err != nil {
			t.Errorf("%q: %v, %v", option, got, err)
		}
	}
	if _, err := ParseIDFormat("hex"); err == nil || !strings.Contains(err.Error(), "hex-to-decimal") {
		t.Errorf("got %v", err)
	}
}
