package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

const mixedTree = `
topology: {kind: tree, layers: 2, arity: 2, capacity: 100}
workload: {objects: 500, alpha: 0.8, size: 16KiB, warmup: 200, requests: 1500, concurrency: 8}
models: none
policies: [{name: mixed, server: [none, nginx], overrides: [{node: l1-0, server: nginx}]}]
`

func TestLongAMixedTreeLosesNoRequestWhenAServerIsKilled(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	for _, runtime := range []string{lab.Local, lab.Docker} {
		t.Run(runtime, func(t *testing.T) {
			t.Parallel()
			o := newOperator(t, runtime, "nginx")
			var image []string
			if runtime == lab.Docker {
				o.refuses("add image", "run", o.write("bare.yaml", mixedTree), "--runtime", runtime)
				image = []string{"--set", "image=" + o.imageOf(testenv.Server(t, "nginx"))}
				o.refuses(`"varnishd": executable file not found`, append([]string{"run", "bare.yaml", "--runtime", runtime, "--set", "server=varnish"}, image...)...)
			}
			run := o.live(o.run("out", mixedTree+`faults: [{at: 300, do: kill, node: l2-0, for: 300}, {at: 800, do: kill, node: l1-0, for: 300}]`, image...), 1)[0]
			o.accounted(run, 1500)
			if run.Failed > 0 || run.Reconciliation.DiedWithNode == 0 || run.LatencyParts != nil {
				t.Errorf("%d failed, with the counts %+v and the finding %+v", run.Failed, run.Reconciliation, run.Servers)
			}
		})
	}
}

func TestLongFaultsAndApplyReachTheServer(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	o := newOperator(t, lab.Local, "nginx")
	edge := new(o.up(mixedTree, "--allow-command")).Find("l1-0")
	const cold, warm, above = "l2-0; fwd=uri-miss, l1-0; fwd=uri-miss", "l1-0; hit", "l2-0; hit, l1-0; fwd=uri-miss"
	o.served(edge, 1, cold)
	if got := o.served(edge, 1, warm); got.header.Get("Via") != "1.1 l1-0" || got.header.Get("Cachenet-Copy") != "" {
		t.Errorf("a hit replays what the server stored: %v", got.header)
	}
	paused := func() (count int) {
		for _, p := range o.inGroup(o.groupOf("l1-0")) {
			count += strings.Count(p.state, "T")
		}
		return count
	}
	o.do("fault", "pause", "l1-0")
	o.until("its master and its worker stand still", func() bool { return paused() >= 2 })
	o.do("fault", "heal")
	o.served(edge, 1, warm)

	o.do("fault", "flush", "l1-0")
	o.served(edge, 1, above)
	group := o.groupOf("l1-0")
	o.do("fault", "kill", "l1-0")
	o.until("the server has died with its node", func() bool { return o.inGroup(group) == nil })
	o.do("fault", "heal")
	o.served(edge, 1, above)

	o.refuses("server", "purge", "1")
	o.refuses(`unknown directive "nonsense"`, "apply", "--set", "server="+o.ownNginx("bad", "nonsense;"), "--allow-command")
	o.do("apply", "--set", "delay=1ms")
	o.served(edge, 1, warm)
	o.do("apply", "--set", "capacity=[50, 100]")
	o.served(edge, 1, above)

	// No fault knows of this kill. The node goes round its server, and starts it again.
	group = o.groupOf("l1-0")
	load := o.startLoad("--set", "rate=500", "--set", "warmup=0")
	o.kill(group)
	r := decode[result.Result](o.user, o.ends(load, 0))
	run := o.live(r, 1)[0]
	o.accounted(run, 1500)
	if s := run.Servers[0]; run.Failed > 0 || s.Crashes != 1 || s.Bypassed == 0 || !strings.Contains(strings.Join(r.Warnings, " "), "went round it") {
		t.Errorf("%d failed, with the finding %+v and the warnings %q", run.Failed, s, r.Warnings)
	}

	o.do("apply", "--set", "policies=[lru]")
	if left := o.serverLeftovers(); len(left) > 0 || o.inGroup(group) != nil {
		t.Errorf("without servers, there are still %q", left)
	}
}

