package main_test

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/cellrig/cellrig/internal/testenv"
)

// tab is a page in Chromium. An exception or a breach of the page's policy fails the test.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// newTab runs the test again where there is only loopback, so that Chromium can reach nothing of its own accord.
// It reports whether this is that run.
func newTab(t *testing.T) (tab, bool) {
	t.Helper()
	chromium := testenv.Tool(t, "chromium")
	if !testenv.Isolated(t) {
		return tab{}, false
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(chromium), chromedp.NoSandbox, chromedp.DisableGPU,
		chromedp.WindowSize(1440, 1000), chromedp.WSURLReadTimeout(patience), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	ctx, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stopBrowser)
	ctx, closeTab := chromedp.NewContext(ctx, chromedp.WithListener(func(event any) {
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			t.Errorf("the page threw %v", e.ExceptionDetails)
		case *log.EventEntryAdded:
			if e.Entry.Source == "security" {
				t.Errorf("the page broke its policy: %s", e.Entry.Text)
			}
		}
	}))
	t.Cleanup(closeTab)
	b := tab{t, ctx}
	b.do(chromedp.Navigate("about:blank"))
	return b, true
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	check(b.t, chromedp.Do(b.ctx, steps...))
}

func quoted(text string) string {
	literal, _ := json.Marshal(text)
	return string(literal)
}

func evaluate[T any](b tab, expression string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression))
	check(b.t, err)
	return value
}

// until waits for a condition in JavaScript.
func (b tab) until(condition string) {
	b.t.Helper()
	if _, err := chromedp.Run(b.ctx, chromedp.Poll[bool]("!!("+condition+")", chromedp.WithPollingTimeout(patience/2))); err != nil {
		b.t.Fatalf("%s: %v\nThe page reads: %.3000s", condition, err, evaluate[string](b, "document.body.innerText"))
	}
}

// element is JavaScript for the last visible element that matches the selector and holds the text.
func element(selector, text string) string {
	return fmt.Sprintf("[...document.querySelectorAll(%s)].findLast(e => e.checkVisibility() && e.textContent.includes(%s))", quoted(selector), quoted(text))
}

func (b tab) sees(selector, text string) {
	b.t.Helper()
	b.until(element(selector, text))
}

// click uses the mouse, so what is covered or has no size cannot be clicked.
func (b tab) click(selector, text string) {
	b.t.Helper()
	target := element(selector+`:not([aria-disabled="true"])`, text)
	b.until(`(e => {
		e?.scrollIntoView({block: "nearest"});
		const r = e?.getBoundingClientRect();
		return r && e.contains(document.elementFromPoint(...(window.spot = [r.x + r.width / 2, r.y + r.height / 2])));
	})(` + target + ")")
	spot := evaluate[[2]float64](b, "spot")
	b.do(chromedp.MouseClickXY(spot[0], spot[1]))
}

// enter replaces the text of the field that has that label, and leaves the focus there.
func (b tab) enter(label, text string) {
	b.t.Helper()
	field := element(`input[aria-label^="`+label+`"]`, "")
	b.until(field)
	evaluate[bool](b, "(e => (e.focus(), e.select(), true))("+field+")")
	b.do(chromedp.KeyEvent("\b" + text))
}

// page is where the page is, by the address that up printed.
func (n network) page() string { return strings.TrimSuffix(n.api, "api/v1") }
