package e2e

import (
	"errors"
	"io"
	"maps"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v4"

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

func TestComposeFile(t *testing.T) {
	t.Parallel()
	deployBothWays(t, runCompose)
}

func runCompose(t *testing.T, to farEnds) {
	const unset = "REQUIRED_BUT_UNSET"
	values := to.operatorValues(t)
	values["VALKEY_PASSWORD"] = "0123abcd"
	text := os.Expand(textAt(t, rig.Root(), "deploy/compose.yaml"), func(variable string) string {
		name, rule, _ := strings.Cut(variable, ":")
		if !strings.Contains(textAt(t, rig.Root(), "docs/operators/install.md"), name) {
			t.Errorf("the manual does not ask for %s", name)
		}
		if rule == "?" && values[name] == "" {
			return unset
		}
		return values[name]
	})
	var file struct {
		Services map[string]struct {
			Command, Ports []string
			Environment    map[string]string
			Network        string        `yaml:"network_mode"`
			Grace          time.Duration `yaml:"stop_grace_period"`
		}
	}
	if err := yaml.Unmarshal([]byte(text), &file); err != nil {
		t.Fatal(err)
	}
	store := peer.Addr(peer.Valkey(t, file.Services["valkey"].Command...).Port)
	var edges []*rig.Client
	for name, s := range file.Services {
		for _, port := range s.Ports {
			if !strings.HasPrefix(port, "127.0.0.1:") {
				t.Errorf("%s publishes %s to the world", name, port)
			}
		}
		if name == "valkey" || to.removes(name) {
			continue
		}
		if slices.Contains(slices.Collect(maps.Values(s.Environment)), unset) {
			t.Errorf("%s requires more than the operator has: %v", name, s.Environment)
		}
		outlastsDrain(t, name, int(s.Grace.Seconds()))
		if (s.Network == "host") != (name == "voicegw") {
			t.Errorf("%s has the network %q", name, s.Network)
		}
		login, host, _ := strings.Cut(s.Environment["VERIFYD_VALKEY"], "@")
		if want := map[string]string{"": "valkey:6379", "host": "127.0.0.1:6379"}[s.Network]; host != want {
			t.Errorf("%s looks for Valkey at %s, not %s", name, host, want)
		}
		s.Environment["VERIFYD_VALKEY"] = login + "@" + store
		urls := runContainer(t, s.Command, s.Environment)
		for _, port := range s.Ports {
			probe(t, urls[strings.Split(port, ":")[2]]+"/readyz")
		}
		if s.Command[0] == "edge" {
			edges = append(edges, rig.NewClient(t, urls["8080"], rig.Key))
		}
	}
	if len(edges) != 2 {
		t.Fatalf("%d edges", len(edges))
	}
	to.receiveCodes(t, edges[0])
	edges[1].Session(edges[0].Start(`{"recipient":"+46701234567"}`).ID)
}

type kubeProbe struct {
	Get struct{ Path, Port string } `yaml:"httpGet"`
}

type kubeContainer struct {
	Args []string
	Env  []struct {
		Name string
		From struct {
			Secret struct {
				Key      string
				Optional bool
			} `yaml:"secretKeyRef"`
		} `yaml:"valueFrom"`
	}
	Ports []struct {
		Name   string
		Number int `yaml:"containerPort"`
	}
	Startup   kubeProbe `yaml:"startupProbe"`
	Liveness  kubeProbe `yaml:"livenessProbe"`
	Readiness kubeProbe `yaml:"readinessProbe"`
}

type kubeObject struct {
	Kind string
	Data map[string]string
	Spec struct {
		Ports []struct {
			Target string `yaml:"targetPort"`
		}
		Template struct {
			Spec struct {
				HostNetwork bool `yaml:"hostNetwork"`
				Grace       int  `yaml:"terminationGracePeriodSeconds"`
				Containers  []kubeContainer
			}
		}
	}
}

func kubeObjects(t *testing.T) (objects []kubeObject) {
	dir := filepath.Join(rig.Root(), "deploy/kubernetes")
	var index struct{ Resources []string }
	if err := yaml.Unmarshal([]byte(textAt(t, dir, "kustomization.yaml")), &index); err != nil {
		t.Fatal(err)
	}
	for _, name := range index.Resources {
		for decoder := yaml.NewDecoder(strings.NewReader(textAt(t, dir, name))); ; {
			var object kubeObject
			if err := decoder.Decode(&object); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			objects = append(objects, object)
		}
	}
	return objects
}

func TestKubernetesManifests(t *testing.T) {
	t.Parallel()
	deployBothWays(t, runKubernetes)
}

func runKubernetes(t *testing.T, to farEnds) {
	values := to.operatorValues(t)
	values["VALKEY"] = peer.Valkey(t).URL
	var api, nodeFile string
	for _, object := range kubeObjects(t) {
		if text, ok := object.Data["node-1.toml"]; ok {
			nodeFile = writeFile(t, "node-1.toml", strings.ReplaceAll(text, "203.0.113.7", "127.0.0.1"))
		}
		for _, port := range object.Spec.Ports {
			if port.Target != "api" {
				t.Errorf("a Service exposes the port %s", port.Target)
			}
		}
		pod := object.Spec.Template.Spec
		for _, c := range pod.Containers {
			role := c.Args[0]
			if to.removes(role) {
				continue
			}
			outlastsDrain(t, role, pod.Grace)
			if voice := role == "voicegw"; pod.HostNetwork != voice || (object.Kind == "DaemonSet") != voice {
				t.Errorf("%s is a %s with hostNetwork %v", role, object.Kind, pod.HostNetwork)
			}
			env := map[string]string{}
			for _, v := range c.Env {
				secret := v.From.Secret
				if env[v.Name] = values[secret.Key]; secret.Key != "" && !secret.Optional && env[v.Name] == "" {
					t.Errorf("%s requires %s, which the operator does not have", role, secret.Key)
				}
			}
			for i, arg := range c.Args {
				c.Args[i] = strings.Replace(arg, "/etc/verifyd/$(NODE).toml", nodeFile, 1)
			}
			urls := runContainer(t, c.Args, env)
			for _, port := range c.Ports {
				urls[port.Name] = urls[strconv.Itoa(port.Number)]
			}
			for _, p := range []kubeProbe{c.Startup, c.Liveness, c.Readiness} {
				probe(t, urls[p.Get.Port]+p.Get.Path)
			}
			if role == "edge" {
				api = urls["api"]
			}
		}
	}
	to.receiveCodes(t, rig.NewClient(t, api, rig.Key))
}
