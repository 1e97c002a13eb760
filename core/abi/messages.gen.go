// Code generated from core.proto by go generate. DO NOT EDIT.

package abi

// Input is everything that one decision rests on.
type Input struct {
	Event Event
	// Records is what the host knows or guesses of the store. The core takes a
	// record that is not here as absent.
	Records []Record
	// Policy is the tenant's encoded Policy, as a Configure event returned it.
	Policy string
	Site   Site
	Facts  Facts
	Now    int64
	// Random holds 96 fresh bytes from a CSPRNG, if the event may send.
	Random string
	// Secrets holds the 32-byte server secret, then any retired ones.
	Secrets []string
}

// Fields implements Message.
func (m *Input) Fields(c *Codec) {
	c.Message(1, &m.Event)
	Repeated(c, 2, &m.Records)
	c.String(3, &m.Policy)
	c.Message(4, &m.Site)
	c.Message(5, &m.Facts)
	c.Int(6, &m.Now)
	c.String(7, &m.Random)
	c.Strings(8, &m.Secrets)
}

// An Event is something that happened. Exactly one of its kinds is set.
// Request fields are text as the caller gave it: the core validates them.
type Event struct {
	Tenant string
	// Session is the session that the event is about. A Start leaves it empty.
	Session string
	Start   *Start
	Check   *Check
	Status  bool
	Cancel  bool
	Outcome *Outcome
	Timer   *Timer
	// Configure asks the core to validate a tenant's settings.
	Configure *Policy
	Resend    *Resend
	Tally     *Tally
	// Unblock lifts the pumping guard's block of a prefix.
	Unblock string
	// Admission is the core's note to itself, in an event that it returns as Then.
	Admission *Admission
	// Scope keeps a group of sessions apart, as a Twilio service does. An event
	// with a scope sees only that scope's sessions, and its Start sends the code
	// of the recipient's live session again in place of making another.
	Scope string
	// Recipient stands for Session: it means that recipient's latest in Scope.
	Recipient string
	// Approve marks a session verified without a code.
	Approve bool
	// Find asks for the sessions of Recipient, or else of ClientReference.
	Find            bool
	ClientReference string
	// Index is a task that the core leaves itself: Session has this client reference.
	Index string
	// Preview asks for the SMS that the settings in Configure give in this locale. With "email:"
	// before the locale it asks for the mail: its subject on one line, and then its text.
	Preview string
	// Support marks a look by a person, which does not count against the app's request rate.
	Support bool
	// Brief asks that the reply's session hold only its id, tenant, status, channel,
	// recipient, locale and times of creation, expiry and end.
	Brief bool
	// Amendment is a task that the core leaves itself. It comes with a Timer that
	// does nothing, so that a host that does not know it drops the task.
	Amendment *Amendment
	Person    *Person
	// Erased says that the tenant may have erased a recipient within a day. The core then
	// looks for what still counts of a recipient who has no record.
	Erased bool
	// IndexUntil is when the session of an Index is erased.
	IndexUntil int64
}

// Fields implements Message.
func (m *Event) Fields(c *Codec) {
	c.String(1, &m.Tenant)
	c.String(2, &m.Session)
	Optional(c, 3, &m.Start)
	Optional(c, 4, &m.Check)
	c.Bool(5, &m.Status)
	c.Bool(6, &m.Cancel)
	Optional(c, 7, &m.Outcome)
	Optional(c, 8, &m.Timer)
	Optional(c, 9, &m.Configure)
	Optional(c, 10, &m.Resend)
	Optional(c, 11, &m.Tally)
	c.String(12, &m.Unblock)
	Optional(c, 13, &m.Admission)
	c.String(14, &m.Scope)
	c.String(15, &m.Recipient)
	c.Bool(16, &m.Approve)
	c.Bool(17, &m.Find)
	c.String(18, &m.ClientReference)
	c.String(19, &m.Index)
	c.String(20, &m.Preview)
	c.Bool(21, &m.Support)
	c.Bool(22, &m.Brief)
	Optional(c, 23, &m.Amendment)
	Optional(c, 24, &m.Person)
	c.Bool(25, &m.Erased)
	c.Int(26, &m.IndexUntil)
}

// Start asks for a new session.
type Start struct {
	Channel         string
	Recipient       string
	CodeLength      string
	TTLSeconds      string
	ClientReference string
	Locale          string
	// Metadata is valid JSON without white space between its tokens.
	Metadata       string
	ClientIP       string
	IdempotencyKey string
	Fallback       []Step
	// AppHash replaces the tenant's, for this session.
	AppHash string
	// UsualTTLSeconds replaces the default of TTLSeconds, as far as the tenant allows.
	UsualTTLSeconds int64
	// CustomCode is the caller's own code, in place of one that the core draws.
	CustomCode string
	// AppName replaces the tenant's, for this session.
	AppName string
	// Template names one of the tenant's templates.
	Template string
	// AnyLocale accepts a Locale in a language that there are no texts for.
	AnyLocale bool
	// UsualCodeLength replaces the default of CodeLength, as far as the tenant allows. It may be up to 10.
	UsualCodeLength int64
	// RefuseLandline refuses an SMS to a landline, unless the tenant turns that into a call.
	RefuseLandline bool
}

