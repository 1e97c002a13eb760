package peer

import (
	"fmt"
	"os/exec"
	"testing"
)

// KamailioOptions configure a trunk.
type KamailioOptions struct {
	// Forward is the UDP address to which calls are relayed, such as a phone's.
	Forward string
	// Password, if set, is demanded by digest on INVITE and REGISTER, from any user.
	Password string
	// ChallengeBye demands it on BYE too.
	ChallengeBye bool
	// Certificate is a file from SelfSigned. It switches on TLS, at TLSAddr.
	Certificate string
	// Globals is put after the global parameters: more listen lines, or modules.
	Globals string
	// Script is run on each new request, after digest and before it is relayed.
	Script string
}

// A KamailioTrunk is a proxy that stays in the route of its calls. It prints
// "passed METHOD" for each request that it lets through, and "challenged METHOD"
// for each that it challenges.
type KamailioTrunk struct {
	*Process
	// Addr takes SIP over UDP and TCP.
	Addr    string
	TLSAddr string
}

// Kamailio starts a trunk.
func Kamailio(t testing.TB, options KamailioOptions) *KamailioTrunk {
	t.Helper()
	program := Program(t, "kamailio")
	dir, addr := t.TempDir(), FreeAddr(t)
	k, last := &KamailioTrunk{Addr: addr}, addr
	if options.Certificate != "" {
		File(t, "/usr/lib/*/kamailio/modules/tls.so")
		k.TLSAddr = FreeAddr(t)
		last = k.TLSAddr
		options.Globals = fmt.Sprintf(`enable_tls=yes
listen=tls:%s
%s
loadmodule "tls.so"
modparam("tls", "tls_method", "TLSv1.2+")
modparam("tls", "certificate", %[3]q)
modparam("tls", "private_key", %[3]q)`, k.TLSAddr, options.Globals, options.Certificate)
	}
	config := putFile(t, dir, "kamailio.cfg", fillIn(t, "kamailio.cfg", "", struct {
		KamailioOptions
		Addr string
	}{options, addr}))
	k.Process = Start(t, exec.Command(program, "-f", config, "-DD", "-E", "-m", "32", "-M", "8", "-Y", dir, "-w", dir))
	// Kamailio opens its UDP port before its TCP port, and its TLS port last.
	k.waitForListener(last)
	return k
}
