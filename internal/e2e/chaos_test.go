package e2e

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

const tree31 = "topology: {kind: tree, layers: 5, arity: 2, capacity: 20}\n"

// underLoad runs something while a load goes on, and returns what the load measured.
func (u *user) underLoad(during func()) result.Run {
	u.Helper()
	load := u.startLoad("--set", "requests=3M", "--set", "warmup=0")
	during()
	u.signal(load, syscall.SIGINT)
	return u.live(decode[result.Result](u, u.ends(load, 130)), 1)[0]
}

// seeing waits until every node that is up sees so many alive.
func (u *user) seeing(alive int) {
	u.Helper()
	u.until(fmt.Sprintf("the nodes see %d alive", alive), func() bool {
		return !slices.ContainsFunc(u.status().Nodes, func(node lab.MemberStatus) bool { return node.State == lab.Up && node.Sees != alive })
	})
}

// losesACache breaks each node in its own way, until gossip has noticed, and heals it.
func losesACache(u *user, faults [][2]string) {
	nodes := len(u.up("topology: {kind: tree, layers: 3, arity: 2, capacity: 20}\nworkload: {objects: 500, alpha: 0.8, rate: 300}\n").Nodes)
	run := u.underLoad(func() {
		for _, fault := range faults {
			u.do("fault", fault[0], fault[1])
			u.seeing(nodes - 1)
			u.until("a request has gone round", func() bool { return u.status().Faults[0].Reroute != nil })
			u.do("fault", "heal")
			u.seeing(nodes)
			node := u.status().Find(fault[1])
			before := u.metric(node, "cachenet_requests_total")
			u.until("the route is back", func() bool { return u.metric(node, "cachenet_requests_total") > before+20 })
		}
	})
	u.accounted(run, run.Requests)
	if run.Failed != 0 || len(run.Faults) != len(faults) {
		u.Fatalf("%d requests failed, with the faults %+v and the notes %q", run.Failed, run.Faults, run.Notes)
	}
	for _, fault := range run.Faults {
		if fault.Detect == nil || fault.Reroute == nil || fault.End == nil {
			u.Fatalf("a time is missing from %+v", fault)
		}
		u.Logf("%s %s: detected in %.2f s, rerouted in %.2f s", fault.Do, fault.Targets, *fault.Detect, *fault.Reroute)
	}
}

func TestLosingACacheFailsNoRequest(t *testing.T) {
	t.Parallel()
	losesACache(newUser(t, lab.Local), [][2]string{{"kill", "l1-0"}, {"pause", "l2-1"}, {"isolate", "l3-0"}})
}

func TestLongLosingACacheOfAnyLayerFailsNoRequest(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	onBothRuntimes(t, func(u *user) {
		var faults [][2]string
		for i, kind := range []string{"kill", "pause", "isolate"} {
			for j, node := range []string{"l1-0", "l2-1", "l3-0"} {
				// On processes, TestLosingACacheFailsNoRequest has the pairs that containers have here.
				if (i == j) == (u.runtime == lab.Docker) || testenv.Exhaustive() {
					faults = append(faults, [2]string{kind, node})
				}
			}
		}
		losesACache(u, faults)
	})
}

// It is not parallel, and .ci/run runs it alone: its own load is what saturates the cores.
func TestLong31NodesAtFullLoadRaiseNoFalseAlarm(t *testing.T) {
	testenv.Long(t)
	for _, runtime := range []string{lab.Local, lab.Docker} {
		t.Run(runtime, func(t *testing.T) {
			u := newUser(t, runtime)
			u.up(tree31 + "workload: {objects: 2000, alpha: 0.8, warmup: 5000, requests: 50000, concurrency: 32}\n")
			r := decode[result.Result](u, u.do("load", "--cold", "--json"))
			calm := u.live(r, 1)[0]
			u.accounted(calm, 50000)
			broken := u.underLoad(func() {
				u.do("fault", "kill", "l3-1")
				u.seeing(30)
			})
			if calm.Failed+broken.Failed != 0 || broken.Faults[0].Detect == nil {
				t.Fatalf("%d and %d failures, with the faults %+v", calm.Failed, broken.Failed, broken.Faults)
			}
			alarms := calm.Load.FalseAlarms + broken.Load.FalseAlarms
			t.Logf("detected in %.2f s, with %d false alarms", *broken.Faults[0].Detect, alarms)
			u.flawless(calm, 50000)
			u.near(r, 0.01)
			if alarms != 0 {
				t.Errorf("%d false alarms", alarms)
			}
		})
	}
}