func TestLongNoServerOutlivesAKilledCommand(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	for name, everyProcess := range map[string]bool{"the command": false, "every cachenet": true} {
		t.Run(name, func(t *testing.T) {
			o := newOperator(t, lab.Local, "nginx")
			j := o.startRun("out", endless+"policies: [nginx]")
			o.until("one server is paused", func() bool {
				return slices.ContainsFunc(o.inGroup(o.groupOf("l2-0")), func(p serverProcess) bool { return p.group > 1 && strings.Contains(p.state, "T") })
			})
			groups, roles := []int{o.groupOf("l1-0"), o.groupOf("l2-0")}, o.processes()
			labs, _ := os.ReadDir(filepath.Join(o.home, "labs"))
			if everyProcess {
				o.signal(j, syscall.SIGSTOP)
				for _, pid := range roles {
					o.kill(pid)
				}
			}
			o.signal(j, syscall.SIGKILL)
			j.wait()
			o.until("the servers are gone", func() bool {
				return o.serverLeftovers() == nil && o.inGroup(groups[0]) == nil && o.inGroup(groups[1]) == nil
			})
			if everyProcess {
				o.do("down", "--lab", labs[0].Name())
			}
			o.until("the lab is gone", func() bool { return o.leftovers() == nil })
		})
	}
}

// varnishImage has a C compiler too, since Varnish compiles its VCL when it starts.
func (o *operator) varnishImage() string {
	files := o.tool("sh", "-c", `for p in gcc "$(gcc -dumpmachine)-gcc" as ld rm; do command -v $p; done; gcc -print-prog-name=cc1; gcc -print-prog-name=collect2
for f in crti.o crtn.o crtbeginS.o crtendS.o libgcc.a libgcc_s.so libgcc_s.so.1 libc.so libc_nonshared.a libpthread.a liblto_plugin.so lto-wrapper; do
	realpath -s "$(gcc -print-file-name=$f)"
done
printf '#include <%s.h>\n' stddef stdint | gcc -O2 -M -xc - | grep -o '/[^ ]*'
echo /bin/sh /usr/lib/*/varnish/vmods/libvmod_std.so`)
	return o.imageOf(append(strings.Fields(files), testenv.Server(o, "varnishd"))...)
}

func TestLongEachPolicyGetsItsOwnImage(t *testing.T) {
	testenv.VeryLong(t)
	t.Parallel()
	o, other := newOperator(t, lab.Docker, "varnishd", "nginx"), newOperator(t, lab.Docker)
	r := o.run("out", fmt.Sprintf(`
topology: {kind: line, layers: 2, capacity: 100}
workload: {objects: 90, size: 16KiB, warmup: 0, requests: 600, concurrency: 1}
faults: [{at: 200, do: kill, node: l1-0, for: 100}, {at: 400, do: flush, node: l1-0}]
policies: [{server: varnish, image: %s}, lru, {server: {name: nginx, image: %s}}]`, o.varnishImage(), other.imageOf(testenv.Server(t, "nginx"))))
	for i, run := range o.live(r, 3) {
		if sim := runsOf(r, result.Sim)[i]; run.Failed > 0 || !slices.Equal(run.Served, sim.Served) {
			t.Errorf("%s: %d failed, and it served %v against %v", run.Policy, run.Failed, run.Served, sim.Served)
		}
	}
}

func TestLongAComposeFileRunsAServer(t *testing.T) {
	testenv.VeryLong(t)
	t.Parallel()
	underEachCompose(t, func(u *user, tool ...string) {
		o := &operator{user: u, temp: openFolder(u.T)}
		image := o.imageOf(testenv.Server(u, "nginx"))
		u.withPrebuilt()
		u.write("lab.yaml", fmt.Sprintf(`
topology: {kind: line, layers: 2, capacity: 100}
workload: {objects: 90, warmup: 0, requests: 500, concurrency: 1}
policies: [{server: [%s, none], image: %s}]`, o.ownNginx("own", ""), image))
		u.tool("chmod", "644", "own.conf")
		u.write("docker-compose.yml", u.do("compose", "lab.yaml", "--allow-command"))
		defer u.tool("docker", "rmi", regexp.MustCompile(`cachenet:server-\w+`).FindString(u.read("docker-compose.yml")))
		r, _ := u.composeUp(tool...)
		o.within(r, 0, 0)
	})
}