// Fields implements Message.
func (m *Start) Fields(c *Codec) {
	c.String(1, &m.Channel)
	c.String(2, &m.Recipient)
	c.String(3, &m.CodeLength)
	c.String(4, &m.TTLSeconds)
	c.String(5, &m.ClientReference)
	c.String(6, &m.Locale)
	c.String(7, &m.Metadata)
	c.String(8, &m.ClientIP)
	c.String(9, &m.IdempotencyKey)
	Repeated(c, 10, &m.Fallback)
	c.String(11, &m.AppHash)
	c.Int(12, &m.UsualTTLSeconds)
	c.String(13, &m.CustomCode)
	c.String(14, &m.AppName)
	c.String(15, &m.Template)
	c.Bool(16, &m.AnyLocale)
	c.Int(17, &m.UsualCodeLength)
	c.Bool(18, &m.RefuseLandline)
}

// A Step is a further way to reach a person who has not verified.
type Step struct {
	Channel      string
	AfterSeconds string
	Recipient    string
}

// Fields implements Message.
func (m *Step) Fields(c *Codec) {
	c.String(1, &m.Channel)
	c.String(2, &m.AfterSeconds)
	c.String(3, &m.Recipient)
}

// Check asks whether a code is right.
type Check struct {
	Code     string
	ClientIP string
}

// Fields implements Message.
func (m *Check) Fields(c *Codec) {
	c.String(1, &m.Code)
	c.String(2, &m.ClientIP)
}

// An Outcome is a gateway's report on a job. Applying one twice changes nothing.
type Outcome struct {
	// Delivery is the job's Delivery.
	Delivery int64
	// Result is "delivered" once a carrier has accepted the message or the code has been played
	// through, and "retrying" while the gateway will try again. The failures are "voice_busy",
	// "voice_no_answer" and "delivery_failed", which may follow "delivered" when a receipt says so.
	Result string
	// Reason is the carrier's or server's own explanation, such as "486 Busy Here".
	Reason string
	// Route names the trunk, SMSC or mail server.
	Route string
	// Reference is the carrier's name for the message: the SMSC's message id,
	// the Call-ID or the Message-ID.
	Reference string
	// At is when it happened.
	At int64
	// Verdict is that of the Try that decided Result. Older gateways leave it empty.
	Verdict string
	// Receipt marks a report that came after a carrier had accepted the message.
	Receipt bool
	// Doubt says that a try got no answer, so the code may have arrived whatever Result says.
	Doubt bool
	// Tries lists those since the job's last outcome. It is absent when the other fields tell
	// them all, as when there was just one and it decided Result.
	Tries *Tries
}

// Fields implements Message.
func (m *Outcome) Fields(c *Codec) {
	c.Int(1, &m.Delivery)
	c.String(2, &m.Result)
	c.String(3, &m.Reason)
	c.String(4, &m.Route)
	c.String(5, &m.Reference)
	c.Int(6, &m.At)
	c.String(7, &m.Verdict)
	c.Bool(8, &m.Receipt)
	c.Bool(9, &m.Doubt)
	Optional(c, 10, &m.Tries)
}

// Tries is a list of tries, oldest first. Held by pointer, it leaves its holder comparable in Go.
type Tries struct {
	List []Try
}

// Fields implements Message.
func (m *Tries) Fields(c *Codec) {
	Repeated(c, 1, &m.List)
}

// A Try is one request to one route.
type Try struct {
	Route string
	// Verdict is "accepted", "recipient", "not_here", "slow_down", "broken", "in_doubt" or "expired".
	Verdict string
	// Reason is the carrier's own explanation.
	Reason string
	// At is when it ended.
	At int64
}

// Fields implements Message.
func (m *Try) Fields(c *Codec) {
	c.String(1, &m.Route)
	c.String(2, &m.Verdict)
	c.String(3, &m.Reason)
	c.Int(4, &m.At)
}

// A Timer is an event that the core left for itself.
type Timer struct {
	// At is when it was meant to fire. The core trusts it over a slower clock.
	At int64
	// Step is the fallback step to take, from 1. Zero is the session's expiry.
	Step int64
}

// Fields implements Message.
func (m *Timer) Fields(c *Codec) {
	c.Int(1, &m.At)
	c.Int(2, &m.Step)
}

