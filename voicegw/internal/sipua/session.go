package sipua

import (
	"fmt"
	"strings"
	"time"

	"github.com/emiago/sipgo/sip"
)

const (
	statusIntervalTooSmall = 422
	// Session intervals in seconds: what RFC 4028 §4 recommends, and the least it allows.
	usualInterval = 1800
	minInterval   = 90
	// maxLengthenings bounds the 422s that one call gives in to.
	maxLengthenings = 4
)

// A session is a call's session timer. Section numbers in this file are those of
// RFC 4028. The zero value has no timer running.
type session struct {
	// interval is the one agreed, and floor the highest Min-SE met, in seconds.
	interval, floor uint32
	lengthenings    int
	// ours says that we refresh, and byUpdate that the far end allows UPDATE for it.
	ours, byUpdate bool
	// due fires when we must refresh, or else when the far end should have.
	due <-chan time.Time
	// refreshed is nil unless a refresh of ours is under way.
	refreshed chan refreshResult
}

// propose asks for a timer in a call's INVITE. It leaves the choice of refresher to the far end (§7.1).
func (s *session) propose(invite *sip.Request) {
	askFor(invite, fmt.Sprint(max(usualInterval, s.floor)), s.floor)
}

func askFor(req *sip.Request, expires string, floor uint32) {
	req.AppendHeader(sip.NewHeader("Session-Expires", expires))
	if floor > 0 {
		req.AppendHeader(sip.NewHeader("Min-SE", fmt.Sprint(floor)))
	}
}

// lengthen reports whether res is a 422 that a longer interval would satisfy (§7.3).
func (s *session) lengthen(res *sip.Response) bool {
	floor, _ := number(res, "Min-SE")
	if res.StatusCode != statusIntervalTooSmall || floor <= s.floor || s.lengthenings == maxLengthenings {
		return false
	}
	s.floor = floor
	s.lengthenings++
	return true
}

// expiry reads Session-Expires. The interval is zero if there is none.
func expiry(message sip.Message) (interval uint32, refresher string) {
	interval, params := number(message, "Session-Expires", "x")
	return interval, strings.ToLower(params["refresher"])
}

// settle restarts the timer from a 2xx to a request of ours (§7.2).
func (s *session) settle(res *sip.Response) {
	interval, refresher := expiry(res)
	s.restart(interval, refresher != "uas")
}

func supportsTimer(req *sip.Request) bool { return lists(req, "timer", "Supported", "k", "Require") }

// tooBrief reports whether a request deserves a 422 (§9).
func tooBrief(req *sip.Request) bool {
	interval, _ := expiry(req)
	return interval > 0 && interval < minInterval && supportsTimer(req)
}

// grant restarts the timer from the far end's request, and says so in our 2xx (§9).
func (s *session) grant(req *sip.Request, res *sip.Response) {
	interval, refresher := expiry(req)
	ours := refresher == "uas" || !supportsTimer(req)
	s.restart(interval, ours)
	if interval == 0 {
		return
	}
	if refresher = "uac"; ours {
		refresher = "uas"
	}
	res.AppendHeader(sip.NewHeader("Session-Expires", fmt.Sprintf("%d;refresher=%s", interval, refresher)))
	if supportsTimer(req) {
		res.AppendHeader(sip.NewHeader("Require", "timer"))
	}
}

// restart sets the timer as §10 recommends. An interval of zero stops it.
func (s *session) restart(interval uint32, ours bool) {
	s.interval, s.ours = interval, ours
	switch d := time.Duration(interval) * time.Second; {
	case interval == 0:
		s.due = nil
	case ours:
		s.due = time.After(d / 2)
	default:
		s.due = time.After(d - min(32*time.Second, d/3))
	}
}

// offering reports whether a re-INVITE of ours is under way.
func (s *session) offering() bool { return s.refreshed != nil && !s.byUpdate }
