package engine

import (
	"context"
	"time"

	"verifyd/core/abi"
	"verifyd/internal/wait"
	"verifyd/store"
)

const (
	eventBatch = 256
	// eventLease is how long an event waits for another edge when this one dies
	// holding it, or cannot decide it.
	eventLease = 5 * time.Second
	// maxEventLapses gives up, after an hour, on an event that no edge can decide.
	maxEventLapses = int(time.Hour / eventLease)
	// storePause spaces the tries at a store that is down.
	storePause = 250 * time.Millisecond
)

// PolicyOf returns the settings of a tenant.
type PolicyOf func(ctx context.Context, tenant string) (*Policy, error)

// runEvents hands outcomes and timers to the core, in batches, until ctx ends.
func (e *Engine) runEvents(ctx context.Context, policyOf PolicyOf) {
	for ctx.Err() == nil {
		tasks, err := e.Store.Claim(ctx, abi.EventQueue, eventBatch, eventLease)
		if err != nil {
			wait.Pause(ctx, storePause)
			continue
		}
		e.runTasks(context.WithoutCancel(ctx), tasks, policyOf)
	}
}

// runTasks leaves a task that fails alone: it is due again when its lease ends.
func (e *Engine) runTasks(ctx context.Context, tasks []store.Claimed, policyOf PolicyOf) {
	calls := make([]*call, 0, len(tasks))
	for i := range tasks {
		task := &tasks[i]
		c, err := e.taskCall(ctx, task, policyOf)
		if err != nil {
			e.Log.Warn("event postponed", "task", task.ID, "error", err)
		} else if c != nil {
			calls = append(calls, c)
		}
	}
	e.run(ctx, calls...)
	for _, c := range calls {
		if err := c.failure(); err != nil {
			e.Log.Warn("event postponed", "task", c.task.ID, "error", err)
		}
		c.recycle()
	}
}

// taskCall returns the call for a task, or nil if it has given the task up.
func (e *Engine) taskCall(ctx context.Context, task *store.Claimed, policyOf PolicyOf) (*call, error) {
	if task.Lapses > maxEventLapses {
		e.Log.Error("event dropped: no edge could decide it", "task", task.ID)
		_, err := e.Store.Commit(ctx, store.Txn{Partition: task.Partition, Drops: []store.Drop{{Queue: task.Queue, ID: task.ID}}})
		return nil, err
	}
	var event abi.Event
	if err := abi.DecodeStored(task.Body, &event); err != nil {
		return nil, err
	}
	policy, err := policyOf(ctx, event.Tenant)
	if err != nil {
		return nil, err
	}
	c := e.newCall(ctx, &event, policy)
	c.task = &task.Lease
	return c, nil
}
