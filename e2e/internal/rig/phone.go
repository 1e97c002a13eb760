package rig

import (
	"log/slog"
	"sync"
	"testing"

	"verifyd/prompts"
	"verifyd/sandbox/phone"
)

var loadPrompts = sync.OnceValues(prompts.Load)

// Phone starts the sandbox's phone, which unlike baresip takes many calls at once. It returns a value for --sip.
func Phone(t testing.TB, heard func(phone.Call)) string {
	t.Helper()
	p := Must(phone.Listen(Must(loadPrompts())(t), slog.New(slog.DiscardHandler), heard))(t)
	t.Cleanup(func() { _ = p.Close() })
	return "sip:" + p.Addr()
}