// Policy holds a tenant's settings. The JSON names are those of the admin API.
type Policy struct {
	// SMSSender is the name or number that SMS comes from.
	SMSSender string `json:"sms_sender"`
	// DefaultRegion is the country of numbers that have no country code.
	DefaultRegion string `json:"default_region"`
	// CallerID is the number that calls come from, in place of the gateway's own.
	CallerID string `json:"caller_id"`
	// KeyPress keeps the code out of voicemail: a call reads it only after a key is pressed.
	KeyPress bool `json:"key_press"`
	// SMSTemplates replace the built-in SMS of their locales.
	SMSTemplates Templates `json:"sms_templates"`
	// WebOTPHost binds the SMS to a web site, with the last line "@host #code".
	WebOTPHost string `json:"webotp_host"`
	// AppHash lets an Android app read the SMS, through the SMS Retriever API.
	AppHash string `json:"app_hash"`
	// EmailFrom is the address that mail comes from, once its domain is verified.
	EmailFrom string `json:"email_from"`
	// VerifiedDomains is no setting: the host lists the domains that it has seen the tenant prove.
	VerifiedDomains []string `json:"-"`
	Limits          Limits   `json:"limits"`
	Fraud           Fraud    `json:"fraud"`
	// TestRecipients get a fixed code, and nothing is sent to them.
	TestRecipients []TestRecipient `json:"test_recipients,omitempty"`
	// Revoked is no setting: it stops the fallback steps of a revoked tenant's sessions.
	Revoked bool `json:"-"`
	// AllowedCallerIDs are those that the operator lets the tenant choose from.
	AllowedCallerIDs []string `json:"allowed_caller_ids,omitempty"`
	// Webhooks is no setting: the host lists the tenant's endpoints.
	Webhooks []Subscription `json:"-"`
	// AllowCustomCode lets a start bring its own code.
	AllowCustomCode bool `json:"allow_custom_code,omitempty"`
	// LandlineSMS says what becomes of an SMS to a landline: "send", "refuse" or "call". Empty is "send".
	LandlineSMS string `json:"landline_sms,omitempty"`
	// AppName says in the SMS and the mail who they are from.
	AppName string `json:"app_name,omitempty"`
	// DefaultLocale serves a start that names none. It is a tag or "auto", and empty is English.
	DefaultLocale string `json:"default_locale,omitempty"`
	// EmailTemplates replace the built-in mail of their locales.
	EmailTemplates EmailTemplates `json:"email_templates,omitempty"`
	// NamedTemplates are SMS texts that a start can ask for by name.
	NamedTemplates NamedTemplates `json:"named_templates,omitempty"`
	// AllowedSMSSenders are those that the operator lets the tenant choose from.
	AllowedSMSSenders []string `json:"allowed_sms_senders,omitempty"`
	// Delegated names the settings that the operator lets the tenant loosen. The host enforces it.
	Delegated []string `json:"delegated,omitempty"`
}

// Fields implements Message.
func (m *Policy) Fields(c *Codec) {
	c.String(1, &m.SMSSender)
	c.String(2, &m.DefaultRegion)
	c.String(3, &m.CallerID)
	c.Bool(4, &m.KeyPress)
	c.Message(5, &m.SMSTemplates)
	c.String(6, &m.WebOTPHost)
	c.String(7, &m.AppHash)
	c.String(8, &m.EmailFrom)
	c.Strings(9, &m.VerifiedDomains)
	c.Message(10, &m.Limits)
	c.Message(11, &m.Fraud)
	Repeated(c, 12, &m.TestRecipients)
	c.Bool(13, &m.Revoked)
	c.Strings(14, &m.AllowedCallerIDs)
	Repeated(c, 15, &m.Webhooks)
	c.Bool(16, &m.AllowCustomCode)
	c.String(17, &m.LandlineSMS)
	c.String(18, &m.AppName)
	c.String(19, &m.DefaultLocale)
	Repeated(c, 20, (*[]EmailTemplate)(&m.EmailTemplates))
	Repeated(c, 21, (*[]NamedTemplate)(&m.NamedTemplates))
	c.Strings(22, &m.AllowedSMSSenders)
	c.Strings(23, &m.Delegated)
}

// Templates hold a text for each locale. In JSON they are one object, with the locales as its names.
type Templates struct {
	EN string
	NB string
	SV string
	DA string
	FI string
	// NO is another way to give NB. A Configure event moves it there.
	NO string
	// Others holds the texts of all other locales.
	Others *Translations
}

// Fields implements Message.
func (m *Templates) Fields(c *Codec) {
	c.String(1, &m.EN)
	c.String(2, &m.NB)
	c.String(3, &m.SV)
	c.String(4, &m.DA)
	c.String(5, &m.FI)
	c.String(6, &m.NO)
	Optional(c, 7, &m.Others)
}

// Translations is a list behind a pointer, which keeps Templates comparable in Go.
type Translations struct {
	List []Translation
}

// Fields implements Message.
func (m *Translations) Fields(c *Codec) {
	Repeated(c, 1, &m.List)
}

// A Translation is a template in one locale.
type Translation struct {
	Locale string
	Text   string
}

// Fields implements Message.
func (m *Translation) Fields(c *Codec) {
	c.String(1, &m.Locale)
	c.String(2, &m.Text)
}

// An EmailTemplate replaces the subject, the text or both of one locale's mail.
type EmailTemplate struct {
	Locale  string `json:"-"`
	Subject string `json:"subject,omitempty"`
	Text    string `json:"text,omitempty"`
}

// Fields implements Message.
func (m *EmailTemplate) Fields(c *Codec) {
	c.String(1, &m.Locale)
	c.String(2, &m.Subject)
	c.String(3, &m.Text)
}

// A NamedTemplate is an SMS, in any number of locales, that a start can ask for.
type NamedTemplate struct {
	Name  string
	Texts Templates
}

// Fields implements Message.
func (m *NamedTemplate) Fields(c *Codec) {
	c.String(1, &m.Name)
	c.Message(2, &m.Texts)
}

