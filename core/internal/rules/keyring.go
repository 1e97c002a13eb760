package rules

import (
	"crypto/hmac"
	"crypto/sha256"
	"hash"
	"slices"
	"strings"

	"verifyd/core/abi"
	"verifyd/core/seal"
)

// A keyring holds the keys of the current secret, first, and of retired ones.
// Deriving them costs more than a whole decision, so it is done once.
type keyring struct {
	secrets  []string
	digests  []hash.Hash
	sessions seal.Keys
	job      seal.Key
	// buffer holds a digest's message, and then the digest.
	buffer [128]byte
}

func (k *keyring) use(secrets []string) *abi.Refusal {
	if len(secrets) == 0 {
		return unavailable("the host gave no secret")
	}
	if slices.EqualFunc(secrets, k.secrets, equal) {
		return nil
	}
	var fresh keyring
	for _, secret := range secrets {
		if len(secret) != seal.KeySize {
			return unavailable("the host gave a secret that is not 32 bytes long")
		}
		fresh.secrets = append(fresh.secrets, strings.Clone(secret))
		fresh.digests = append(fresh.digests, hmac.New(sha256.New, []byte(seal.Derive(secret, seal.ForDigests))))
		fresh.sessions = append(fresh.sessions, seal.DeriveKey(secret, seal.ForSessions))
	}
	fresh.job = seal.DeriveKey(secrets[0], seal.ForJobs)
	*k = fresh
	return nil
}

// protect gives a session the digest and the sealed copy of its code.
func (k *keyring) protect(s *session, code, nonce string) {
	s.sealedCode = k.sessions[0].Seal(nonce, []byte(code), s.ID)
	if s.CustomCode {
		code = lowerASCII(code) // As parseCode leaves it.
	}
	s.digest = string(k.digest(k.digests[0], s, code))
}

// mark stands for a text that is too easy to guess for a bare hash: the custom code that goes with an
// idempotency key, or an erased record's name with no key. No digest's message starts with a zero.
func (k *keyring) mark(tenant, key, text string) string {
	mac := k.digests[0]
	mac.Reset()
	mac.Write([]byte("\x00" + tenant + "\x00" + key + "\x00" + text))
	return string(mac.Sum(nil))
}

// nonceOf derives a nonce where there are no random bytes. The text must hold all that the nonce is to seal.
func (k *keyring) nonceOf(text string) string {
	return seal.Derive(k.secrets[0], seal.Purpose(text))[:seal.NonceSize]
}

// matches reports, in constant time, whether code is the session's.
func (k *keyring) matches(s *session, code string) (bool, *abi.Refusal) {
	for i, key := range k.sessions {
		if key.Sealed(s.sealedCode) {
			return hmac.Equal(k.digest(k.digests[i], s, code), []byte(s.digest)), nil
		}
	}
	return false, unknownSecret()
}

// code opens a live session's code.
func (k *keyring) code(s *session) (string, *abi.Refusal) {
	code, err := k.sessions.Open(s.sealedCode, s.ID)
	if err != nil {
		return "", unknownSecret()
	}
	return code, nil
}

func unknownSecret() *abi.Refusal {
	return unavailable("the session was started with a secret that this edge does not have; give every edge the same --secret")
}

// digest is the HMAC of tenant, session and code. The length and the fixed size
// of the id keep the three apart. The id goes in as 16 bytes, not 36 characters,
// so that the usual message fits one block of SHA-256.
func (k *keyring) digest(mac hash.Hash, s *session, code string) []byte {
	buf := append(append(k.buffer[:0], byte(len(s.Tenant))), s.Tenant...)
	id, _ := abi.PackSessionID(s.ID)
	buf = append(append(buf, id[:]...), code...)
	mac.Reset()
	mac.Write(buf)
	return mac.Sum(buf[:0])
}
