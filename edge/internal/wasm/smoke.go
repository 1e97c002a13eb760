package wasm

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tetratelabs/wazero"

	"verifyd/core/abi"
	"verifyd/core/seal"
)

// smokePatience is far above what a working core needs on a busy machine.
const smokePatience = 30 * time.Second

// SmokeTest checks that a module starts a session, refuses a wrong code and
// accepts the right one. It runs in the interpreter, which can be stopped:
// machine code that never returned would stall the garbage collector, and with
// it the whole process.
func SmokeTest(ctx context.Context, binary []byte) error {
	ctx, cancel := context.WithTimeout(ctx, smokePatience)
	defer cancel()
	prog, err := compile(ctx, binary, wazero.NewRuntimeConfigInterpreter().WithCloseOnContextDone(true), "", 1)
	if err == nil {
		var p Pool
		p.current.Store(prog)
		defer p.Close()
		if err = startAndCheck(ctx, &p); err != nil {
			err = fmt.Errorf("the module fails a trial start and check: %w", err)
		}
	}
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("the module did not finish a trial start and check: %w", ctx.Err())
	}
	return err
}

func startAndCheck(ctx context.Context, p *Pool) error {
	const number = "+4712345678"
	c := &Call{In: abi.Input{
		Event:   abi.Event{Tenant: "trial", Start: &abi.Start{Channel: abi.SMS, Recipient: number}},
		Policy:  abi.Encode(&abi.Policy{SMSSender: "Trial"}),
		Site:    abi.Site{Channels: []string{abi.SMS}},
		Facts:   abi.Facts{Addresses: []abi.Address{{Input: number, Normal: number, Country: "NO", CallingCode: 47}}},
		Now:     time.Now().UnixMilli(),
		Random:  strings.Repeat("trial ", abi.RandomSize)[:abi.RandomSize],
		Secrets: []string{strings.Repeat("s", seal.KeySize)},
	}}
	if p.run(ctx, c); c.Err != nil {
		return c.Err
	}
	in, started := c.In, &c.Out
	if refusal := started.Reply.Refusal; refusal != nil {
		return fmt.Errorf("it refuses the start: %s", refusal.Message)
	}
	sms := slices.IndexFunc(started.Tasks, func(t abi.Task) bool { return t.Queue == abi.SMS })
	if started.Reply.Session == nil || sms < 0 {
		return errors.New("the start gives no session with an SMS")
	}
	var job abi.Job
	keys := seal.Keys{seal.DeriveKey(in.Secrets[0], seal.ForJobs)}
	if err := keys.OpenJob(started.Tasks[sms].Body, &job); err != nil || job.Code == "" {
		return errors.New("a gateway could not read its SMS")
	}

	for _, w := range started.Writes {
		in.Records = append(in.Records, abi.Record{Name: w.Name, Value: w.Value})
	}
	wrong := string(job.Code[0]^1) + job.Code[1:] // The lowest bit turns a digit into another.
	for _, try := range [][2]string{{wrong, abi.Pending}, {job.Code, abi.Verified}} {
		in.Event = abi.Event{Tenant: "trial", Session: started.Reply.Session.ID, Check: &abi.Check{Code: try[0]}}
		check := &Call{In: in}
		if p.run(ctx, check); check.Err != nil {
			return check.Err
		}
		if r := check.Out.Reply; r.Session == nil || r.Verdict == nil || r.Verdict.Status != try[1] {
			return fmt.Errorf("a check that should leave the session %s does not", try[1])
		}
	}
	return nil
}
