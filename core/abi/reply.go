package abi

// The codes of refusals.
const (
	InvalidRequest       = "invalid_request"
	SenderNotConfigured  = "sender_not_configured"
	ChannelNotConfigured = "channel_not_configured"
	SessionNotFound      = "session_not_found"
	NotCancellable       = "not_cancellable"
	IdempotencyConflict  = "idempotency_conflict"
	TooLarge             = "too_large"
	Blocked              = "blocked"
	RateLimited          = "rate_limited"
	NotResendable        = "not_resendable"
	NotFound             = "not_found"
	Unavailable          = "unavailable"
)

// ReasonLandline is the one reason that InvalidRequest may have: the number takes no SMS.
const ReasonLandline = "landline"

// The reasons for Blocked, and then for RateLimited.
const (
	ReasonRecipientBlocked  = "recipient_blocked"
	ReasonCountryDenied     = "country_denied"
	ReasonCountryNotAllowed = "country_not_allowed"
	ReasonPremiumRate       = "premium_rate"
	ReasonPumpingGuard      = "pumping_guard"
	ReasonIPRisk            = "ip_risk"

	ReasonRecipientSends = "recipient_sends"
	ReasonWrongCodes     = "wrong_codes"
	ReasonIPSends        = "ip_sends"
	ReasonRequestRate    = "request_rate"
	ReasonDailySpend     = "daily_spend"
	ReasonResendCooldown = "resend_cooldown"

	ReasonStorage         = "storage"
	ReasonTestStorage     = "test_storage"
	ReasonPendingWebhooks = "pending_webhooks"
	ReasonStoreShare      = "store_share"
)

// Error implements error.
func (r *Refusal) Error() string { return r.Message }

// Why a check did not verify. The failed outcomes are reasons too.
const (
	InvalidCode         = "invalid_code"
	SessionExpired      = "session_expired"
	MaxAttemptsExceeded = "max_attempts_exceeded"
	AlreadyVerified     = "already_verified"
	SessionCancelled    = "session_cancelled"
)
