package e2e

import (
	"math"
	"strings"
	"syscall"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/browsertest"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// In the lab an object has 1,000 bytes, and the link to the origin takes 100 of them a second.
const narrowLine = `
topology: {kind: line, layers: 2, capacity: [0, 5GB], bandwidth: [800Gbit, 80Gbit]}
workload: {objects: 1000, alpha: 0, size: 1GB, warmup: 0, requests: 150, concurrency: 16, scale: 1M, time_scale: 10}
models: none
`

func TestLongThroughputIsHeldToALinksBandwidth(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	u.up(narrowLine)
	// A busy machine can only make it slower. The slack is the millisecond for which no body waits.
	heldTo := func(perSecond float64, run result.Run) {
		t.Helper()
		u.flawless(run, run.Requests)
		if crossed := float64(run.Served[2]); crossed < 0.9*float64(run.Requests) || crossed/(run.Load.Seconds+0.001) > perSecond {
			t.Errorf("%.0f objects crossed in %.3f s, where the link takes %.0f a second", crossed, run.Load.Seconds, perSecond)
		}
		t.Logf("%.1f a second crossed a link that takes %.0f", float64(run.Served[2])/run.Load.Seconds, perSecond)
	}
	heldTo(100, u.live(decode[result.Result](u, u.do("load", "--json")), 1)[0])
	lockstep := decode[result.Result](u, u.do("load", "--json", "--cold", "--set", "concurrency=1", "--set", "requests=40", "--out", "out"))
	u.identical("out", lockstep, 1)
	heldTo(100, u.live(lockstep, 1)[0])

	u.do("fault", "bandwidth", "--link", "l1-0,l2-0", "--bandwidth", "32Gbit")
	heldTo(40, u.live(decode[result.Result](u, u.do("load", "--json", "--set", "requests=30")), 1)[0])
}

func TestLongAnOverloadedLinkIsShownInTheScenariosUnitsAndLosesNoRequest(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	tab, u := browsertest.Start(t), newUser(t, lab.Local)
	// The queue soon holds 1,024 requests, which would take 40 s to cross.
	status := u.up(strings.Replace(narrowLine, "concurrency: 16", "traffic: 800Gbit", 1), "--set", "bandwidth=[800Gbit, 40Gbit]")
	u.do("apply", "--set", "bandwidth=[800Gbit, 20Gbit]")
	load := u.startLoad("--set", "requests=1M")
	u.until("the link is overloaded, and carries its bandwidth", func() bool {
		now := u.status().Traffic
		uplink := now.Links[0]
		return uplink.Overloaded && uplink.Name() == "l2-0 to origin" && math.Abs(uplink.Bandwidth-20e9) < 1 && math.Abs(now.TransitBits/20e9-1) < 0.1 &&
			!now.Links[1].Overloaded
	})
	if said := u.do("status"); !strings.Contains(said, "Overloaded: l2-0 to origin.") || !strings.Contains(said, "divides sizes by 1,000,000") {
		t.Errorf("status said:\n%s", said)
	}
	tab.Open(status.Dashboard)
	tab.Wait(`/^l2-0 to origin\s+\S+ Gbit.s\s+20.0 Gbit.s\s+\d+%\s*overloaded/.test(document.querySelector("#links .overloaded")?.innerText)`)
	tab.Wait(`document.querySelectorAll("path.overload").length === 1 && document.querySelector("#transit").innerText.endsWith(" Gbit/s")`)
	for _, width := range []int64{browsertest.Phone, browsertest.Desktop} {
		tab.Resize(width)
		tab.Wait(`document.querySelector("#timeline .grid")?.x2.baseVal.value === document.querySelector("#timeline").clientWidth - 12`)
		tab.CheckLayout("live-overloaded")
	}
	page, _, _ := strings.Cut(status.Dashboard, "#")
	tab.Open("about:blank") // ends the polling
	tab.CheckQuiet(page)

	u.signal(load, syscall.SIGINT)
	run := u.live(decode[result.Result](u, u.ends(load, 130)), 1)[0]
	u.flawless(run, run.Requests)
	if run.Peak == nil || run.Utilization < 30 || len(run.Links) != 2 {
		t.Errorf("the link is asked for 40 times its bandwidth, and the run has %+v and the links %+v", run.Peak, run.Links)
	}
}

func TestLongAComposeFileRunsTheScaledLab(t *testing.T) {
	testenv.VeryLong(t)
	t.Parallel()
	underEachCompose(t, func(u *user, tool ...string) {
		u.withPrebuilt()
		u.write("docker-compose.yml", u.do("compose", u.write("lab.yaml", narrowLine), "--set", "concurrency=1"))
		r, out := u.composeUp(tool...)
		u.identical(out, r, 1)
		run := u.live(r, 1)[0]
		if crossed := float64(run.Served[2]); crossed/(run.Load.Seconds+0.001) > 100 || run.Links[1].Bytes != crossed*1e9 {
			u.Errorf("%.0f objects of 1 GB crossed in %.3f s, and the links have %+v", crossed, run.Load.Seconds, run.Links)
		}
	})
}