// Limits bound what a tenant's users can do. A limit that is not set has its default,
// and zero switches it off.
type Limits struct {
	SendsPerRecipient *int64 `json:"sends_per_recipient,omitempty"`
	SendsPerIP        *int64 `json:"sends_per_ip,omitempty"`
	// WindowSeconds is the time in which those two count.
	WindowSeconds *int64 `json:"window_seconds,omitempty"`
	// WrongCodes in a row lock a recipient for a day.
	WrongCodes            *int64 `json:"wrong_codes,omitempty"`
	ResendCooldownSeconds *int64 `json:"resend_cooldown_seconds,omitempty"`
	RequestsPerSecond     *int64 `json:"requests_per_second,omitempty"`
	// DailySpend is in the currency's minor unit, for each day in UTC.
	DailySpend    *int64 `json:"daily_spend,omitempty"`
	MinCodeLength *int64 `json:"min_code_length,omitempty"`
	MaxTTLSeconds *int64 `json:"max_ttl_seconds,omitempty"`
	// StoredMB bounds what the tenant's sessions and waiting webhooks take in the store, TestStoredKB
	// the part that is about test recipients, and PendingWebhooksMB the webhooks' part. The host
	// applies these three, since only it knows how it stores things.
	StoredMB          *int64 `json:"stored_mb,omitempty"`
	TestStoredKB      *int64 `json:"test_stored_kb,omitempty"`
	PendingWebhooksMB *int64 `json:"pending_webhooks_mb,omitempty"`
}

// Fields implements Message.
func (m *Limits) Fields(c *Codec) {
	c.OptionalInt(1, &m.SendsPerRecipient)
	c.OptionalInt(2, &m.SendsPerIP)
	c.OptionalInt(3, &m.WindowSeconds)
	c.OptionalInt(4, &m.WrongCodes)
	c.OptionalInt(5, &m.ResendCooldownSeconds)
	c.OptionalInt(6, &m.RequestsPerSecond)
	c.OptionalInt(7, &m.DailySpend)
	c.OptionalInt(8, &m.MinCodeLength)
	c.OptionalInt(9, &m.MaxTTLSeconds)
	c.OptionalInt(10, &m.StoredMB)
	c.OptionalInt(11, &m.TestStoredKB)
	c.OptionalInt(12, &m.PendingWebhooksMB)
}

// Fraud says whom a tenant does not send to.
type Fraud struct {
	// AllowedCountries, unless empty, lists the only countries to send to.
	AllowedCountries []string `json:"allowed_countries,omitempty"`
	DeniedCountries  []string `json:"denied_countries,omitempty"`
	AllowPremium     bool     `json:"allow_premium"`
	// AllowedRecipients pass every other rule here. An entry of either list is a
	// recipient, a prefix such as +4790*, or *@example.com.
	AllowedRecipients []string `json:"allowed_recipients,omitempty"`
	BlockedRecipients []string `json:"blocked_recipients,omitempty"`
	// MaxIPRisk is the highest score that passes. If it is not set, it is 100.
	MaxIPRisk *int64 `json:"max_ip_risk,omitempty"`
	// Guard is the mode of the pumping guard: "block", "observe" or "off". Empty is "block".
	Guard string `json:"guard,omitempty"`
	// HomeCountries are the tenant's own, as its DefaultRegion is. The guard slows them only on strong evidence.
	HomeCountries []string `json:"home_countries,omitempty"`
}

// Fields implements Message.
func (m *Fraud) Fields(c *Codec) {
	c.Strings(1, &m.AllowedCountries)
	c.Strings(2, &m.DeniedCountries)
	c.Bool(3, &m.AllowPremium)
	c.Strings(4, &m.AllowedRecipients)
	c.Strings(5, &m.BlockedRecipients)
	c.OptionalInt(6, &m.MaxIPRisk)
	c.String(7, &m.Guard)
	c.Strings(8, &m.HomeCountries)
}

// A TestRecipient is one whose code is known in advance.
type TestRecipient struct {
	Recipient string `json:"recipient"`
	// Code is 4 to 8 digits. A Configure event seals it, and takes the sealed form again.
	Code string `json:"code"`
}

// Fields implements Message.
func (m *TestRecipient) Fields(c *Codec) {
	c.String(1, &m.Recipient)
	c.String(2, &m.Code)
}

// A Subscription is an endpoint's wish for some of the events that a Notice tells of.
type Subscription struct {
	Endpoint string
	Events   []string
}

// Fields implements Message.
func (m *Subscription) Fields(c *Codec) {
	c.String(1, &m.Endpoint)
	c.Strings(2, &m.Events)
}

// Resend asks for a session's code to be sent again.
type Resend struct {
	Channel  string
	ClientIP string
}

// Fields implements Message.
func (m *Resend) Fields(c *Codec) {
	c.String(1, &m.Channel)
	c.String(2, &m.ClientIP)
}

// A Tally hands the pumping guard what has happened on one host since the last.
// A host sends one about every second for each tenant in use, even if it is empty.
type Tally struct {
	Totals []Total
}

// Fields implements Message.
func (m *Tally) Fields(c *Codec) {
	Repeated(c, 1, &m.Totals)
}

// A Total is a named sum.
type Total struct {
	Name string
	N    int64
}

// Fields implements Message.
func (m *Total) Fields(c *Codec) {
	c.String(1, &m.Name)
	c.Int(2, &m.N)
}

// An Admission asks for one send to a recipient whose record is in another
// partition than the session's, and then holds the answer. Without a recipient
// it says that a start made no session, and that its idempotency key is free again.
type Admission struct {
	Recipient string
	Decided   bool
	Refusal   *Refusal
	// Job names the send, so that those who race to make it are counted once.
	Job string
}

