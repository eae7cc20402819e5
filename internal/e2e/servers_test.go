package e2e

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// With room for every object a server has nothing to decide, so it must equal the simulator cell for cell.
func TestAServerAmongBuiltInNodesCountsAsTheSimulatorDoes(t *testing.T) {
	t.Parallel()
	o := newOperator(t, lab.Local, "nginx")
	o.underRaceDetector()
	r := o.run("out", `
topology: {kind: line, layers: 3, capacity: [10, 100, 10], shards: [1, 2, 1]}
workload: {objects: 60, warmup: 0, requests: 300, concurrency: 1}
policies: [{server: [none, nginx, none], placement: [lcd, lce, lce]}]
models: none
expect: [{metric: held_ratio, max: 0.6}, {metric: wrapper_share, min: 0.01, max: 0.99}]`)
	live, sim := o.within(r, 0, 0), runsOf(r, result.Sim)[0]
	if !r.Agreement[0].Identical || live.Occupancy != "" || len(r.Expect) != 2 {
		t.Errorf("agreement %+v, occupancy %q, checks %+v", r.Agreement[0], live.Occupancy, r.Expect)
	}
	if held := *live.Servers[0].HeldBytes; held != 1024*live.Layers[1].Held || live.Copies != sim.Copies {
		t.Errorf("it held %v bytes in %v objects; %v copies in all, against %v", held, live.Layers[1].Held, live.Copies, sim.Copies)
	}
	if like := live.Servers[0].Resembles; like != nil {
		t.Errorf("it has room for every object, and is said to evict as %+v", like)
	}
	if !strings.Contains(o.read("out", "runs.csv"), "held_ratio,wrapper_share") || !strings.Contains(o.read("out", "report.html"), "nginx, at 2 nodes, held") {
		t.Error("runs.csv or the report lacks the finding")
	}
}

func TestACommandRunsOnlyIfTheFlagIsTyped(t *testing.T) {
	t.Parallel()
	o := newOperator(t, lab.Local)
	witness := filepath.Join(o.folder, "ran; $(it)")
	file := o.write("own.yaml", `
topology: {layers: 1, capacity: 10}
workload: {objects: 50, warmup: 0, requests: 200}
policies: [{server: {command: [sh, -c, 'touch "$0"; echo no such directive >&2; exit 3', '`+witness+`', "{{listen}}", "{{upstream}}"]}}]`)
	o.do("validate", file)
	o.do("sim", file, "--out", "out")
	o.do("report", "out")
	o.do("plan", file, "--budget", "10", "--maximize", "hit_ratio")
	for _, command := range []string{"run", "up", "compose"} {
		o.refuses("add --allow-command if you trust them", command, file)
	}
	o.refuses("since it grants a permission", "run", file, "--config", o.write("config.yaml", "run: {allow-command: true}"))
	plain := o.environment
	o.environment = append(slices.Clip(plain), "CACHENET_RUN_ALLOW_COMMAND=true", "CACHENET_ALLOW_COMMAND=true")
	o.refuses("since it grants a permission", "run", file)
	o.refuses("add --allow-command", "up", file)
	o.environment = plain

	o.up("topology: {layers: 1, capacity: 10}")
	for _, command := range []string{"apply", "load"} {
		o.refuses("add --allow-command", command, file)
		o.refuses("this lab runs no scenario's command", command, file, "--allow-command")
	}
	if _, err := os.Stat(witness); err == nil {
		t.Fatal("the command ran")
	}
	o.refuses("did not start (exit status 3). It says:\n    no such directive", "run", file, "--allow-command", "--out", "never")
	if _, err := os.Stat(witness); err != nil {
		t.Errorf("the command did not get its argument as it was written: %v", err)
	}
	if _, err := os.Stat(filepath.Join(o.folder, "never")); err == nil {
		t.Error("the run began")
	}
}

func TestLongATreeOfVarnishAgreesWithTheSimulator(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	o := newOperator(t, lab.Local, "varnishd")
	r := o.run("out", `
topology: {kind: tree, layers: 3, arity: 2, capacity: 100}
workload: {objects: 2000, alpha: 0.8, size: 16KiB, warmup: 1500, requests: 5000, concurrency: 4}
policies: [varnish]`)
	found := o.within(r, 0, 0.01).Servers[0]
	if len(found.Nodes) != 7 || math.Abs(found.HeldRatio()-1) > 0.02 || found.Resembles[0].Eviction != "lru" || len(r.Warnings) > 0 {
		t.Errorf("found %+v, held %v, with the warnings %q", found, found.HeldRatio(), r.Warnings)
	}
}

func TestLongTheGeneratedConfigsRunWithoutRootAndNginxOvershoots(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	o := newOperator(t, lab.Local, "varnishd", "nginx").withoutRoot()
	o.tool("sh", "-c", `printf %s "$0" >two.yaml`, `
topology: {layers: 1, capacity: 70}
workload: {objects: 2000, alpha: 0.8, size: 16KiB, warmup: 300, requests: 1200, concurrency: 1}
policies: [nginx, varnish]`)
	r := decode[result.Result](o.user, o.do("run", "two.yaml", "--json", "--out", "out"))
	o.within(r, 1, 0.005)
	// Its manager may have woken just before the end, on a slow machine. The files then tell.
	nginx := o.live(r, 2)[0]
	if s := nginx.Servers[0]; max(s.HeldRatio(), s.DiskRatio()) < 3 || !strings.Contains(strings.Join(r.Warnings, " "), "times its capacity") || !nginx.Reconciliation.Exact {
		t.Errorf("nginx held %v times its capacity, and %v in files, with the warnings %q", s.HeldRatio(), s.DiskRatio(), r.Warnings)
	}
}

