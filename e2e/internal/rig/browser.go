package rig

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"verifyd/internal/testonly/peer"
)

// A Browser is one tab of a headless Chromium.
type Browser struct {
	t   testing.TB
	ctx context.Context
}

// Chromium starts a browser that makes no requests of its own.
func Chromium(t testing.TB, more ...chromedp.ExecAllocatorOption) *Browser {
	t.Helper()
	// Chromium leaves files behind when it is killed. One is a socket, for which the path of t.TempDir is too long.
	scratch := Must(os.MkdirTemp("", "chromium"))(t)
	t.Cleanup(func() { _ = os.RemoveAll(scratch) })
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(peer.Program(t, "chromium")), chromedp.Env("TMPDIR="+scratch),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("autoplay-policy", "no-user-gesture-required"))
	ctx, cancelTimeout := context.WithTimeout(context.Background(), 4*peer.Patience)
	ctx, cancelBrowser := chromedp.NewExecAllocator(ctx, append(options, more...)...)
	ctx, cancelTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { cancelTab(); cancelBrowser(); cancelTimeout() })
	return &Browser{t: t, ctx: ctx}
}

// Do runs steps in the tab.
func (b *Browser) Do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

// Get returns what an action finds in the tab.
func Get[T any](b *Browser, action chromedp.Action[T]) T {
	b.t.Helper()
	return Must(chromedp.Run(b.ctx, action))(b.t)
}

// Eval returns the value of a JavaScript expression, or of its promise.
func Eval[T any](b *Browser, expression string) T {
	b.t.Helper()
	return Get(b, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
}

// Sees waits until an element has a text, across any page load.
func (b *Browser) Sees(selector, text string) {
	b.t.Helper()
	b.Do(chromedp.WaitVisible(selector))
	read := chromedp.Evaluate[string](fmt.Sprintf(`document.querySelector(%q)?.textContent ?? ""`, selector))
	peer.Eventually(b.t, fmt.Sprintf("%q in %s", text, selector), func() bool {
		shown, err := chromedp.Run(b.ctx, read) // It fails if the page is left meanwhile.
		return err == nil && strings.Contains(shown, text)
	})
}

// Inspect checks a page of the dashboard at desktop and phone width. It keeps screenshots if DASHBOARD_SHOTS names a folder.
func (b *Browser) Inspect(name string) {
	b.t.Helper()
	for _, width := range []int64{360, 1280} {
		b.Do(chromedp.EmulateViewport(width, 800))
		if faults := Eval[[]string](b, `(async () => {
			if (document.readyState != "complete") await new Promise(loaded => addEventListener("load", loaded));
			return [
				document.documentElement.scrollWidth > innerWidth && "scrolls sideways",
				!document.styleSheets[0]?.cssRules.length && "has no style",
				document.querySelector("[style], style, script:not([src])") && "has inline style or script",
				...[...document.querySelectorAll("input:not([type=hidden]), select, textarea")].map(e => !e.labels.length && !e.ariaLabel && e.name + " has no label"),
			].filter(Boolean)
		})()`); len(faults) > 0 {
			b.t.Errorf("%s at %d px: %q", name, width, faults)
		}
		if dir := os.Getenv("DASHBOARD_SHOTS"); dir != "" {
			if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("%s-%d.png", name, width)), Get(b, chromedp.FullScreenshot(100)), 0o600); err != nil {
				b.t.Fatal(err)
			}
		}
	}
}