// Fields implements Message.
func (m *Admission) Fields(c *Codec) {
	c.String(1, &m.Recipient)
	c.Bool(2, &m.Decided)
	Optional(c, 3, &m.Refusal)
	c.String(4, &m.Job)
}

// An Amendment tells the record that decided an Admission what came of it.
type Amendment struct {
	Recipient string
	// Job names a send that stops counting.
	Job       string
	WrongCode bool
	RightCode bool
}

// Fields implements Message.
func (m *Amendment) Fields(c *Codec) {
	c.String(1, &m.Recipient)
	c.String(2, &m.Job)
	c.Bool(3, &m.WrongCode)
	c.Bool(4, &m.RightCode)
}

// A Person event is about what a tenant knows of a recipient. It comes with Find.
type Person struct {
	// Action "match" answers, in Found, with the Candidates that are the event's Recipient or an alias of it.
	// "look", "unlock" and "forget" are about the record of the one candidate, which is spelled as it is stored.
	Action     string
	Candidates []string
}

// Fields implements Message.
func (m *Person) Fields(c *Codec) {
	c.String(1, &m.Action)
	c.Strings(2, &m.Candidates)
}

// A Refusal says why a request was not carried out.
type Refusal struct {
	// Code is the API's error.
	Code string
	// Message says what to fix.
	Message string
	Field   string
	// RetryAfter is how long until the request may succeed.
	RetryAfter int64
	// Reason names the rule behind "blocked" or "rate_limited". With "invalid_request" it may be "landline".
	Reason string
}

// Fields implements Message.
func (m *Refusal) Fields(c *Codec) {
	c.String(1, &m.Code)
	c.String(2, &m.Message)
	c.String(3, &m.Field)
	c.Int(4, &m.RetryAfter)
	c.String(5, &m.Reason)
}

// A Record is a stored value that only the core reads.
type Record struct {
	Name  string
	Value string
}

// Fields implements Message.
func (m *Record) Fields(c *Codec) {
	c.String(1, &m.Name)
	c.String(2, &m.Value)
}

// Site holds the operator's settings, the same for every tenant.
type Site struct {
	// Channels lists the channels that have a gateway.
	Channels []string
	// Retention is how long a session stays readable after it expires.
	Retention int64
	// Prices, unless given, are 1.25 NOK a session, plus 0.35 an SMS or a WhatsApp message and 0.50 a call.
	Prices *Prices
}

// Fields implements Message.
func (m *Site) Fields(c *Codec) {
	c.Strings(1, &m.Channels)
	c.Int(2, &m.Retention)
	Optional(c, 3, &m.Prices)
}

// Prices say what a tenant is charged, in whole minor units such as øre.
type Prices struct {
	// Currency is an ISO 4217 code.
	Currency string `json:"currency"`
	// Rates apply where Countries has none.
	Rates     Rates   `json:"rates"`
	Countries []Rates `json:"countries,omitempty"`
}

// Fields implements Message.
func (m *Prices) Fields(c *Codec) {
	c.String(1, &m.Currency)
	c.Message(2, &m.Rates)
	Repeated(c, 3, &m.Countries)
}

// Rates are the price of a session, and of one send on each channel.
type Rates struct {
	Country  string `json:"country,omitempty"`
	Session  int64  `json:"session"`
	SMS      int64  `json:"sms"`
	Voice    int64  `json:"voice"`
	Email    int64  `json:"email"`
	WhatsApp int64  `json:"whatsapp"`
}

// Fields implements Message.
func (m *Rates) Fields(c *Codec) {
	c.String(1, &m.Country)
	c.Int(2, &m.Session)
	c.Int(3, &m.SMS)
	c.Int(4, &m.Voice)
	c.Int(5, &m.Email)
	c.Int(6, &m.WhatsApp)
}

// Facts are what the host looked up in data too large for the core.
type Facts struct {
	// Addresses holds one entry for each recipient that the event names.
	Addresses []Address
	// UnknownRegions lists the region codes of a Configure event that
	// libphonenumber does not know.
	UnknownRegions []string
	// IP is set if the event has a client_ip.
	IP *IPFacts
	// Totals are given when a Count's Bound did not hold. The core takes any other as zero.
	Totals []Total
	// Blocks are those of the tenant's latest Guard. The host may leave out any
	// whose prefix none of the event's Addresses has.
	Blocks []Block
	// Congested lists the queues that hold more due tasks than the operator allows.
	Congested []string
	// Locale goes with a Start. Without it the core reads a single tag itself.
	Locale *Locale
}

// Fields implements Message.
func (m *Facts) Fields(c *Codec) {
	Repeated(c, 1, &m.Addresses)
	c.Strings(2, &m.UnknownRegions)
	Optional(c, 3, &m.IP)
	Repeated(c, 4, &m.Totals)
	Repeated(c, 5, &m.Blocks)
	c.Strings(6, &m.Congested)
	Optional(c, 7, &m.Locale)
}

// An Address is what libphonenumber, or IDNA if it holds an @, made of a recipient.
type Address struct {
	// Input is the recipient as the event gives it.
	Input string
	// Normal is the possible E.164 number, or the address with its domain in
	// lower-case ASCII. It is empty if there is a Problem.
	Normal string
	// Problem is "not_a_number", "no_country_code", "bad_country_code", "too_short", "too_long",
	// "bad_length" or "bad_domain".
	Problem string
	// Country is a number's ISO 3166 code, or 001 for an international network.
	Country     string
	CallingCode int64
	Premium     bool
	// Landline marks a number that cannot be a mobile's. The host may leave it
	// out unless the tenant's LandlineSMS or the start's RefuseLandline needs it.
	Landline bool
}

