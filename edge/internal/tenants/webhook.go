package tenants

import (
	"net/url"
	"regexp"
	"slices"
	"time"

	"verifyd/core/seal"
)

// A Webhook is an endpoint that a tenant wants events at.
type Webhook struct {
	ID     string   `json:"id"`
	URL    string   `json:"url"`
	Events []string `json:"events"`
	// SealedSecret signs the events.
	SealedSecret []byte    `json:"sealed_secret"`
	CreatedAt    time.Time `json:"created_at"`
	// SealedURL is the whole URL if that has a secret. URL keeps the secret too, for edges of
	// the first release, but not in a backup or after a restore. Only ShownURL is for showing.
	SealedURL []byte `json:"sealed_url,omitempty"`
	// Gone marks an endpoint that has answered 410.
	Gone bool `json:"gone,omitempty"`
}

// WebhookIndex returns an endpoint's place in t.Webhooks, or -1.
func (t *Tenant) WebhookIndex(id string) int {
	return slices.IndexFunc(t.Webhooks, func(w Webhook) bool { return w.ID == id })
}

// LiveWebhook returns an endpoint, or nil if it is removed or gone, or the tenant revoked.
func (t *Tenant) LiveWebhook(id string) *Webhook {
	if i := t.WebhookIndex(id); i >= 0 && !t.Revoked && !t.Webhooks[i].Gone {
		return &t.Webhooks[i]
	}
	return nil
}

// WebhookName names an endpoint among those of all tenants. Stored data depends on its spelling.
func WebhookName(tenant, id string) string { return "webhook:" + tenant + ":" + id }

// urlName is what SealedURL is bound to.
func (w Webhook) urlName(tenant string) string { return WebhookName(tenant, w.ID) + ":url" }

// hidden stands for a secret in a URL, as it does in net/url.
const hidden = "xxxxx"

// secretParameter matches the value of a query's parameter that is named like a credential.
var secretParameter = regexp.MustCompile(`(?i)((?:^|&)[^&=]*(?:pass|pwd|secret|token|key|sig|auth|code)[^&=]*=)[^&]+`)

// ShownURL is the URL without its password, or a user name that stands alone, or credentials in its query.
func (w Webhook) ShownURL() string {
	u, err := url.Parse(w.URL)
	if err != nil {
		return hidden
	}
	if password, _ := u.User.Password(); password != "" {
		u.User = url.UserPassword(u.User.Username(), hidden)
	} else if u.User != nil {
		u.User = url.User(hidden)
	}
	u.RawQuery = secretParameter.ReplaceAllString(u.RawQuery, "${1}"+hidden)
	return u.String()
}

// Unsealed reports whether the URL has a secret of which there is no sealed copy.
func (w Webhook) Unsealed() bool { return len(w.SealedURL) == 0 && w.ShownURL() != w.URL }

// SealURL keeps a sealed copy of a URL that has a secret, for backups. Without keys it does nothing.
func (w *Webhook) SealURL(tenant string, keys seal.Keys) {
	if len(keys) > 0 && w.Unsealed() {
		w.SealedURL = keys[0].SealFresh([]byte(w.URL), w.urlName(tenant))
	}
}

// WholeURL returns the URL to send to.
func (w *Webhook) WholeURL(tenant string, keys seal.Keys) string {
	if whole, err := keys.Open(string(w.SealedURL), w.urlName(tenant)); err == nil {
		return whole
	}
	return w.URL
}

// HideURLs leaves the secrets in a tenant's webhooks' URLs only in sealed form. Without the
// server's secrets, those that no edge has sealed are lost.
func (t *Tenant) HideURLs(secrets []string) {
	for i := range t.Webhooks {
		w := &t.Webhooks[i]
		w.SealURL(t.ID, seal.DeriveKeys(secrets, seal.ForSessions))
		w.URL = w.ShownURL()
	}
}
