package peer

import (
	"io"
	"net"
	"net/http"
	"net/url"
	"os/exec"
	"strings"
	"testing"
)

// Kannel starts that gateway in front of an SMSC with the default credentials. It
// returns USER:PASSWORD@HOST:PORT of its HTTP interface, as a URL writes them.
func Kannel(t testing.TB, smsc *SMSCServer) string {
	t.Helper()
	port := FreePorts(t, 3)
	_, smscPort, _ := net.SplitHostPort(smsc.Addr) // Addr has made it.
	config := putFile(t, t.TempDir(), "kannel.conf", fillIn(t, "kannel.conf", "", struct {
		Admin, Box, HTTP int
		SMSC             string
	}{port, port + 1, port + 2, smscPort}))
	for _, box := range []struct{ program, sign string }{{"bearerbox", "(online"}, {"smsbox", "smsbox:"}} {
		Start(t, exec.Command(Program(t, box.program), "-v", "1", config)).Until("the status "+box.sign, func() bool {
			return strings.Contains(page(Addr(port)+"/status.txt?password=admin"), box.sign)
		})
	}
	Eventually(t, "Kannel's HTTP interface", func() bool { return page(Addr(port+2)+"/") != "" })
	return url.UserPassword("verifyd", "k&nnel=s3cret").String() + "@" + Addr(port+2)
}

// page returns the body at a URL without its scheme, or "" if there is none.
func page(location string) string {
	resp, err := http.Get("http://" + location)
	if err != nil {
		return ""
	}
	defer resp.Body.Close()
	body, _ := io.ReadAll(resp.Body) // The caller asks again.
	return string(body)
}
