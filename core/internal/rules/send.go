package rules

import (
	"cmp"
	"slices"

	"verifyd/core/abi"
	"verifyd/core/internal/texts"
)

// checkChannel refuses a channel that this site or tenant cannot send on.
func (d *decision) checkChannel(field, channel string) *abi.Refusal {
	if !slices.Contains(d.in.Site.Channels, channel) {
		return &abi.Refusal{
			Code: abi.ChannelNotConfigured, Field: field,
			Message: "this server has no gateway for " + channel + "; its operator can add one, or you can use another channel",
		}
	}
	if channel == abi.SMS && d.policy.SMSSender == "" {
		return &abi.Refusal{
			Code:    abi.SenderNotConfigured,
			Message: "SMS needs a sender name; set one with: verifyd tenant update " + d.in.Event.Tenant + " --sms-sender NAME",
		}
	}
	return nil
}

// send adds an admitted delivery to the session and queues its job.
func (d *decision) send(s *session, channel string, to abi.Address, code string) {
	n := len(s.Deliveries)
	delivery := d.addDelivery(s, channel, to)
	if s.Test {
		delivery.Outcome = abi.Outcome{Delivery: int64(n), Result: abi.OutcomeDelivered, Reason: "test recipient: nothing was sent", At: d.in.Now}
		s.Status = abi.Delivered
		d.noteDelivered(s, d.in.Now)
		return
	}
	d.useSend(s, n, to.Country)
	job := d.newJob(s, n, to, code)
	d.out.Tasks = append(d.out.Tasks, abi.Task{Queue: channel, ID: jobID(s, n), Body: d.core.keys.job.SealJob(d.nonce(), job)})
}

// newJob words the session's nth delivery.
func (d *decision) newJob(s *session, n int, to abi.Address, code string) *abi.Job {
	channel := s.Deliveries[n].Channel
	job := &d.room.job
	*job = abi.Job{
		Tenant: s.Tenant, Session: s.ID, Delivery: int64(n), ExpiresAt: s.ExpiresAt,
		Recipient: to.Normal, Locale: s.Locale, Code: code, QueuedAt: d.in.Now, Country: to.Country,
	}
	valid := (s.ExpiresAt - d.in.Now) / second
	if n > 0 || d.in.Now != s.CreatedAt {
		job.Used = s.usedRoutes(channel)
		if valid > 120 {
			valid -= valid % 60 // Nobody needs to read "4 minutes and 27 seconds".
		}
	}
	message := texts.Message{Locale: s.Locale, Code: code, ValidSeconds: valid, AppName: cmp.Or(s.appName, d.policy.AppName)}
	switch channel {
	case abi.SMS:
		job.Sender, job.Text = d.policy.SMSSender, message.SMS(smsStyle(d.policy, s))
	case abi.Voice:
		job.Sender, job.KeyPress = d.policy.CallerID, d.policy.KeyPress
		job.Locale, job.Language = callLocale(s.Locale)
	case abi.Email:
		job.Sender = mailSender(d.policy)
		job.Subject, job.Text, job.HTML = message.Mail(mailTemplate(d.policy, s.Locale))
	}
	return job
}

// leastTimeLeft is what a person needs to receive a code and enter it.
const leastTimeLeft = 10 * second

func (d *decision) tooLateToSend(s *session) bool { return s.ExpiresAt-d.in.Now < leastTimeLeft }

func (d *decision) addDelivery(s *session, channel string, to abi.Address) *abi.Delivery {
	delivery := abi.Delivery{Channel: channel, At: d.in.Now}
	if to.Normal != s.Recipient {
		delivery.Recipient = to.Normal
	}
	s.Deliveries, s.changed = append(s.Deliveries, delivery), true
	return &s.Deliveries[len(s.Deliveries)-1]
}

// sendAgain sends a live session's code once more, if the send is admitted. It
// leaves the session as it is when the admission needs another decision.
func (d *decision) sendAgain(s *session, channel string, to abi.Address) *abi.Refusal {
	if d.tooLateToSend(s) {
		return aboutToExpire()
	}
	code, refusal := d.core.keys.code(s)
	if refusal == nil && !s.Test {
		refusal = d.checkChannel("channel", channel)
	}
	if refusal == nil {
		refusal = d.admit(s, channel, to)
	}
	if refusal == nil && d.out.Then == nil {
		d.send(s, channel, to, code)
	}
	return refusal
}

func jobID(s *session, delivery int) string { return s.ID + "/" + itoa(int64(delivery)) }
