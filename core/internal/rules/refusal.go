package rules

import "verifyd/core/abi"

func invalid(field, message string) *abi.Refusal {
	return &abi.Refusal{Code: abi.InvalidRequest, Field: field, Message: field + " " + message}
}

func unavailable(message string) *abi.Refusal {
	return &abi.Refusal{Code: abi.Unavailable, Message: message, RetryAfter: second}
}

func limited(reason, message string, wait int64) *abi.Refusal {
	return &abi.Refusal{Code: abi.RateLimited, Reason: reason, Message: message, RetryAfter: max(wait, 1)}
}

func blocked(reason, message string) *abi.Refusal {
	return &abi.Refusal{Code: abi.Blocked, Reason: reason, Message: message}
}

func unknownEvent() *abi.Refusal {
	return unavailable("this core does not know the event; it is older than its host")
}
