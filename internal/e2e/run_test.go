package e2e

import (
	"fmt"
	"math"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// This is a fifth of the example. TestLongComposeUpAtTheRoot runs all of it.
func TestTheMainJobFromAnEmptyFolder(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	table := u.do("run", "--set", "warmup=3000", "--set", "requests=12000")
	for line := range strings.Lines(table) {
		if utf8.RuneCountInString(line) > 81 || strings.Contains(line, "\x1b") {
			t.Errorf("this line does not suit a plain terminal of 80 columns: %q", line)
		}
	}
	out := u.onlyResults()
	r := decode[result.Result](u, u.read(out, "result.json"))
	u.near(r, 0.01) // as 0.005 is for all of it, since noise goes by the root of the requests
	for _, run := range runsOf(r, result.Live) {
		u.flawless(run, run.Requests)
		if len(run.Nodes) != 7 || run.Load.Concurrency != 16 || !strings.Contains(table, fmt.Sprintf("%.4f", run.Share[0])) {
			t.Errorf("%d nodes at concurrency %d, with an edge share of %.4f, and the table\n%s", len(run.Nodes), run.Load.Concurrency, run.Share[0], table)
		}
	}
	if first, d := r.Runs[0], r.Dominance[0]; first.Policy != "LCE" || first.Engine != result.Live || d.Engine != result.Live || !d.Decided ||
		!strings.HasPrefix(table, "tree, seed 1, local runtime\nLCD wins: it dominates LCE") {
		t.Errorf("the first run is %s %s, the first verdict %+v, and the table\n%s", first.Engine, first.Policy, d, table)
	}
	if len(runsOf(r, result.Model)) == 0 || u.read(out, "report.html") == "" || u.read(out, "logs", "l1-0.log") == "" {
		t.Error("the model, the report or a log is missing")
	}
}

func TestLongASweepFitsAScreen(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	sweep := u.write("sweep.yaml", "topology: {layers: 1, capacity: 5}\nworkload: {objects: 50, warmup: 50, requests: 100, concurrency: 1}\n"+
		"policies: [LRU, FIFO, 2-LRU, SIEVE]\nsweep: {capacity: [2, 10, 12, 14, 16]}")
	for _, command := range []string{"run", "sim", "model"} {
		j := u.start(command, sweep, "--keep", "summary")
		if shown := u.ends(j, 0) + j.stderr.String(); strings.Count(shown, "\n") > 45 || regexp.MustCompile(`.{81}`).MatchString(shown) {
			t.Errorf("%s printed %d lines:\n%s", command, strings.Count(shown, "\n"), shown)
		}
	}
}

func TestMovesAndPushesUnder64Clients(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local).underRaceDetector()
	policies := []string{"placement: mcd, coalesce: true", "placement: mtf-push", "placement: pull-push", "placement: big"}
	r := u.run("out", "topology: {kind: ring, nodes: 3, layers: 3, capacity: 6}\n"+
		"workload: {objects: 40, alpha: 0.8, size: 3KiB, warmup: 0, requests: 1000, concurrency: 64}\nmodels: none\n"+policyList(policies))
	for i, run := range u.live(r, len(policies)) {
		u.flawless(run, 1000)
		var pushed float64
		for _, link := range run.Links {
			pushed += link.PushBytes
		}
		if pushes := i > 0; pushes != (pushed > 0) || pushes == (run.Coalesced > 0) {
			t.Errorf("%s: %.0f bytes pushed and %d requests coalesced", run.Policy, pushed, run.Coalesced)
		}
	}
}

func TestOpenLoopWithDelaysAndSeveralLoadGenerators(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	r := u.run("out", `
topology: {kind: line, layers: 2, capacity: 20, delay: [5ms, 20ms]}
workload: {objects: 200, alpha: 0.8, warmup: 300, requests: 1500, rate: 1000}
`, "--clients", "3")
	run := u.live(r, 1)[0]
	u.flawless(run, 1500)
	// A busy machine can only add to a latency.
	least := 10*run.Share[1] + 50*run.Share[2]
	if load := run.Load; math.Abs(load.Offered-1000) > 100 || load.Achieved <= 0 || load.DelayAchieved < 0.98*load.DelayAsked || run.Latency.Mean < 0.95*least {
		t.Errorf("load %+v, and a mean latency of %.1f ms where the links alone take %.1f", *load, run.Latency.Mean, least)
	}
}

func TestASweepChangesTheNetworkBetweenRuns(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	u.identical("out", u.run("out", topologies["line"]+lockstepLoad(300)+"sweep: {layers: [3, 1], capacity: [0, 30]}\n"), 4)
}

func TestAnOutsideNATSServer(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	// So small a payload sends every report in many parts.
	outside, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, Username: "lab", Password: "hunter22", MaxPayload: 4096,
	})
	if err != nil {
		t.Fatal(err)
	}
	outside.Start()
	defer outside.Shutdown()
	u.until("NATS is up", func() bool { return outside.ReadyForConnections(time.Second) })
	scenario := topologies["line"] + lockstepLoad(1000)
	u.identical("out", u.run("out", scenario, "--nats", "nats://lab:hunter22@"+outside.Addr().String()), 1)

	u.refuses("uthorization", "run", "out.yaml", "--nats", "nats://lab:wrong@"+outside.Addr().String())
	closed, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil || closed.Close() != nil {
		t.Fatal(err)
	}
	u.refuses("--nats", "run", "out.yaml", "--nats", "nats://"+closed.Addr().String())
}

func TestBadInputStartsNothing(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	good := u.write("good.yaml", smallTree)
	u.refuses("missing.yaml", "run", "missing.yaml")
	u.refuses("capacity", "run", u.write("typo.yaml", strings.Replace(smallTree, "capacity", "capacty", 1)))
	u.refuses("512", "run", good, "--set", "topology.layers=10")
	u.refuses("docker", "run", good, "--runtime", "podman")
	u.refuses("--clients", "run", good, "--clients", "0")
	u.refuses("nats://", "run", good, "--nats", "localhost")
	u.refuses("LCE", "up", good, "--policy", "LCD")
	u.refuses("lab name", "up", good, "--lab", "../x")
	u.refuses("cachenet up", "status")
	u.environment = append(u.environment, "PATH="+t.TempDir())
	u.refuses("docker is not installed", "run", good, "--runtime", "docker")
	if _, err := os.Stat(filepath.Join(u.folder, "results")); err == nil {
		t.Error("a results folder was made")
	}
}

func TestLongAMillionObjectsReconcile(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	// Nearly every request is a cell of its own, so the origin's report is over 1 MiB.
	r := u.run("out", "topology: {kind: line, layers: 1, capacity: 1000}\n"+
		"workload: {objects: 1000000, alpha: 0.2, size: 16B, warmup: 0, requests: 200000, concurrency: 32}\n")
	u.flawless(u.live(r, 1)[0], 200000)
}

// They do not run beside other labs. Those can stall an open loop, whose requests then come in a
// burst that the simulator never sees, and LFU does not forget it.
func TestLongTheChaosExamplesRunAsTheyAre(t *testing.T) {
	testenv.Long(t)
	for _, example := range []string{"isp", "ring-cut", "flash-crowd"} {
		t.Run(example, func(t *testing.T) {
			u := newUser(t, lab.Local)
			u.do("init", example)
			r := decode[result.Result](u, u.do("run", example+".yaml", "--json"))
			u.near(r, 0.03)
			for _, run := range runsOf(r, result.Live) {
				u.accounted(run, runsOf(r, result.Sim)[0].Requests)
			}
		})
	}
}