// Fields implements Message.
func (m *Address) Fields(c *Codec) {
	c.String(1, &m.Input)
	c.String(2, &m.Normal)
	c.String(3, &m.Problem)
	c.String(4, &m.Country)
	c.Int(5, &m.CallingCode)
	c.Bool(6, &m.Premium)
	c.Bool(7, &m.Landline)
}

// IPFacts are what the host's databases say of the event's client_ip.
type IPFacts struct {
	// Network is what limits count by: the IPv4 address, or the /64 of an IPv6
	// one. It is empty if client_ip is not an IP address.
	Network string
	// Private marks an address that is not the end user's own on the internet.
	Private bool
	// Known says that a database has something on the address.
	Known bool
	// Country is an ISO 3166 code in upper case.
	Country      string
	ASN          int64
	Organization string
	// Risk is a database's own score, from 0 to 100.
	Risk             int64
	Tor              bool
	VPN              bool
	PublicProxy      bool
	ResidentialProxy bool
	Hosting          bool
}

// Fields implements Message.
func (m *IPFacts) Fields(c *Codec) {
	c.String(1, &m.Network)
	c.Bool(2, &m.Private)
	c.Bool(3, &m.Known)
	c.String(4, &m.Country)
	c.Int(5, &m.ASN)
	c.String(6, &m.Organization)
	c.Int(7, &m.Risk)
	c.Bool(8, &m.Tor)
	c.Bool(9, &m.VPN)
	c.Bool(10, &m.PublicProxy)
	c.Bool(11, &m.ResidentialProxy)
	c.Bool(12, &m.Hosting)
}

// A Block throttles sends to the numbers that start with Prefix.
type Block struct {
	// Prefix is "*" in the pace of every destination that has none of its own, and in the
	// block that says that those have spent their allowance.
	Prefix string
	Since  int64
	Until  int64
	// Reason gives the figures that led to it.
	Reason string
	// CallingCode is the destination of its numbers: the prefix by which the guard budgets them.
	CallingCode int64
	// Sends still pass in each period that is Every long.
	Sends int64
	Every int64
	// Unproven marks a block that naming the country as the tenant's own lifts.
	Unproven bool
	// Stopped counts the sends that it has refused, and Saved is their price.
	Stopped int64
	Saved   int64
}

// Fields implements Message.
func (m *Block) Fields(c *Codec) {
	c.String(1, &m.Prefix)
	c.Int(2, &m.Since)
	c.Int(3, &m.Until)
	c.String(4, &m.Reason)
	c.Int(5, &m.CallingCode)
	c.Int(6, &m.Sends)
	c.Int(7, &m.Every)
	c.Bool(8, &m.Unproven)
	c.Int(9, &m.Stopped)
	c.Int(10, &m.Saved)
}

// A Locale is what CLDR's data says of a start's locale. The core takes the first tag that it has texts for.
type Locale struct {
	// Asked holds the languages asked for, best first, each followed by its
	// shorter forms: de-AT, de. It is empty if the text names none. "mul" stands for the * of an Accept-Language list.
	Asked []string
	// Near is a built-in language that those who read one of Asked can mostly read too.
	Near string
	// Local holds the same for the number's country, with its Near last, if the start or the tenant says "auto".
	Local []string
}

// Fields implements Message.
func (m *Locale) Fields(c *Codec) {
	c.Strings(1, &m.Asked)
	c.String(2, &m.Near)
	c.Strings(3, &m.Local)
}

// Output is a decision. The host commits it as one transaction, provided that
// each record in Reads is still as Input gave it; otherwise it asks again with
// the current records. Only after the commit does Reply hold.
type Output struct {
	Reply     Reply
	Partition int64
	Reads     []string
	Writes    []Write
	Drops     []Drop
	Tasks     []Task
	// Then is the rest of work that spans partitions. After the commit the host
	// decides this event, with the same facts, and uses its reply instead.
	Then *Event
	// Counts are checked before the commit, and added after it.
	Counts []Count
	// Tallies are summed by name after the commit, for the tenant's next Tally event.
	Tallies []Total
	// Adds are part of the commit. They keep usage and conversion.
	Adds []Add
}

// Fields implements Message.
func (m *Output) Fields(c *Codec) {
	c.Message(1, &m.Reply)
	c.Int(2, &m.Partition)
	c.Strings(3, &m.Reads)
	Repeated(c, 4, &m.Writes)
	Repeated(c, 5, &m.Drops)
	Repeated(c, 6, &m.Tasks)
	Optional(c, 7, &m.Then)
	Repeated(c, 8, &m.Counts)
	Repeated(c, 9, &m.Tallies)
	Repeated(c, 10, &m.Adds)
}

// A Reply answers a request. With a Refusal, nothing else is set.
type Reply struct {
	Refusal *Refusal
	Session *Session
	// Verdict answers a Check.
	Verdict *Verdict
	// Policy answers Configure: the settings in the form to store.
	Policy *Policy
	// Risk is set if the event has a client_ip.
	Risk *Risk
	// Guard answers Tally and Unblock.
	Guard *Guard
	// Found answers Find with session ids, newest first.
	Found   []string
	Preview string
	// Standing answers Person.
	Standing *Standing
}

