package dashboard

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"verifyd/core/seal"
	"verifyd/edge/internal/tenants"
	"verifyd/edge/internal/web"
)

const forCookies seal.Purpose = "verifyd dashboard cookie 1"

const (
	passCookie = "verifyd_dashboard"
	// formCookie ties the sign-in form to a browser.
	formCookie = "verifyd_sign_in"
	passLife   = 12 * time.Hour
)

// A signer is a key that every edge derives alike, so no sign-in is stored.
type signer string

func (s signer) sign(parts ...string) string {
	mac := hmac.New(sha256.New, []byte(s))
	fmt.Fprintf(mac, "%q", parts)
	return hex.EncodeToString(mac.Sum(nil))
}

// A pass names a tenant and the id of its dashboard key. The zero pass is the operator's.
type pass struct{ tenant, key string }

// passName names a key in a pass. An edge of the first release gives full rights to a
// pass with the id of any key, so a weaker key goes by a name that such an edge does not find.
func passName(k tenants.Key) string {
	if k.Kind == tenants.DashboardKey {
		return k.ID
	}
	return k.ID + "-" + string(k.Kind)
}

// issue returns a cookie's value. The operator's holds only with the same admin token.
func (s signer) issue(p pass, adminToken string, until time.Time) string {
	if p.tenant != "" {
		adminToken = ""
	}
	text := p.tenant + "." + p.key + "." + strconv.FormatInt(until.Unix(), 10)
	return text + "." + s.sign("pass", text, adminToken)
}

func (s signer) open(value, adminToken string, now time.Time) (pass, bool) {
	parts := strings.SplitN(value, ".", 4)
	if len(parts) != 4 {
		return pass{}, false
	}
	p := pass{parts[0], parts[1]}
	until, err := strconv.ParseInt(parts[2], 10, 64)
	live := err == nil && now.Unix() < until && (p.tenant != "" || adminToken != "")
	return p, live && hmac.Equal([]byte(value), []byte(s.issue(p, adminToken, time.Unix(until, 0))))
}

func (v *visit) cookie(name string) string {
	if c, err := v.r.Cookie(name); err == nil {
		return c.Value
	}
	return ""
}

// setCookie removes the cookie if the value is empty.
func (v *visit) setCookie(name, value string) {
	c := &http.Cookie{
		Name: name, Value: value, Path: "/", MaxAge: int(passLife.Seconds()),
		HttpOnly: true, SameSite: http.SameSiteStrictMode,
		Secure: web.OverHTTPS(v.r) || strings.HasPrefix(v.r.Header.Get("Origin"), "https:"),
	}
	if value == "" {
		c.MaxAge = -1
	}
	http.SetCookie(v.w, c)
}
