package main_test

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/cdproto/accessibility"
	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/cellrig/cellrig/conformance"
	"github.com/cellrig/cellrig/conformance/cases"
	"github.com/cellrig/cellrig/internal/report"
	"github.com/cellrig/cellrig/internal/testenv"
	"github.com/cellrig/cellrig/lab/config"
)

func TestPageIdlesPingsCallsAndShowsTheFallback(t *testing.T) {
	b, inside := newTab(t)
	if !inside {
		return
	}
	n := newShell(t).up("--no-tun")
	b.do(chromedp.Navigate(n.api))
	b.sees(`[aria-label="Cell nr1"] .chip`, "ue1, connected")
	b.sees("#inspector dd", "10.45.0.2")

	b.click("#inspector button", "Idle")
	b.sees(".chip", "ue1, idle")
	b.sees("#inspector dd", "T3512")
	b.click("#inspector button", "Ping")
	b.sees("#notice", "reply from 10.45.0.1")
	b.sees(".line.nas", "SERVICE REQUEST")
	b.sees(".line.data", "echo reply 1")
	b.sees(`[aria-label="Ping"] .legend`, " ms")

	b.click("#inspector button", "Call")
	b.sees(`[aria-label="Cell lte1"] .chip`, "ue1, in call")
	b.sees(`[aria-label="Throughput"] .legend`, "kbit/s")
	b.enter("Filter by words", "N26")
	b.sees(".line", "Context Response")
	b.enter("Filter by words", "RRCRelease")
	b.click(".line", "RRCRelease")
	b.sees(".message", "redirectedCarrierInfo")

	// The same by keyboard.
	b.enter("Filter by words", "tracking area")
	b.do(chromedp.KeyEvent(strings.Repeat(kb.Tab, 9) + kb.Home + kb.Enter))
	b.sees(".message h3", "TRACKING AREA UPDATE REQUEST")
	b.do(chromedp.KeyEvent(kb.ArrowDown))
	b.sees(".message", "mme to ue1")
	b.do(chromedp.KeyEvent(kb.Escape))
	b.until(`document.querySelector(".message").hidden && document.activeElement.role === "listbox"`)
	b.click("#inspector button", "Hang up")
	b.sees(`[aria-label="Cell nr1"] .chip`, "ue1")
	b.click("#inspector summary", "")
	b.enter("AT command", "AT+CFUN?"+kb.Enter)
	b.sees("#notice", "+CFUN: 1")
	b.enter("Data network", "nowhere")
	b.click("#inspector button", "Connect")
	b.sees(`#notice[data-outcome="failed"]`, "#27")
	b.namesEachControl()

	b.click(".cell .head", "nr1")
	b.click("#inspector button", "Bar")
	b.sees(".cell .head", "nr1 NR · barred")
	b.click("#inspector button", "Unbar")
	b.sees(".cell .head", "nr1 NR · -80 dBm")
	b.do(chromedp.SendKeys(`input[type="range"]`, kb.Home))
	b.sees(".cell .head", "nr1 NR · -140 dBm")
	b.sees(`[aria-label="Cell lte1"] .chip`, "ue1")

	b.click("nav a", "Test cases")
	b.click("#case-list option", "38.523-1/9.1.7.2")
	b.click("#case button", "Run")
	b.sees("#case .outcome", "PASS")
	b.sees(`[aria-label="Steps"] tr`, "SERVICE REQUEST")
	b.sees("#case-messages .mark", "Step ")
	b.namesEachControl()

	_, err := chromedp.Call(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: n.dir, EventsEnabled: new(true)})
	check(t, err)
	_, err = chromedp.Run(b.ctx, chromedp.WaitEvent(browser.DownloadProgress,
		func(e browser.EventDownloadProgress) bool { return e.State == "completed" }, chromedp.Click("#capture")))
	check(t, err)
	capture := n.read("cellrig.pcapng")
	testenv.WellFormed(t, capture)
	if found := testenv.Tshark(t, capture, `gtpv2.message_type == 131 || sip.Method == "BYE"`, "frame.number"); len(found) < 2 {
		t.Errorf("the capture lacks the Context Response or the BYE: %q", found)
	}

	b.do(chromedp.EmulateViewport(360, 740))
	for _, view := range []string{"Test cases", "Network"} {
		b.click("nav a", view)
		b.sees("nav [aria-current]", view)
		b.until("document.documentElement.scrollWidth <= 360")
	}
}

// namesEachControl looks at the page as a screen reader does.
func (b tab) namesEachControl() {
	b.t.Helper()
	tree, err := chromedp.Call(b.ctx, accessibility.GetFullAXTree, accessibility.GetFullAXTreeParams{})
	check(b.t, err)
	controls := 0
	for _, node := range tree.Nodes {
		if !node.Ignored && node.Role != nil && strings.Contains(`"button""link""textbox""searchbox""checkbox""combobox""slider""listbox""option"`, string(node.Role.Value)) {
			if controls++; node.Name == nil || string(node.Name.Value) == `""` {
				b.t.Errorf("a %s has no name", node.Role.Value)
			}
		}
	}
	if controls < 20 {
		b.t.Errorf("a screen reader finds %d controls", controls)
	}
}

const hostile = `</script><script>document.title='ran'</script><img src=x>`

// inert checks that the hostile text has made no element and run nothing.
func (b tab) inert() {
	b.t.Helper()
	b.until(`document.title !== "ran" && !document.querySelector('img[src="x"], script:not([type])')`)
}

// renamer stands between the page and a network. The config refuses such names for a UE and a DNN, so it puts them in.
type renamer struct {
	http.ResponseWriter
	pending []byte
}

