package rig

import (
	"os"
	"testing"

	"github.com/chromedp/chromedp"
)

func TestChromiumLeavesNoFiles(t *testing.T) {
	dir := Must(os.MkdirTemp("", ""))(t)
	defer os.RemoveAll(dir)
	t.Setenv("TMPDIR", dir)
	t.Run("a page", func(t *testing.T) { Chromium(t).Do(chromedp.Navigate("about:blank")) })
	if left := Must(os.ReadDir(dir))(t); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}