// Fields implements Message.
func (m *Reply) Fields(c *Codec) {
	Optional(c, 1, &m.Refusal)
	Optional(c, 2, &m.Session)
	Optional(c, 3, &m.Verdict)
	Optional(c, 4, &m.Policy)
	Optional(c, 5, &m.Risk)
	Optional(c, 6, &m.Guard)
	c.Strings(7, &m.Found)
	c.String(8, &m.Preview)
	Optional(c, 9, &m.Standing)
}

// A Session is all that a tenant may know of a verification.
type Session struct {
	ID     string
	Tenant string
	// Status is "pending" or "delivered" until it is final: "verified", "failed", "expired" or "cancelled".
	Status string
	// Error and ErrorMessage say why a session failed.
	Error        string
	ErrorMessage string
	// Channel and Recipient are those of the start.
	Channel     string
	Recipient   string
	Locale      string
	CreatedAt   int64
	ExpiresAt   int64
	DeliveredAt int64
	// EndedAt is when the status became final.
	EndedAt         int64
	Attempts        int64
	MaxAttempts     int64
	ClientReference string
	Metadata        string
	Deliveries      []Delivery
	// Country is that of a recipient who is a phone number.
	Country string
	Scope   string
	// WrongCodes lists when each was entered.
	WrongCodes []Moment
	// Test marks the session of a test recipient, to whom nothing is sent.
	Test bool
	// CustomCode marks a session whose caller made the code, and may check it without a word.
	CustomCode bool
}

// Fields implements Message.
func (m *Session) Fields(c *Codec) {
	c.String(1, &m.ID)
	c.String(2, &m.Tenant)
	c.String(3, &m.Status)
	c.String(4, &m.Error)
	c.String(5, &m.ErrorMessage)
	c.String(6, &m.Channel)
	c.String(7, &m.Recipient)
	c.String(8, &m.Locale)
	c.Int(9, &m.CreatedAt)
	c.Int(10, &m.ExpiresAt)
	c.Int(11, &m.DeliveredAt)
	c.Int(12, &m.EndedAt)
	c.Int(13, &m.Attempts)
	c.Int(14, &m.MaxAttempts)
	c.String(15, &m.ClientReference)
	c.String(16, &m.Metadata)
	Repeated(c, 17, &m.Deliveries)
	c.String(18, &m.Country)
	c.String(19, &m.Scope)
	Repeated(c, 20, &m.WrongCodes)
	c.Bool(21, &m.Test)
	c.Bool(22, &m.CustomCode)
}

// A Delivery is one send of the code.
type Delivery struct {
	Channel string
	At      int64
	// Outcome is the gateway's latest word. Its Result is empty until there is one,
	// and its Doubt stays once it is set.
	Outcome Outcome
	// Recipient is set if it is not the session's.
	Recipient string
	// Tries is absent while Outcome tells all that was tried.
	Tries *Tries
}

// Fields implements Message.
func (m *Delivery) Fields(c *Codec) {
	c.String(1, &m.Channel)
	c.Int(2, &m.At)
	c.Message(3, &m.Outcome)
	c.String(4, &m.Recipient)
	Optional(c, 5, &m.Tries)
}

// A Moment is a point in time.
type Moment struct {
	At int64
}

// Fields implements Message.
func (m *Moment) Fields(c *Codec) {
	c.Int(1, &m.At)
}

// A Verdict is the answer to a check.
type Verdict struct {
	// Status is "verified", "pending", "failed" or "expired".
	Status            string
	Error             string
	AttemptsRemaining int64
}

// Fields implements Message.
func (m *Verdict) Fields(c *Codec) {
	c.String(1, &m.Status)
	c.String(2, &m.Error)
	c.Int(3, &m.AttemptsRemaining)
}

// Risk is the assessment of a client IP. The JSON names are those of the API.
type Risk struct {
	// Score is from 0 to 100.
	Score int64 `json:"score"`
	// Level is unknown, low, medium or high.
	Level        string   `json:"level"`
	Country      string   `json:"country,omitempty"`
	ASN          int64    `json:"asn,omitempty"`
	Organization string   `json:"organization,omitempty"`
	Signals      []string `json:"signals"`
}

// Fields implements Message.
func (m *Risk) Fields(c *Codec) {
	c.Int(1, &m.Score)
	c.String(2, &m.Level)
	c.String(3, &m.Country)
	c.Int(4, &m.ASN)
	c.String(5, &m.Organization)
	c.Strings(6, &m.Signals)
}

// Guard is the state of a tenant's pumping guard.
type Guard struct {
	Blocks []Block
	// Paces hold back a flood until the next Tally has judged it. They have no Until,
	// and the host gives them to later events along with the Blocks.
	Paces []Block
	// Stopped counts all the sends that the guard has refused, and Saved is their price.
	Stopped int64
	Saved   int64
}

// Fields implements Message.
func (m *Guard) Fields(c *Codec) {
	Repeated(c, 1, &m.Blocks)
	Repeated(c, 2, &m.Paces)
	c.Int(3, &m.Stopped)
	c.Int(4, &m.Saved)
}

