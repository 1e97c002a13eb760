package voicegw

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"verifyd/internal/wait"
	"verifyd/voicegw/internal/sipua"
)

const (
	serviceUnavailable = 503

	checkAdvice = "check the address and transport in --sip, and the firewall; some carriers ignore OPTIONS, so try `verifyd voicegw call NUMBER`"
)

// A sign is what the last ping or REGISTER showed. The zero value is none yet.
type sign struct {
	down   bool
	detail string
}

// signs are what a line knows of its trunk without calling.
type signs struct {
	mu                 sync.Mutex
	ping, registration sign
}

// watch starts the pings and the registration that the trunk is to have.
func (l *line) watch() {
	for _, warning := range l.trunk.Warnings {
		l.log.Warn(warning, "trunk", l.trunk.Name)
	}
	if l.trunk.Register {
		l.route.Connecting("registering")
		l.upkeep.Go(l.keepRegistered)
	}
	if interval := l.trunk.PingInterval(len(l.lines) == 1); interval > 0 {
		l.upkeep.Go(func() { l.keepPinging(interval) })
	}
}

// observe replaces one of the signs, and tells the route. It is up if neither is down.
func (l *line) observe(which *sign, fine string, fault error) {
	s := &l.signs
	s.mu.Lock()
	defer s.mu.Unlock()
	if *which = (sign{detail: fine}); fault != nil {
		*which = sign{true, fault.Error()}
	}
	shown := cmp.Or(s.ping, s.registration)
	if s.registration.down {
		shown = s.registration
	}
	if registering := l.trunk.Register && s.registration == (sign{}); !registering && l.open.Err() == nil {
		l.route.Observe(!shown.down, shown.detail)
	}
}

func (l *line) keepPinging(interval time.Duration) {
	for open := true; open; open = wait.Pause(l.open, interval) {
		finding, err := l.ping(l.open)
		l.observe(&l.signs.ping, finding, err)
	}
}

// Check implements delivery.Carrier.
func (l *line) Check(ctx context.Context) (string, error) {
	finding, err := l.ping(ctx)
	var warnings strings.Builder
	for _, warning := range l.trunk.Warnings {
		warnings.WriteString("\nWarning: " + warning)
	}
	if err != nil {
		return "", fmt.Errorf("%w\nFix: %s%s", err, checkAdvice, &warnings)
	}
	return finding + warnings.String(), nil
}

// ping looks for a server that answers OPTIONS. Many carriers refuse it, and a refusal shows life too.
func (l *line) ping(ctx context.Context) (string, error) {
	servers, err := l.servers(ctx)
	for _, server := range servers {
		var status sipua.Status
		if status, err = l.agent.Ping(ctx, l.trunk.At(server)); status.Code == serviceUnavailable {
			err = errors.New(status.String())
		}
		if l.failed.note(server, err != nil); err == nil {
			return "OPTIONS: " + status.String(), nil
		}
	}
	return "", fmt.Errorf("OPTIONS: %w", err)
}
