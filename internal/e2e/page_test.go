package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/browsertest"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

func TestLongANodeKilledOnTheLivePageIsRoutedRound(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	tab, u := browsertest.Start(t), newUser(t, lab.Local)
	address := u.up(smallTree).Dashboard
	victim := u.status().Find("l2-0").PID
	load := u.startLoad("--set", "rate=200", "--set", "warmup=0", "--set", "requests=1M", "--out", "out")

	const (
		direct = `document.querySelector('.link[data-from="l1-0"][data-to="l2-0"]')`
		detour = `document.querySelector('.link.detour[data-from="l1-0"][data-to="l3-0"]')`
		state  = `document.querySelector('.node[data-node="l2-0"]')?.dataset.state`
	)
	tab.Open(address)
	tab.Wait(state + ` === "up" && ` + direct + ` && document.querySelector("#timeline .latency")`)
	if policy := tab.Text("#policy"); policy != "LCE" {
		t.Errorf("the policy in force is %q", policy)
	}

	tab.Click(`tr[data-node="l2-0"] [data-action="kill"]`)
	tab.Wait(state + ` === "dead" && ` + detour + ` && !` + direct + ` && document.querySelector("#timeline .fault")`)
	u.until("the node's process has ended", func() bool { return syscall.Kill(victim, 0) != nil })
	if up := tab.Text("#up"); up != "6 of 7" {
		t.Errorf("the page counts %s caches as up", up)
	}
	tab.CheckLayout("live")

	tab.Click(`tr[data-node="l2-0"] [data-action="heal"]`)
	tab.Wait(state + ` === "up" && ` + direct + ` && !` + detour)
	page, _, _ := strings.Cut(address, "#")
	tab.Open("about:blank") // ends the polling
	tab.CheckQuiet(page)

	if err := load.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	live := decode[result.Result](u, u.ends(load, 130)).Runs[0]
	if live.Engine != result.Live || live.Requests == 0 || live.Failed != 0 {
		t.Errorf("%d of %d requests failed in the %s run", live.Failed, live.Requests, live.Engine)
	}

	// The report of that load is rebuilt, and shows the fault.
	if err := os.Remove(filepath.Join(u.folder, "out", result.ReportFile)); err != nil {
		t.Fatal(err)
	}
	report := browsertest.FileURL(filepath.Join(u.folder, strings.TrimSpace(u.do("report", "out"))))
	tab.Open(report)
	if text := tab.Text("body"); !strings.Contains(text, "PARTIAL") || !strings.Contains(text, "kill l2-0") {
		t.Errorf("the report lacks the interruption or the fault:\n%s", text)
	}
	tab.CheckLayout("live-report")
	tab.CheckQuiet(report)
}

func TestReportRefusesBadInput(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	u.refuses("holds no results", "report", "nowhere")
	u.refuses("name the folder", "report", u.write("lab.yaml", smallTree))
	u.refuses("svg, pdf or png", "report", ".", "--figures", "gif")
}