// A Standing answers a Person event, as things were before it.
type Standing struct {
	// Names are the stored spellings that hold the limits of the event's Recipient, its own first.
	Names []string
	// LockedUntil is set while wrong codes lock the recipient.
	LockedUntil int64
	// CountsUntil is set while any send or wrong code counts against a limit.
	CountsUntil int64
}

// Fields implements Message.
func (m *Standing) Fields(c *Codec) {
	c.Strings(1, &m.Names)
	c.Int(2, &m.LockedUntil)
	c.Int(3, &m.CountsUntil)
}

// A Write stores a record for TTL, or deletes it if Value is empty.
type Write struct {
	Name  string
	Value string
	// Link names a record that the core will read along with this one.
	Link string
	TTL  int64
}

// Fields implements Message.
func (m *Write) Fields(c *Codec) {
	c.String(1, &m.Name)
	c.String(2, &m.Value)
	c.String(3, &m.Link)
	c.Int(4, &m.TTL)
}

// A Drop withdraws a task. A gateway that holds it stops.
type Drop struct {
	Queue string
	ID    string
}

// Fields implements Message.
func (m *Drop) Fields(c *Codec) {
	c.String(1, &m.Queue)
	c.String(2, &m.ID)
}

// A Task is a job or a timer, due After from now.
type Task struct {
	Queue string
	ID    string
	Body  string
	After int64
}

// Fields implements Message.
func (m *Task) Fields(c *Codec) {
	c.String(1, &m.Queue)
	c.String(2, &m.ID)
	c.String(3, &m.Body)
	c.Int(4, &m.After)
}

// A Count adds to a total that spans partitions, and so cannot be part of the
// commit. The host keeps an estimate of each total, which it shares with other
// hosts afterwards. If its estimate is above Bound, the decision does not hold:
// it asks again, with the estimate in Facts.Totals.
type Count struct {
	Name  string
	N     int64
	Bound int64
	// TTL is how long the total matters.
	TTL int64
	// Recall asks a host that has no estimate to read the shared total first.
	Recall bool
}

// Fields implements Message.
func (m *Count) Fields(c *Codec) {
	c.String(1, &m.Name)
	c.Int(2, &m.N)
	c.Int(3, &m.Bound)
	c.Int(4, &m.TTL)
	c.Bool(5, &m.Recall)
}

// An Add changes one field of a stored counter.
type Add struct {
	Name  string
	Field string
	N     int64
	// TTL is how long the whole counter lasts from now. Zero is for ever.
	TTL int64
}

// Fields implements Message.
func (m *Add) Fields(c *Codec) {
	c.String(1, &m.Name)
	c.String(2, &m.Field)
	c.Int(3, &m.N)
	c.Int(4, &m.TTL)
}

// A Job asks a gateway for one delivery. It is stored sealed with the job key.
type Job struct {
	Tenant  string
	Session string
	// Delivery is the index of this send among the session's deliveries.
	Delivery int64
	// ExpiresAt is when the code stops working.
	ExpiresAt int64
	// Recipient is an E.164 number with its plus sign, or an email address.
	Recipient string
	// Sender is the SMS sender name, the caller ID or the From address. For
	// voice and email, empty means the gateway's default.
	Sender string
	// Locale is a BCP 47 tag, such as nb, pt-BR or zh-Hant.
	Locale string
	Code   string
	// Text is the SMS, or the plain text of the mail. A WhatsApp job has none.
	Text    string
	Subject string
	HTML    string
	// KeyPress says that a call reads the code only after a key is pressed.
	KeyPress bool
	// QueuedAt is when the job was made.
	QueuedAt int64
	// Country is that of a recipient who is a phone number.
	Country string
	// Used names the routes that the session's earlier deliveries took, with a space between
	// them. Others are preferred.
	Used string
	// Blamed is set when a receipt has blamed a route, and the code is to go by another.
	Blamed *Try
	// Language is set for a call in a language other than en, nb, sv, da and fi. Locale is then
	// one of those, for the gateways that fail a call in any other.
	Language string
}

// Fields implements Message.
func (m *Job) Fields(c *Codec) {
	c.String(1, &m.Tenant)
	c.String(2, &m.Session)
	c.Int(3, &m.Delivery)
	c.Int(4, &m.ExpiresAt)
	c.String(5, &m.Recipient)
	c.String(6, &m.Sender)
	c.String(7, &m.Locale)
	c.String(8, &m.Code)
	c.String(9, &m.Text)
	c.String(10, &m.Subject)
	c.String(11, &m.HTML)
	c.Bool(12, &m.KeyPress)
	c.Int(13, &m.QueuedAt)
	c.String(14, &m.Country)
	c.String(15, &m.Used)
	Optional(c, 16, &m.Blamed)
	c.String(17, &m.Language)
}

// A Notice tells one endpoint of one event.
type Notice struct {
	Endpoint string
	// Event is the status that a session has reached, or the guard's "throttled" or "unthrottled".
	Event string
	At    int64
	// Session is as it was just after the event. With a Block, it has only the tenant.
	Session Session
	// Block is set in the guard's events.
	Block *Block
}

// Fields implements Message.
func (m *Notice) Fields(c *Codec) {
	c.String(1, &m.Endpoint)
	c.String(2, &m.Event)
	c.Int(3, &m.At)
	c.Message(4, &m.Session)
	Optional(c, 5, &m.Block)
}