func TestAPartitionCutsGossipAndHeals(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	status := u.up("topology: {kind: ring, nodes: 4, layers: 3, capacity: 20}\n" + lockstepLoad(1))
	u.do("fault", "partition", "--between", "r0,r1", "--and", "r2,r3")
	u.seeing(2)
	if testenv.Exhaustive() {
		time.Sleep(150 * time.Second) // memberlist has then long forgotten the other half
	}
	u.served(status.Find("r0"), 1, "r1"+stored+", r0"+stored)
	u.do("fault", "heal")
	u.seeing(4)
	u.served(status.Find("r0"), 2, "r2"+stored+", r1"+stored+", r0"+stored)
}

func TestLinkFaultsSlowRequestsAndLoseNone(t *testing.T) {
	t.Parallel()
	const line = "topology: {kind: line, layers: 2, capacity: 0}\nworkload: {objects: 50, size: 10000B, warmup: 0, requests: 40, concurrency: 4}\n"
	for fault, leastMillis := range map[string]float64{
		"do: delay, link: [l1-0, l2-0], delay: 30ms, jitter: 10ms": 50,
		"do: bandwidth, link: [l1-0, l2-0], bandwidth: 1MB":        10,
		"do: loss, link: [l1-0, l2-0], loss: 0.1":                  10,
		"do: slow, node: origin, delay: 25ms":                      25,
	} {
		t.Run(fault[4:8], func(t *testing.T) {
			t.Parallel()
			u := newUser(t, lab.Local)
			run := u.live(u.run("out", line+"faults: [{at: 0, "+fault+"}]\n"), 1)[0]
			u.accounted(run, 40)
			if run.Failed != 0 || run.Latency.Mean < leastMillis {
				t.Errorf("%d failed, and the mean latency is %.1f ms", run.Failed, run.Latency.Mean)
			}
		})
	}
}

// outage takes the bus and the controller away in turn, for a time each, and once together.
func outage(u *user, seconds int) {
	requests := 200 * (2*seconds + 2)
	run := u.live(u.run("out", fmt.Sprintf(topologies["tree"]+`
workload: {objects: 500, alpha: 0.8, warmup: 100, requests: %d, rate: 200}
faults:
  - {at: 0.5s, do: kill, node: bus, for: %[2]ds}
  - {at: %[2]ds, do: kill, node: controller, for: %[2]ds}
`, requests, seconds)), 1)[0]
	u.flawless(run, int64(requests))
	if len(run.Faults) != 2 || run.Failed != 0 || run.Reconciliation.DiedWithNode != 0 {
		u.Errorf("%d requests failed, with the counts %+v and the faults %+v", run.Failed, *run.Reconciliation, run.Faults)
	}
}

func TestNoCountIsLostWithTheBusOrTheController(t *testing.T) {
	t.Parallel()
	outage(newUser(t, lab.Local), 1)
}

func TestLongAnIsolatedBusOrControllerFallsSilent(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	status := u.up(oneCache)
	for _, role := range []string{"bus", "controller"} {
		stopped := func() bool {
			return strings.HasPrefix(strings.TrimSpace(u.tool("/bin/ps", "-o", "stat=", "-p", fmt.Sprint(status.Find(role).PID))), "T")
		}
		u.do("fault", "isolate", role)
		u.until("the "+role+" is silent", stopped)
		u.do("fault", "heal", role)
		if stopped() {
			t.Errorf("the %s is still silent after the heal", role)
		}
	}
	run := u.live(decode[result.Result](u, u.do("load", "--json", "--set", "warmup=0", "--set", "requests=200", "--set", "rate=200", "--set", "models=none",
		"--set", "faults=[{at: 100ms, do: isolate, nodes: [bus, controller], for: 400ms}]")), 1)[0]
	u.flawless(run, 200)
}

// Ten seconds outlast the pings by which a member gives up its connection.
func TestLongNoCountIsLostInALongOutage(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	onBothRuntimes(t, func(u *user) {
		if testenv.Exhaustive() {
			outage(u, 30)
		} else {
			outage(u, 10)
		}
	})
}
