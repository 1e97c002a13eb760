package rig

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"time"

	"verifyd/internal/testonly/peer"
)

// A Session is the answer to a start or a status request.
type Session struct {
	ID              string          `json:"session_id"`
	Channel         string          `json:"channel"`
	Locale          string          `json:"locale"`
	Status          string          `json:"status"`
	Recipient       string          `json:"recipient"`
	CreatedAt       time.Time       `json:"created_at"`
	ExpiresAt       time.Time       `json:"expires_at"`
	DeliveredAt     time.Time       `json:"delivered_at"`
	VerifiedAt      time.Time       `json:"verified_at"`
	AttemptCount    int             `json:"attempt_count"`
	MaxAttempts     int             `json:"max_attempts"`
	ClientReference string          `json:"client_reference"`
	ErrorMessage    string          `json:"error_message"`
	Metadata        json.RawMessage `json:"metadata"`
	Deliveries      []Delivery      `json:"deliveries"`
	IPRisk          json.RawMessage `json:"ip_risk"`
}

// A Delivery is one send of a session's code.
type Delivery struct {
	Channel, Recipient, Outcome, Reason, Reference string
}

// A Verdict is the answer to a check.
type Verdict struct {
	Status            string `json:"status"`
	Error             string `json:"error"`
	AttemptsRemaining int    `json:"attempts_remaining"`
}

// ChannelOf returns the channel that suits a number or a mail address.
func ChannelOf(recipient string) string {
	if strings.Contains(recipient, "@") {
		return "email"
	}
	return "sms"
}

// Start starts a session from a JSON body.
func (c *Client) Start(body string, headers ...string) Session {
	c.t.Helper()
	return Decode[Session](c.Do("POST", "/v1/verify/start", body, headers...).Want(200))
}

// CheckBody returns the JSON body of a check.
func CheckBody(id, code string) string { return fmt.Sprintf(`{"session_id":%q,"code":%q}`, id, code) }

// Check checks a code.
func (c *Client) Check(id, code string) Verdict {
	c.t.Helper()
	return Decode[Verdict](c.Do("POST", "/v1/verify/check", CheckBody(id, code)).Want(200))
}

// Checks ends the test unless a check gives the verdict.
func (c *Client) Checks(id, code string, want Verdict) {
	c.t.Helper()
	if got := c.Check(id, code); got != want {
		c.t.Fatalf("check: %+v, want %+v", got, want)
	}
}

// Verifies ends the test unless the code is right.
func (c *Client) Verifies(id, code string) {
	c.t.Helper()
	c.Checks(id, code, Verdict{Status: "verified"})
}

// Cancel cancels a session.
func (c *Client) Cancel(id string) Session {
	c.t.Helper()
	return Decode[Session](c.Do("DELETE", "/v1/verify/sessions/"+id, "").Want(200))
}

// Session reads a session.
func (c *Client) Session(id string) Session {
	c.t.Helper()
	return Decode[Session](c.Do("GET", "/v1/verify/status/"+id, "").Want(200))
}

// Becomes waits until a session has a status.
func (c *Client) Becomes(id, status string) (s Session) {
	c.t.Helper()
	peer.Eventually(c.t, "the status "+status, func() bool {
		s = c.Session(id)
		if s.Status != status && s.Status != "pending" && s.Status != "delivered" {
			c.t.Fatalf("the session is %+v, want %s", s, status)
		}
		return s.Status == status
	})
	return s
}

// A Message is what reached the sandbox.
type Message struct {
	Channel, From, Recipient, Subject, Text, Code string
	AudioURL                                      string `json:"audio_url"`
}

// Inbox waits until at least n messages of a session have reached the sandbox, and returns all there are.
func (c *Client) Inbox(id string, n int) (messages []Message) {
	c.t.Helper()
	peer.Eventually(c.t, "the sandbox's inbox", func() bool {
		messages = Decode[struct{ Messages []Message }](c.Do("GET", "/dev/inbox?session_id="+id, "").Want(200)).Messages
		return len(messages) >= n
	})
	return messages
}

// Code waits for a session's code to reach the sandbox.
func (c *Client) Code(id string) string {
	c.t.Helper()
	return c.Inbox(id, 1)[0].Code
}

var codePattern = regexp.MustCompile(`\b\d{4,8}\b`)

// CodeIn returns the code in a message's text.
func CodeIn(text string) string { return codePattern.FindString(text) }

// Wrong returns another code of the same length.
func Wrong(code string) string { return string('0'+(code[0]-'0'+1)%10) + code[1:] }
