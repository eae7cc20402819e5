package e2e

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

const slowLine = "topology: {kind: line, layers: 2, capacity: 20}\nworkload: {objects: 200, alpha: 0.8, warmup: 0, requests: 200000, rate: 200}\nmodels: none\n"

func (u *user) awaitState(member string, want lab.State) {
	u.Helper()
	u.until(member+" is "+string(want), func() bool { return u.status().Find(member).State == want })
}

func TestFaultsAndLoadsEndThoughTheirCommandIsKilled(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	edge := new(u.up(slowLine)).Find("l1-0")
	load := u.startLoad("--set", "faults=[{at: 10, do: pause, node: l2-0, for: 10m}]")
	u.awaitState("l2-0", lab.Paused)
	u.signal(load, syscall.SIGKILL)
	load.wait()
	u.awaitState("l2-0", lab.Up)
	// At 200 requests a second, 20 looks at 25 ms apart see a hundred.
	before, still := -1.0, 0
	u.until("the load has ended", func() bool {
		now := u.metric(edge, "cachenet_requests_total")
		still++
		if now != before {
			before, still = now, 0
		}
		return still == 20
	})

	for _, command := range [][]string{{"load", "--set", "faults=[{at: 10, do: kill, node: controller, for: 10m}]"}, {"fault", "kill", "controller", "--for", "1s"}} {
		before := u.status().Find("controller").PID
		j := u.start(command...)
		u.until("the controller is killed", func() bool { return u.status().Find("controller").PID != before })
		_ = j.Process.Kill() // on a slow machine the fault is over by now
		j.wait()
		u.awaitState("controller", lab.Up)
	}
}

func TestARestartedNodeThatIsPausedOutlastsTheController(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	u.identical("out", u.run("out", topologies["line"]+lockstepLoad(50)+`
faults:
  - {at: 10, do: kill, node: l2-0, for: 10}
  - {at: 30, do: pause, node: l2-0, for: 3}
  - {at: 31, do: kill, node: controller, for: 1}
`), 1)
}

// The node can come back only through its own port, by the word of the controller's stand-in.
func TestAKillEndsWhileTheBusAndTheControllerAreDown(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	status := u.up(slowLine)
	node := status.Find("l2-0")
	load := u.start("load", "--set", `faults=[{at: 0, do: pause, node: controller, for: 10m}, {at: 0, do: kill, node: bus, for: 10m},
		{at: 300ms, do: kill, node: l2-0, for: 10ms}]`)
	u.until("the kill has ended", func() bool {
		log, _ := os.ReadFile(filepath.Join(status.Out, "logs", "controller.log"))
		return strings.Contains(string(log), "msg=healed by=stand-in do=kill targets=[l2-0]")
	})
	u.served(node, 1, "l2-0"+stored)
	u.signal(load, syscall.SIGINT)
	u.ends(load, 130)
	u.awaitState("l2-0", lab.Up)
	if now := u.status().Find("l2-0"); now.PID == node.PID || now.URL != node.URL {
		t.Errorf("%+v, which was %+v", *now, *node)
	}
}

func TestTheSimulatorReplaysAFaultThatWasGivenByHand(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	u.up(slowLine)
	// The first is in force when the load begins. The second comes too late only on a very slow machine.
	u.do("fault", "kill", "l2-0")
	load := u.startLoad("--set", "requests=400", "--set", "models=[refined]", "--cold")
	u.do("fault", "kill", "l1-0")
	r := decode[result.Result](u, u.ends(load, 0))
	live, simulated := u.live(r, 1)[0], runsOf(r, result.Sim)[0]
	same := func(a, b result.FaultReport) bool {
		return slices.Equal(a.Targets, b.Targets) && a.StartRequest == b.StartRequest
	}
	if len(live.Faults) == 0 || !slices.EqualFunc(live.Faults, simulated.Faults, same) || simulated.Served[1] != 0 {
		t.Errorf("the faults %+v live, and %+v simulated, where the layers served %v", live.Faults, simulated.Faults, simulated.Served)
	}
	if stated := runsOf(r, result.Model)[0].Error; stated != nil {
		t.Errorf("the model knows nothing of the faults, and states an error of %g", *stated)
	}
}

func TestLongALoadHasTheTimesOfAFaultThatIsOlder(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	status := u.up(slowLine)
	u.do("fault", "kill", "l2-0")
	u.served(status.Find("l1-0"), 1, "l1-0"+stored)
	var shown result.FaultReport
	u.until("the kill is noticed", func() bool {
		shown = u.status().Faults[0]
		return shown.Detect != nil && shown.Reroute != nil
	})
	live := u.live(decode[result.Result](u, u.do("load", "--set", "requests=20", "--json")), 1)[0]
	if f := live.Faults[0]; f.Detect == nil || f.Reroute == nil || math.Abs(*f.Detect-*shown.Detect)+math.Abs(*f.Reroute-*shown.Reroute) > 0.001 {
		t.Errorf("the load has %+v, where the status had %+v", f, shown)
	}
	if !strings.Contains(strings.Join(live.Notes, " "), "Its times count from then") || live.Load.FalseAlarms != 0 {
		t.Errorf("%d false alarms, and the notes %q", live.Load.FalseAlarms, live.Notes)
	}
}

// No node has a cache, so any hit is the origin's under another member's name.
func TestLongContainersKeepTheirAddresses(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Docker)
	const uncached = "topology: {kind: line, layers: 2, capacity: 0}\nworkload: {objects: 500, warmup: 0, rate: 300}\nmodels: none\n"
	addresses := func() string {
		return u.tool("docker", append([]string{"inspect", "--format", "{{.Name}} {{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}"}, u.containers()...)...)
	}
	u.up(uncached, "--out", "out")
	before := addresses()
	run := u.underLoad(func() {
		// Each comes back while a lower address is free, whichever has the lower.
		for _, kind := range []string{"kill", "isolate"} {
			for _, order := range [][]string{{"origin", "l2-0"}, {"l2-0", "origin"}} {
				u.do("fault", kind, "origin", "l2-0")
				u.do("fault", "heal", order[0])
				u.do("fault", "heal", order[1])
				if now := addresses(); now != before {
					t.Errorf("after %s, the addresses went from\n%s to\n%s", kind, before, now)
				}
			}
		}
	})
	u.accounted(run, run.Requests)
	if run.Served[0] != 0 || run.Served[1] != 0 || run.Served[2] == 0 {
		t.Errorf("served: %v", run.Served)
	}
	u.onTimeOrFlagged(run)
	t.Log(u.lateness(run.Faults))

	u.do("fault", "pause", "l1-0")
	u.do("fault", "isolate", "l2-0")
	u.do("down")
	first := u.read("out", "logs", "origin.log")
	u.up(uncached, "--out", "out")
	u.do("down")
	if both := u.read("out", "logs", "origin.log"); first == "" || len(both) <= len(first) || !strings.HasPrefix(both, first) {
		t.Errorf("the first lab's log was\n%s\nand after the second it is\n%s", first, both)
	}
}
