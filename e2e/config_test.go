package e2e

import (
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestConfigFileSavedOnWindows(t *testing.T) {
	t.Parallel()
	smsc, api := peer.SMSC(t, peer.SMSCOptions{}), peer.FreeAddr(t)
	config := writeFile(t, "verifyd.toml", "\ufeff"+strings.Join([]string{
		`listen = "` + api + `"`,
		`admin_listen = "127.0.0.1:0"`,
		`api-key = 'file:` + writeFile(t, "key", "\ufeff"+rig.Key+"\r\n") + `'`,
		`sms-sender = "FromFile"`,
		`smpp = "` + smsc.URL + `"`,
	}, "\r\n"))
	cmd := rig.Command(t, "serve", "--config", config)
	cmd.Env = append(cmd.Env, "VERIFYD_SMS_SENDER=FromEnv")
	rig.Start(t, cmd)
	rig.NewClient(t, "http://"+api, rig.Key).Start(plainSMS)
	if got := smsc.Submits(1)[0].Source; got != "FromEnv" {
		t.Errorf("the sender is %s", got)
	}
}

func TestWrongSettingStopsStartUp(t *testing.T) {
	t.Parallel()
	const password = "hunter2"
	dead := peer.FreeAddr(t)
	for _, c := range []struct{ args, words string }{
		{"serve --lisen x", "--lisen"},
		{"serve --listen 8080", "--listen"},
		{"serve --secret " + password, "--secret must be 64 hex digits"},
		{"serve --api-key " + password, "--api-key"},
		{"serve --admin-token file:/nowhere", "--admin-token"},
		{"serve --sms-sender TwelveLetter", "--sms-sender"},
		{"serve --smpp http://u:" + password + "@" + dead, "--smpp"},
		{"serve --smpp smpp://u:" + password + "@" + dead + "?window=0", "window"},
		{"serve --sip sip:u:" + password + "@", "--sip"},
		{"serve --sip sip:" + dead + " --caller-id nobody", "--caller-id"},
		{"serve --smtp smtp://" + dead, "--email-from"},
		{"serve --valkey http://u:" + password + "@" + dead, "--valkey"},
		{"serve --valkey valkey://" + dead, "--secret"},
		{"serve --valkey valkey://" + dead + " --data d", "--data and --valkey"},
		{"serve --channels fax", "--channels"},
		{"serve --retention=-1h", "--retention"},
		{"serve --core " + writeFile(t, "core.wasm", "\x00asm\x01\x00\x00\x00"), "not a verifyd core"},
		{"serve --config " + writeFile(t, "c.toml", `lisen = "x"`), `"lisen"`},
		{"serve --config " + writeFile(t, "c.toml", "\napi-key = "+password), "line 2, key api-key"},
		{"serve --config " + writeFile(t, "c.toml", "caller-id = +4721535030"), "caller-id in"},
		{"serve --config " + writeFile(t, "c.toml", "retention = 24"), "--retention"},
		{"serve --config " + writeFile(t, "c.toml", "sms-sender = \"Bl\xe5\""), "not UTF-8"},
		{"dev --listen 0.0.0.0:0", "not a loopback address"},
		{"dev --admin-listen :0", "not a loopback address"},
		{"edge", "--valkey"},
		{"sms --valkey valkey://" + dead, "--job-key"},
		{"sms --valkey valkey://" + dead + " --secret " + rig.Secret, "--smpp"},
	} {
		args := strings.Fields(c.args)
		if args[0] == "serve" {
			args = append([]string{"serve", "--listen", "127.0.0.1:0", "--admin-listen", "127.0.0.1:0"}, args[1:]...)
		}
		if output, code := rig.Run(t, args...); code == 0 || !strings.Contains(output, c.words) || strings.Contains(output, password) {
			t.Errorf("verifyd %s: exit code %d, want %q in:\n%s", c.args, code, c.words, output)
		}
	}
}
