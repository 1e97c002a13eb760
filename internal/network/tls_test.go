package network_test

import (
	"os"
	"testing"

	"verifyd/internal/network"
	"verifyd/internal/testonly/peer"
)

// OpenSSL writes a name's bytes before the block as they are, in whatever encoding.
func TestTextAroundPEMBlocksNeedNotBeUTF8(t *testing.T) {
	t.Parallel()
	path := peer.SelfSigned(t, "127.0.0.1")
	blocks, err := os.ReadFile(path)
	if err == nil {
		err = os.WriteFile(path, append([]byte("friendlyName: Bl\xe5\n"), blocks...), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	if _, err := (network.ClientTLS{CA: path, Cert: path}).Config("127.0.0.1"); err != nil {
		t.Error(err)
	}
}
