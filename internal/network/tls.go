package network

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"verifyd/internal/textfile"
)

// maxPEM leaves room for a system's whole bundle of authorities, in UTF-16 too.
const maxPEM = 16 << 20

// readPEM never names the path, which in a mistyped URL may be part of a password.
func readPEM(path string) ([]byte, error) {
	text, err := textfile.ReadASCII(path, maxPEM)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot read the file: %w", pathErr.Err)
	}
	return text, err
}

// authorities reads a file of the certificates that TLS is to trust.
func authorities(path string) (*x509.CertPool, error) {
	text, err := readPEM(path)
	if err != nil {
		return nil, err
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(text) {
		return nil, errors.New("the file holds no certificate in PEM form")
	}
	return pool, nil
}

// keyPair reads a certificate chain and its key. Without keyPath, one file holds both.
func keyPair(certPath, keyPath string) (*tls.Certificate, error) {
	chain, err := readPEM(certPath)
	if err != nil {
		return nil, err
	}
	key, err := readPEM(cmp.Or(keyPath, certPath))
	if err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(chain, key)
	return &pair, err
}

// ClientTLS is what the options of a URL say about TLS. The zero value trusts the system's authorities.
type ClientTLS struct {
	// CA, Cert and Key name PEM files.
	CA, Cert, Key string
	// RSAKeyExchange admits peers that offer nothing else. It has no forward secrecy.
	RSAKeyExchange bool
}

// Config returns the settings for connections to serverName. Its errors name the option at fault.
func (c ClientTLS) Config(serverName string) (config *tls.Config, err error) {
	config = &tls.Config{ServerName: serverName, MinVersion: tls.VersionTLS12}
	if c.CA != "" {
		if config.RootCAs, err = authorities(c.CA); err != nil {
			return nil, fmt.Errorf("the option ca: %w", err)
		}
	}
	if c.RSAKeyExchange {
		config.CipherSuites = withRSAKeyExchange()
	}
	if c.Cert == "" {
		if c.Key != "" {
			return nil, errors.New("the option key needs cert")
		}
		return config, nil
	}
	// Each handshake reads the files, so a renewed certificate needs no restart.
	config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		pair, err := keyPair(c.Cert, c.Key)
		if err != nil {
			return nil, fmt.Errorf("the options cert and key: %w", err)
		}
		return pair, nil
	}
	_, err = config.GetClientCertificate(nil)
	return config, err
}

// withRSAKeyExchange lists Go's usual suites and the AES ones with RSA key exchange. Go prefers the usual ones.
func withRSAKeyExchange() []uint16 {
	var ids []uint16
	for _, suite := range tls.CipherSuites() {
		ids = append(ids, suite.ID)
	}
	return slices.Concat(ids, []uint16{
		tls.TLS_RSA_WITH_AES_128_GCM_SHA256, tls.TLS_RSA_WITH_AES_256_GCM_SHA384,
		tls.TLS_RSA_WITH_AES_128_CBC_SHA, tls.TLS_RSA_WITH_AES_256_CBC_SHA,
	})
}
