package rig

import (
	"encoding/base64"
	"net/url"
	"strings"
)

// The account and the service of requests to the Twilio API.
const (
	TwilioAccount = "AC11111111111111111111111111111111"
	TwilioService = "VAaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"
	TwilioPath    = "/v2/Services/" + TwilioService
)

// TwilioLogin returns the name and value of the header with which Twilio's clients send the key.
func (c *Client) TwilioLogin() []string {
	return []string{"Authorization", "Basic " + base64.StdEncoding.EncodeToString([]byte(TwilioAccount+":"+c.Key))}
}

// Twilio sends a form as curl does, to a path below the service.
func (c *Client) Twilio(method, path, form string) Answer {
	c.t.Helper()
	return c.Do(method, TwilioPath+path, form, c.TwilioLogin()...)
}

// TwilioCreate creates a verification, and returns its SID.
func (c *Client) TwilioCreate(form string) string {
	c.t.Helper()
	return Decode[struct{ SID string }](c.Twilio("POST", "/Verifications", form).Want(201)).SID
}

// TwilioApproves fails the test unless a code is right for the recipient's pending verification.
func (c *Client) TwilioApproves(recipient, code string) {
	c.t.Helper()
	Has(c.t, c.Twilio("POST", "/VerificationCheck", "To="+url.QueryEscape(recipient)+"&Code="+code).Want(200).Body, `"approved"`)
}

// SessionOfSID returns the id of the session that a verification is.
func SessionOfSID(sid string) string {
	return strings.Join([]string{sid[2:10], sid[10:14], sid[14:18], sid[18:22], sid[22:]}, "-")
}
