package e2e

import (
	"net"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

// farEnds are where a deployment's codes arrive.
type farEnds struct {
	// SMS goes to the SMSC, unless there is an HTTP provider.
	smsc  *peer.SMSCServer
	http  *peer.ProviderServer
	mail  *peer.SMTPDServer
	phone *peer.BaresipPhone
}

func startCarriers(t *testing.T) farEnds {
	return farEnds{smsc: peer.SMSC(t, peer.SMSCOptions{}), mail: peer.SMTPD(t, peer.SMTPDOptions{}), phone: peer.Baresip(t, peer.BaresipOptions{})}
}

// deployBothWays runs a deployment with carriers of every kind, and with an HTTP provider alone.
func deployBothWays(t *testing.T, deploy func(*testing.T, farEnds)) {
	t.Run("SMPP, calls and mail", func(t *testing.T) {
		t.Parallel()
		deploy(t, startCarriers(t))
	})
	t.Run("only an HTTP provider", func(t *testing.T) {
		t.Parallel()
		deploy(t, farEnds{http: peer.Provider(t, 201, twilioAccepted)})
	})
}

// removes reports whether the manual has the operator remove a gateway.
func (to farEnds) removes(role string) bool {
	return to.http != nil && (role == "voicegw" || role == "email")
}

// receiveCodes checks the codes of an SMS and a mail, and takes a call.
func (to farEnds) receiveCodes(t *testing.T, c *rig.Client) {
	id := c.Start(`{"recipient":"+4791234567"}`).ID
	if to.http != nil {
		sms := to.http.Requests(1)[0].Form()
		if !strings.HasPrefix(sms.Get("StatusCallback"), "https://verify.example.com/") {
			t.Errorf("no report is asked for in %v", sms)
		}
		c.Verifies(id, rig.CodeIn(sms.Get("Body")))
		c.Do("POST", startPath, plainCall).Refused(400, "channel_not_configured")
		return
	}
	c.Verifies(id, rig.CodeIn(to.smsc.Submits(1)[0].Text))
	id = c.Start(`{"channel":"email","recipient":"user@example.com"}`).ID
	c.Verifies(id, rig.CodeIn(to.mail.Mails(1)[0].Text))
	c.Start(plainCall)
	to.phone.WaitEvent("CALL_ESTABLISHED")
	to.phone.Command("hangup", "")
}

// operatorValues are the variables that docs/operators/install.md asks for.
func (to farEnds) operatorValues(t *testing.T) map[string]string {
	values := map[string]string{
		"SECRET": rig.Secret, "JOB_KEY": rig.JobKey(t), "API_KEY": rig.Key, "ADMIN_TOKEN": rig.AdminToken, "SMS_SENDER": "Acme",
	}
	if to.http != nil {
		values["SMS_HTTP"], values["PUBLIC_URL"], values["CHANNELS"] = twilioURL(to.http, ""), "https://verify.example.com", "sms"
		return values
	}
	values["SMPP"], values["SMTP"], values["EMAIL_FROM"] = to.smsc.URL, to.mail.URL, "no-reply@example.com"
	values["SIP"], values["CALLER_ID"], values["SIP_ADVERTISE"] = "sip:"+to.phone.Addr, "+4721535030", "127.0.0.1"
	return values
}

func outlastsDrain(t *testing.T, name string, seconds int) {
	t.Helper()
	help := rig.Succeeds(t, "serve", "--help").Text
	drain, err := time.ParseDuration(regexp.MustCompile(`--drain=(\w+)`).FindStringSubmatch(help)[1])
	if err != nil || time.Duration(seconds)*time.Second <= drain {
		t.Errorf("%s is killed after %d s, and drains for %v (%v)", name, seconds, drain, err)
	}
}

// runContainer runs a container's arguments and variables, with each listener
// moved to a free loopback port. It maps the container's ports to their URLs.
func runContainer(t *testing.T, args []string, env map[string]string) map[string]string {
	t.Helper()
	args, urls := slices.Clone(args), map[string]string{}
	for i, arg := range args {
		flag, address, _ := strings.Cut(arg, "=")
		if !strings.HasSuffix(flag, "listen") {
			continue
		}
		_, port, err := net.SplitHostPort(address)
		if err != nil {
			t.Fatal(err)
		}
		moved := peer.FreeAddr(t)
		args[i], urls[port] = flag+"="+moved, "http://"+moved
	}
	help := rig.Succeeds(t, args[0], "--help").Text
	cmd := rig.Command(t, args...)
	for name, value := range env {
		// The program ignores a variable that it does not know.
		setting, ours := strings.CutPrefix(name, "VERIFYD_")
		if ours && !strings.Contains(help, " --"+strings.ReplaceAll(strings.ToLower(setting), "_", "-")+"=") {
			t.Errorf("%s has no setting %s", args[0], name)
		}
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	rig.Start(t, cmd)
	return urls
}

// probe expects a URL to answer 200.
func probe(t *testing.T, url string) {
	t.Helper()
	rig.NewClient(t, url, "").Do("GET", "", "").Want(200)
}
