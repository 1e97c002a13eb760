package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestTheInboxPageSendsAndChecksACode(t *testing.T) {
	t.Parallel()
	browser, api := rig.Chromium(t), peer.FreeAddr(t)
	rig.Start(t, rig.Command(t, "dev", "--listen", api, "--admin-listen", "127.0.0.1:0"))
	submit := func(form, field, value, want string) {
		t.Helper()
		rig.Eval[string](browser, fmt.Sprintf(`document.getElementById(%q).elements[%q].value = %q`, form, field, value))
		browser.Do(chromedp.Click("#" + form + " button:enabled"))
		browser.Sees("#result", want)
	}
	browser.Do(chromedp.EmulateViewport(1200, 800), chromedp.Navigate("http://"+api+"/dev"), chromedp.WaitVisible("#state.live"))
	submit("send", "channel", "whatsapp", "Sent")
	code := rig.Get(browser, chromedp.Text("article.whatsapp .code"))
	submit("check", "code", rig.Wrong(code), "Attempts left: 4")
	submit("check", "code", code, "Verified")
	submit("send", "recipient", "+4712340486", "not on WhatsApp")
	submit("send", "recipient", "<b>", "recipient")

	// A key that the user gave is not on the page, which asks for it.
	browser.Do(chromedp.Navigate(rig.Dev(t).URL+"/dev"), chromedp.WaitVisible("#state.live"))
	if strings.Contains(rig.Eval[string](browser, "document.documentElement.outerHTML"), rig.Key) {
		t.Error("the page shows the key")
	}
	submit("send", "key", rig.Key, "Sent")
}
