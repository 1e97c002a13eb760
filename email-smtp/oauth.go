package emailsmtp

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"strings"

	"golang.org/x/oauth2/jwt"

	"verifyd/internal/network"
	"verifyd/internal/option"
	"verifyd/internal/textfile"
)

// The scopes that the two providers document for SMTP without a person's consent.
const (
	microsoftScope = "https://outlook.office365.com/.default"
	googleScope    = "https://mail.google.com/"
)

// A grant is what the options say about getting tokens for XOAUTH2.
type grant struct {
	tokenURL, clientID, scope string
	// These two may be file:PATH. serviceAccount is always a path.
	clientSecret, refreshToken string
	serviceAccount             string
}

func (g *grant) options() option.Table {
	return option.Table{
		"token_url": option.Text(&g.tokenURL), "client_id": option.Text(&g.clientID), "scope": option.Text(&g.scope),
		"client_secret": option.Text(&g.clientSecret), "refresh_token": option.Text(&g.refreshToken),
		"service_account": option.Text(&g.serviceAccount),
	}
}

// check finds at the start what would otherwise fail at the first mail.
func (g *grant) check(user, password string) error {
	switch {
	case user == "" || password != "":
		return errors.New("with OAuth the URL names the mailbox and no password: smtp://MAILBOX@HOST")
	case g.serviceAccount != "" && g.clientID+g.clientSecret+g.refreshToken != "":
		return errors.New("service_account contradicts client_id, client_secret and refresh_token")
	case g.serviceAccount != "":
		_, err := g.assertion(user)
		return err
	case g.tokenURL == "" || g.clientID == "" || g.clientSecret+g.refreshToken == "":
		return errors.New("OAuth needs service_account, or else token_url, client_id and one or both of client_secret and refresh_token")
	}
	_, _, err := g.secrets()
	return cmp.Or(err, checkTokenURL(g.tokenURL))
}

func checkTokenURL(raw string) error {
	u, err := url.Parse(raw)
	if err != nil || !network.IsSecure(u) || u.User != nil {
		return errors.New("the option token_url: want an https:// address, or http:// on loopback")
	}
	return nil
}

// secrets reads any files anew, so that a renewed secret needs no restart.
func (g *grant) secrets() (clientSecret, refreshToken string, err error) {
	reveal := func(name, value string) (string, error) {
		if path, ok := strings.CutPrefix(value, "file:"); ok {
			return readSecret(name, path)
		}
		return value, nil
	}
	if clientSecret, err = reveal("client_secret", g.clientSecret); err == nil {
		refreshToken, err = reveal("refresh_token", g.refreshToken)
	}
	return clientSecret, refreshToken, err
}

func readSecret(name, path string) (string, error) {
	text, err := textfile.Read(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot read the file: %w", pathErr.Err) // What was given as a path may be the secret itself.
	}
	secret := strings.TrimSpace(string(text))
	if err == nil && secret == "" {
		err = errors.New("the file is empty")
	}
	if err != nil {
		return "", fmt.Errorf("the option %s: %w", name, err)
	}
	return secret, nil
}

// assertion reads the key file of a Google service account, which acts for user (RFC 7523).
func (g *grant) assertion(user string) (*jwt.Config, error) {
	text, err := readSecret("service_account", strings.TrimPrefix(g.serviceAccount, "file:"))
	if err != nil {
		return nil, err
	}
	var key struct {
		Email      string `json:"client_email"`
		PrivateKey string `json:"private_key"`
		KeyID      string `json:"private_key_id"`
		TokenURL   string `json:"token_uri"`
	}
	if json.Unmarshal([]byte(text), &key) != nil || key.Email == "" || !strings.Contains(key.PrivateKey, "PRIVATE KEY-----") {
		return nil, errors.New("the option service_account: want the account's JSON key file, with client_email and private_key")
	}
	config := &jwt.Config{
		Email: key.Email, PrivateKey: []byte(key.PrivateKey), PrivateKeyID: key.KeyID, Subject: user,
		TokenURL: cmp.Or(g.tokenURL, key.TokenURL), Scopes: strings.Fields(cmp.Or(g.scope, googleScope)),
	}
	return config, checkTokenURL(config.TokenURL)
}
