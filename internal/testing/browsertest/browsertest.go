// Package browsertest drives pages in headless Chromium, and records their errors and requests.
package browsertest

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// The widths of a window, in CSS pixels.
const (
	Desktop = 1280
	Phone   = 375
)

// patience is how long a step may take on a busy machine.
const patience = 90 * time.Second

// A Tab is one tab of a browser that ends with its test. Its methods fail the test on an error.
type Tab struct {
	t   testing.TB
	ctx context.Context

	mu       sync.Mutex
	errors   []string
	requests []string
}

// Start opens a browser that can reach only 127.0.0.1, or skips the test where there is none.
func Start(t testing.TB) *Tab {
	t.Helper()
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
		chromedp.ExecPath(findBrowser(t)), chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		// Containers and CI runners lack the user namespaces that the sandbox needs.
		chromedp.NoSandbox,
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	tab := &Tab{t: t}
	allocator, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stopBrowser)
	ctx, closeTab := chromedp.NewContext(allocator, chromedp.WithListener(tab.record))
	t.Cleanup(closeTab)
	tab.ctx = ctx
	// The browser lives as long as the context of its first action, so this one has no deadline.
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(Desktop, 900)); err != nil {
		t.Fatalf("the browser did not start: %v", err)
	}
	return tab
}

func findBrowser(t testing.TB) string {
	t.Helper()
	for _, name := range []string{
		os.Getenv("CACHENET_BROWSER"), "chromium", "chromium-browser", "google-chrome",
		"/Applications/Chromium.app/Contents/MacOS/Chromium", "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
	} {
		// Ubuntu has a chromium-browser that only prints advice.
		if path, err := exec.LookPath(name); err == nil && exec.Command(path, "--version").Run() == nil {
			return path
		}
	}
	testenv.Missing(t, "browser", "install Chromium or Chrome, or name one in CACHENET_BROWSER")
	return ""
}

func (tab *Tab) record(event any) {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if !strings.HasPrefix(e.Request.URL, "data:") {
			tab.requests = append(tab.requests, e.Request.URL)
		}
	case *runtime.EventExceptionThrown:
		tab.errors = append(tab.errors, (&chromedp.ExceptionError{ExceptionDetails: e.ExceptionDetails}).Error())
	case *runtime.EventConsoleAPICalled:
		message := "console." + string(e.Type)
		for _, arg := range e.Args {
			message += " " + string(arg.Value)
		}
		tab.errors = append(tab.errors, message)
	case *log.EventEntryAdded:
		if e.Entry.Level == "error" || e.Entry.Level == "warning" {
			tab.errors = append(tab.errors, e.Entry.Text+" "+e.Entry.URL)
		}
	}
}

// Errors lists the exceptions, the console's output and the browser's own complaints so far.
func (tab *Tab) Errors() []string {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	return slices.Clone(tab.errors)
}

// CheckQuiet fails the test if there was an error, or a request for an address without the prefix.
// The next check starts afresh.
func (tab *Tab) CheckQuiet(prefix string) {
	tab.t.Helper()
	Eval[int](tab, "0") // Events arrive in order, so every earlier one is in by now.
	tab.mu.Lock()
	defer tab.mu.Unlock()
	for _, message := range tab.errors {
		tab.t.Errorf("the page has an error: %s", message)
	}
	if len(tab.requests) == 0 {
		tab.t.Error("no request was seen, not even the one for the page")
	}
	for _, address := range tab.requests {
		if !strings.HasPrefix(address, prefix) {
			tab.t.Errorf("the page asked for %s", address)
		}
	}
	tab.errors, tab.requests = nil, nil
}

func run[T any](tab *Tab, what string, action chromedp.Action[T]) T {
	tab.t.Helper()
	ctx, cancel := context.WithTimeout(tab.ctx, patience)
	defer cancel()
	value, err := chromedp.Run(ctx, action)
	if err != nil {
		tab.t.Fatalf("%s: %v (the page's errors: %q)", what, err, tab.Errors())
	}
	return value
}

// FileURL is the address of a file.
func FileURL(path string) string { return (&url.URL{Scheme: "file", Path: path}).String() }

// Open loads a page.
func (tab *Tab) Open(address string) {
	tab.t.Helper()
	run(tab, "opening "+address, chromedp.Navigate(address))
}

// Resize sets the window's width.
func (tab *Tab) Resize(width int64) {
	tab.t.Helper()
	run(tab, "resizing", chromedp.EmulateViewport(width, 900))
}

// Click waits until the element that a CSS selector picks is enabled, and clicks it with the mouse.
func (tab *Tab) Click(selector string) {
	tab.t.Helper()
	tab.Wait(fmt.Sprintf("document.querySelector(%q)?.matches(':enabled')", selector))
	run(tab, "clicking "+selector, chromedp.Click(chromedp.CSS(selector)))
}

// Wait returns once a JavaScript expression is true.
func (tab *Tab) Wait(condition string) {
	tab.t.Helper()
	for deadline := time.Now().Add(patience); !Eval[bool](tab, "Boolean("+condition+")"); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			tab.t.Fatalf("never true: %s\nthe page's errors: %q\nits text:\n%s", condition, tab.Errors(), tab.Text("body"))
		}
	}
}

// Eval returns the value of a JavaScript expression, or of the promise that it gives.
func Eval[T any](tab *Tab, expression string) T {
	tab.t.Helper()
	return run(tab, expression, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
}

// Text returns what a reader sees in the element that a CSS selector picks.
func (tab *Tab) Text(selector string) string {
	tab.t.Helper()
	return Eval[string](tab, fmt.Sprintf("document.querySelector(%q).innerText", selector))
}

// layoutFaults finds a page that is wider than its window, and texts of a drawing that overlap or
// stick out of it. A text's box has room for accents and descenders, which may overlap.
const layoutFaults = `(() => {
	const faults = [], page = document.documentElement;
	if (page.scrollWidth > page.clientWidth) faults.push("the page is " + page.scrollWidth + " px wide");
	for (const svg of document.querySelectorAll("svg")) {
		const frame = svg.getBoundingClientRect();
		const texts = [...svg.querySelectorAll("text")].map((e) => {
			const r = e.getBoundingClientRect(), slack = 0.2 * Math.min(r.width, r.height);
			return {name: JSON.stringify(e.textContent), l: r.left + slack, r: r.right - slack, t: r.top + slack, b: r.bottom - slack};
		}).filter((a) => a.r > a.l);
		texts.forEach((a, i) => {
			if (a.l < frame.left || a.r > frame.right || a.t < frame.top || a.b > frame.bottom) faults.push(a.name + " is cut off");
			for (const b of texts.slice(0, i)) {
				if (a.l < b.r && b.l < a.r && a.t < b.b && b.t < a.b) faults.push(a.name + " overlaps " + b.name);
			}
		});
	}
	return faults;
})()`

// CheckLayout fails the test if anything overlaps or overflows at the window's present width.
// If CACHENET_SCREENSHOTS names a folder, it saves a picture of the page there.
func (tab *Tab) CheckLayout(name string) {
	tab.t.Helper()
	name = fmt.Sprintf("%s-%d", name, Eval[int](tab, "innerWidth"))
	for _, fault := range Eval[[]string](tab, layoutFaults) {
		tab.t.Errorf("%s: %s", name, fault)
	}
	if folder := os.Getenv("CACHENET_SCREENSHOTS"); folder != "" {
		picture := run(tab, "taking a screenshot", chromedp.FullScreenshot(100))
		if err := os.WriteFile(filepath.Join(folder, name+".png"), picture, 0o644); err != nil {
			tab.t.Fatal(err)
		}
	}
}
