//go:build !wasip1

// The core has no randomness of its own, so it is built without this file.

package seal

import "crypto/rand"

// SealFresh is Seal with a nonce that it draws itself.
func (k Key) SealFresh(plain []byte, context string) []byte {
	var nonce [NonceSize]byte
	rand.Read(nonce[:])
	return k.appendSealed(nil, string(nonce[:]), plain, context)
}
