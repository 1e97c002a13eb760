package rules

import "verifyd/core/abi"

// queueEvent leaves an event of the tenant's for a later decision.
func (d *decision) queueEvent(id string, after int64, e abi.Event) {
	e.Tenant = d.in.Event.Tenant
	d.room.task = e
	d.out.Tasks = append(d.out.Tasks, abi.Task{Queue: abi.EventQueue, ID: id, Body: d.encodeStored(&d.room.task), After: after})
}

func (d *decision) setTimer(s *session, id string, timer abi.Timer) {
	d.queueEvent(id, timer.At-d.in.Now, abi.Event{Session: s.ID, Timer: &timer})
}

// endTask brings a task back to its session's partition, where it is dropped, with a timer that does nothing.
func (d *decision) endTask() {
	d.out.Then = &abi.Event{Tenant: d.in.Event.Tenant, Session: d.in.Event.Session, Timer: &abi.Timer{}}
}

func (d *decision) drop(queue, id string) {
	d.out.Drops = append(d.out.Drops, abi.Drop{Queue: queue, ID: id})
}