// It is not parallel. A real server ages by the wall clock, so a wait for the CPU costs it hits that the simulator has.
func TestLongMaxAgeAgreesWithBothServers(t *testing.T) {
	testenv.Long(t)
	o := newOperator(t, lab.Local, "varnishd", "nginx")
	r := o.run("out", `
topology: {kind: tree, layers: 2, arity: 2, capacity: 300}
workload: {objects: 300, alpha: 0.8, size: 4KiB, rate: 100, warmup: 0, requests: 1400, max_age: 4s, update_every: 20s}
policies: [varnish, nginx]`)
	sim := runsOf(r, result.Sim)[0]
	// nginx ends a copy's life on a whole second of the wall clock, up to half a second early or late.
	for policy, tolerance := range []float64{0.01, 0.03} {
		if live := o.within(r, policy, tolerance); sim.Revalidated < 0.1 || math.Abs(live.Revalidated-sim.Revalidated) > tolerance {
			t.Errorf("%s revalidated %v of the requests, and the simulator %v", live.Policy, live.Revalidated, sim.Revalidated)
		}
	}
}

func TestLongMergedRetriedAndRefreshedRequestsAreCountedOnce(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	o := newOperator(t, lab.Local, "varnishd", "nginx")
	o.underRaceDetector()
	retries := o.write("retries.vcl", `vcl 4.1; backend b { .host = "127.0.0.1"; .port = "{{upstream_port}}"; }
sub vcl_backend_response { if (bereq.retries == 0) { return (retry); } }`)
	r := o.run("out", `
topology: {layers: 1, capacity: 1000, delay: 20ms}
workload: {objects: 30, alpha: 0.8, warmup: 0, requests: 500, rate: 200}
models: none
policies:
  - {name: retries, server: {command: "varnishd -F -j none -T none -n {{scratch}}/n -a {{listen}} -f {{config}}", config: `+retries+`}}
  - {name: blind, server: `+o.ownNginx("blind", "proxy_pass_request_headers off; proxy_hide_header Cachenet-Copy;")+`}
  - {name: refreshes, server: `+o.ownNginx("refreshes", `proxy_ignore_headers Cache-Control; proxy_cache_valid 200 1s;
      proxy_cache_use_stale updating; proxy_cache_background_update on;`)+`}`, "--allow-command")
	live := o.live(r, 3)
	for _, run := range live {
		o.accounted(run, 500)
		t.Logf("%s: served %v, %d merged, %+v, %+v", run.Policy, run.Served, run.Coalesced, run.Servers[0].ExtraFetches, run.Reconciliation)
		if run.Failed > 0 || *run.Servers[0].HeldBytes != 30*1024 {
			t.Errorf("%s: %d failed, and it held %v bytes", run.Policy, run.Failed, *run.Servers[0].HeldBytes)
		}
	}
	if run := live[0]; !run.Reconciliation.Exact || run.Coalesced == 0 || run.Served[1]-run.Coalesced != 30 || run.Servers[0].ExtraFetches != 30 {
		t.Error("Varnish should have merged the misses for each of the 30 objects, and fetched each twice")
	}
	if run := live[1]; !run.Reconciliation.Exact || run.Served[1] < 30 || run.Served[1] > 250 {
		t.Error("a server that drops cachenet's headers should still be counted exactly")
	}
	if run := live[2]; run.Servers[0].ExtraFetches == 0 || run.Reconciliation.LostReplies > run.Servers[0].ExtraFetches {
		t.Error("each refresh should be an extra fetch, and no client's miss")
	}
}

func TestLongTheSquidExampleRuns(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	o := newOperator(t, lab.Local, "squid")
	o.do("init", "squid")
	r := decode[result.Result](o.user, o.do("run", "squid.yaml", "--allow-command", "--json", "--set", "warmup=500", "--set", "requests=1000"))
	if found := o.within(r, 0, 0.03).Servers[0]; found.Name != "squid" || found.HeldRatio() < 0.8 || found.HeldRatio() > 1 {
		t.Errorf("found %+v, which held %v", found, found.HeldRatio())
	}
}

func TestLongTheManualsFindings(t *testing.T) {
	testenv.VeryLong(t)
	o := newOperator(t, lab.Local, "varnishd")
	o.write("plain.vcl", `vcl 4.1; backend b { .host = "127.0.0.1"; .port = "{{upstream_port}}"; }`)
	o.do("init", "servers")
	r := decode[result.Result](o.user, o.do("run", "servers.yaml", "--json", "--allow-command", "--set", `policies=[varnish, {name: lazy, server: {config: plain.vcl,
  command: "varnishd -F -j none -T none -n {{scratch}}/n -a {{listen}} -f {{config}} -s malloc,{{capacity}} -p lru_interval=600"}}]`))
	tuned, lazy := o.within(r, 0, 0), o.live(r, 2)[1]
	testenv.PageSays(t, "docs/servers.md", "a hit ratio of %.4f, as in the simulator", tuned.HitRatio)
	if like := lazy.Servers[0].Resembles[0]; like.Eviction != "fifo" {
		t.Errorf("a Varnish that never moves an object is most like %+v", like)
	}
}
