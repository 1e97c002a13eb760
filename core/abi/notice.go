package abi

// WebhookQueue holds stored Notices. A task's id is unique to its notice.
const WebhookQueue = "webhooks"

// The events of the pumping guard: a Block begins, and it ends.
const (
	Throttled   = "throttled"
	Unthrottled = "unthrottled"
)

// WebhookEvents are the statuses that a session announces on reaching them, and the guard's events.
var WebhookEvents = []string{Delivered, Verified, Failed, Expired, Cancelled, Throttled, Unthrottled}

// NoticeQueue is where verifyd's own edge keeps the tasks that the core gives it for
// WebhookQueue, in a form that edges of the first release must not claim.
const NoticeQueue = "notices"
