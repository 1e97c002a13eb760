package tenants

import (
	"verifyd/core/seal"
	"verifyd/internal/domainkey"
)

// A sealedField is one that the edge has sealed. The core seals the test recipients' codes.
type sealedField struct {
	what    string
	value   *[]byte
	purpose seal.Purpose
	name    string
}

func (t *Tenant) sealedFields() (fields []sealedField) {
	for i, d := range t.Domains {
		fields = append(fields, sealedField{"the DKIM key of " + d.Name, &t.Domains[i].SealedKey, seal.ForJobs, domainkey.Record(t.ID, d.Name)})
	}
	for i, w := range t.Webhooks {
		fields = append(fields, sealedField{"the secret of the webhook " + w.ID, &t.Webhooks[i].SealedSecret, seal.ForSessions, WebhookName(t.ID, w.ID)})
		if len(w.SealedURL) > 0 {
			fields = append(fields, sealedField{"the URL of the webhook " + w.ID, &t.Webhooks[i].SealedURL, seal.ForSessions, w.urlName(t.ID)})
		}
	}
	for i, h := range t.Hooks {
		fields = append(fields, sealedField{"the secret of the " + h.System + " hook", &t.Hooks[i].SealedSecret, seal.ForSessions, HookName(t.ID, h.System)})
	}
	return fields
}

// Equal compares two tenants but for their secrets, since each sealing differs.
func (t *Tenant) Equal(other *Tenant) bool {
	bare := func(t *Tenant) string {
		t = t.clone()
		t.HideURLs(nil)
		for _, f := range t.sealedFields() {
			*f.value = nil
		}
		return encode(t)
	}
	return bare(t) == bare(other)
}
