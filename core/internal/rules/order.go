package rules

import "verifyd/core/abi"

const maxIdempotencyKey = 255

// An order is a valid start in its one clean spelling.
type order struct {
	channel         string
	recipient       abi.Address
	codeLength      int64
	ttlSeconds      int64
	clientReference string
	locale          string
	metadata        string
	// network is that of the client IP.
	network string
	steps   []step
	// testCode is set for a test recipient.
	testCode string
	appHash  string
	appName  string
	template string
	// customCode is the caller's own code. codeMark stands for it in an idempotency
	// key's record, where a bare hash would give it away.
	customCode, codeMark string
}

// Fields lists what makes two orders the same.
func (o *order) Fields(c *abi.Codec) {
	c.String(1, &o.channel)
	c.String(2, &o.recipient.Normal)
	c.Int(3, &o.codeLength)
	c.Int(4, &o.ttlSeconds)
	c.String(5, &o.clientReference)
	c.String(6, &o.locale)
	c.String(7, &o.metadata)
	c.String(8, &o.network)
	abi.Repeated(c, 9, &o.steps)
	c.String(10, &o.codeMark)
	c.String(11, &o.appName)
	c.String(12, &o.template)
}

func (d *decision) parseOrder(req *abi.Start) (o *order, refusal *abi.Refusal) {
	o = &d.room.order
	o.clientReference, o.metadata = req.ClientReference, req.Metadata
	if o.channel, refusal = parseChannel("channel", req.Channel, abi.SMS); refusal != nil {
		return nil, refusal
	}
	if o.recipient, refusal = d.parseRecipient("recipient", req.Recipient, o.channel); refusal != nil {
		return nil, refusal
	}
	if refusal = d.parseCodeChoice(req, o); refusal != nil {
		return nil, refusal
	}
	if o.ttlSeconds, refusal = d.ttls(req.UsualTTLSeconds).parse("ttl_seconds", req.TTLSeconds); refusal != nil {
		return nil, refusal
	}
	if o.locale, refusal = d.chooseLocale(req, o.channel); refusal != nil {
		return nil, refusal
	}
	if refusal = checkLine("client_reference", req.ClientReference, maxClientReference); refusal != nil {
		return nil, refusal
	}
	if refusal = checkMetadata(req.Metadata); refusal != nil {
		return nil, refusal
	}
	if refusal = checkLine("Idempotency-Key", req.IdempotencyKey, maxIdempotencyKey); refusal != nil {
		return nil, refusal
	}
	if o.appHash, refusal = parseAppHash(req.AppHash); refusal != nil {
		return nil, refusal
	}
	if o.appName, refusal = parseAppName("app_name", req.AppName); refusal != nil {
		return nil, refusal
	}
	if o.template, refusal = d.parseTemplateName(req.Template); refusal != nil {
		return nil, refusal
	}
	if o.network, refusal = d.clientNetwork(req.ClientIP); refusal != nil {
		return nil, refusal
	}
	if o.testCode, refusal = d.testCode(o.recipient.Normal); refusal != nil {
		return nil, refusal
	}
	if o.steps, refusal = d.parseSteps(req.Fallback, o); refusal != nil || o.testCode != "" {
		return o, refusal
	}
	if o.channel, refusal = d.channelFor(o.channel, o.recipient, o.customCode); refusal != nil {
		return nil, refusal
	}
	return o, d.checkChannel("channel", o.channel)
}

// parseCodeChoice reads the caller's own code, or else the length of the one to draw.
func (d *decision) parseCodeChoice(req *abi.Start, o *order) (refusal *abi.Refusal) {
	if o.customCode, refusal = d.parseCustomCode(req.CustomCode); refusal != nil {
		return refusal
	}
	if o.customCode != "" {
		if req.IdempotencyKey != "" {
			o.codeMark = d.core.keys.mark(d.in.Event.Tenant, req.IdempotencyKey, o.customCode)
		}
		return checkSpeakable("channel", o.channel, o.customCode)
	}
	lengths := d.codeLengths()
	if req.UsualCodeLength != 0 {
		lengths.usual = min(max(req.UsualCodeLength, lengths.least), abi.MaxCodeLength)
	}
	o.codeLength, refusal = lengths.parse("code_length", req.CodeLength)
	return refusal
}