func (r *renamer) Unwrap() http.ResponseWriter { return r.ResponseWriter }

func (r *renamer) Write(b []byte) (int, error) {
	r.pending = append(r.pending, b...)
	whole := bytes.LastIndexByte(r.pending, '\n') + 1
	_, err := strings.NewReplacer(`"ue1"`, quoted("ue"+hostile), `"internet"`, quoted("dnn"+hostile)).WriteString(r.ResponseWriter, string(r.pending[:whole]))
	r.pending = r.pending[whole:]
	return len(b), err
}

func TestHostileNamesAndHeadersShowAsTextOnThePageAndInTheReport(t *testing.T) {
	b, inside := newTab(t)
	if !inside {
		return
	}
	n := rootShell(t, "bash").upWith("core: {name: "+quoted(hostile)+"}", "")
	n.write("options.sip", strings.ReplaceAll(`OPTIONS sip:10.46.255.254 SIP/2.0
Via: SIP/2.0/UDP 10.46.0.1:5070;branch=z9hG4bK1
From: "sip`+hostile+`" <sip:a@10.46.0.1>;tag=1
To: <sip:10.46.255.254>
Call-ID: 1
CSeq: 1 OPTIONS
Content-Length: 0

`, "\n", "\r\n"))
	n.run("exec dn -- bash -c", "cat options.sip >/dev/udp/10.46.255.254/5060").prints(0)
	target, err := url.Parse(n.page())
	check(t, err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ModifyResponse = func(r *http.Response) error {
		r.Header.Del("Content-Length")
		return nil
	}
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { proxy.ServeHTTP(&renamer{ResponseWriter: w}, r) }))
	defer front.Close()
	defer front.CloseClientConnections()

	b.do(chromedp.Navigate(front.URL))
	for selector, text := range map[string]string{
		".chip": "ue", "#inspector h2": "ue", ".names b": "ue", "#inspector dt": "dnn", "#inspector dd": "NR · ",
	} {
		b.sees(selector, text+hostile)
	}
	b.enter("Filter by words", "10.46.0.1")
	b.click(".line", "200 OK") // which repeats the From
	b.sees(".message .value", "sip"+hostile)
	b.click("#inspector button", "Idle")
	b.sees(`#notice[data-outcome="failed"]`, "ue"+hostile)
	b.inert()

	// No case has such a UE, DNN or peer, so its events are given them.
	c, err := cases.Find("voice-on-nr")
	check(t, err)
	configure := c.Config
	c.Title, c.Config = "dnn"+hostile, func(settings *config.Config) {
		if settings.Core.Name = hostile; configure != nil {
			configure(settings)
		}
	}
	result, err := conformance.Run(t.Context(), c, conformance.Options{})
	check(t, err)
	for i := range result.Events {
		e := &result.Events[i]
		for _, name := range []*string{&e.Node, &e.To, &e.UE} {
			*name = strings.Replace(*name, "ue1", "ue"+hostile, 1)
		}
		if e.Name == "INVITE" {
			e.Detail, e.Bytes = "dnn"+hostile, bytes.Replace(e.Bytes, []byte("\r\n"), []byte("\r\nSubject: sip"+hostile+"\r\n"), 1)
		}
	}
	check(t, report.WriteFiles(n.dir, []conformance.Result{result}))
	b.do(chromedp.Navigate("file://" + filepath.Join(n.dir, "report.html")))
	b.sees("td", "dnn"+hostile)
	b.click("summary", "Ladder")
	b.sees(".names b", "ue"+hostile)
	b.enter("Filter by words", "INVITE dnn")
	b.click(".line", "INVITE dnn"+hostile)
	b.sees(".message .value", "sip"+hostile)
	b.inert()
}

func TestPageKeepsItsTokenOutOfTheAddressAndFollowsARestart(t *testing.T) {
	b, inside := newTab(t)
	if !inside {
		return
	}
	s := newShell(t)
	n := s.up("--no-tun --listen 127.0.0.1:3838 --token first")
	b.do(chromedp.Navigate(n.page() + "#token=first"))
	b.sees(".line", "200")
	b.until(`!location.href.includes("first") && !performance.getEntriesByType("resource").some(r => r.name.includes("first"))`)

	n.up.end(syscall.SIGTERM).prints(0)
	b.sees("#link", "No answer")
	s.upWith("ues: [{name: phone}]", "--no-tun --listen 127.0.0.1:3838 --token second")
	b.sees("dialog", "That token was refused")
	b.enter("Token", "second"+kb.Enter)
	b.sees(".names b", "phone")
	b.sees("#inspector h2", "phone")
	b.until("!" + element(".names b", "ue1"))
}

func TestPageWithAThousandUEsDrawsOnlyWhatIsInView(t *testing.T) {
	b, inside := newTab(t)
	if !inside {
		return
	}
	const ues = 1000
	n := newShell(t).upWith(fmt.Sprintf("ues: [{count: %d}]", ues), "--no-tun")
	b.do(chromedp.Navigate(n.api))
	b.sees("#summary", "of 1,000 UEs")
	b.until(`Number(/of ([\d,]+)/.exec(document.querySelector(".count").textContent)[1].replaceAll(",", "")) > 100000`)
	b.sees(".names b", "UEs")
	b.enter("Find UEs", "ue987")
	b.click(".entry", "ue987")
	b.click("#inspector button", "Its messages")
	b.sees(".names b", "ue987")
	b.click("#inspector button", "Ping")
	b.sees(".line", "echo reply 1")
	b.enter("Only the UE", "")
	b.enter("Find UEs", "")
	if count := evaluate[int](b, `document.querySelectorAll("*").length`); count >= ues {
		t.Errorf("the page has %d elements", count)
	}
}
