package e2e

import (
	"net/http"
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

const (
	stored = "; fwd=uri-miss; stored"
	passed = "; fwd=uri-miss"
)

func TestAStandingLab(t *testing.T) {
	t.Parallel()
	standingLab(newUser(t, lab.Local))
}

func TestLongAStandingLabInContainers(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	standingLab(newUser(t, lab.Docker))
}

func standingLab(u *user) {
	status := u.up(smallTree)
	everyRoleAnswers(u, status)
	u.refuses("already up", "up", "lab.yaml")

	edge, sibling := status.Find("l1-0"), status.Find("l1-1")
	first := u.served(edge, 1, "l3-0"+stored+", l2-0"+stored+", l1-0"+stored)
	second := u.served(sibling, 1, "l2-0; hit, l1-1"+stored)
	if len(first.body) != 1024 || second.body != first.body || second.header.Get("Age") == "" || second.header.Get("Via") != "1.1 l2-0, 1.1 l1-1" {
		u.Errorf("%d and %d bytes, the second with %v", len(first.body), len(second.body), second.header)
	}

	// A node that is down during a change gets it when it is back. The others keep their content.
	u.do("fault", "kill", "l2-0")
	u.served(edge, 2, "l3-0"+stored+", l1-0"+stored)
	u.do("apply", u.write("lcd.yaml", strings.Replace(smallTree, "name: LCE", "name: LCD, placement: lcd", 1)))
	u.served(edge, 1, "l1-0; hit")
	if now := u.status(); now.Find("l2-0").State != lab.Dead || len(now.Faults) != 1 || now.Policy != "LCD" {
		u.Errorf("after the kill and the change: %+v", now)
	}
	if said := u.do("status"); !strings.Contains(said, "has 6 of 7 caches up, under the policy LCD.\nFault in effect: kill on l2-0\n") {
		u.Errorf("status said:\n%s", said)
	}
	if said := u.do("fault", "heal"); said != "Healed everything.\n" {
		u.Errorf("heal said %q", said)
	}
	u.served(edge, 3, "l3-0"+stored+", l2-0"+passed+", l1-0"+passed)
	for _, node := range u.status().Nodes {
		before := status.Find(node.Name)
		if restarted := node.PID != before.PID; node.State != lab.Up || node.Version != 2 || node.URL != before.URL || restarted != (node.Name == "l2-0") {
			u.Errorf("%+v, which was %+v", node, *before)
		}
	}
	u.refuses("other nodes", "apply", "lcd.yaml", "--set", "topology.layers=2")
	u.refuses("l9-9", "fault", "kill", "l9-9")

	// Neither `load` nor `down` needs the scenario's file.
	if err := os.Remove(filepath.Join(u.folder, "lcd.yaml")); err != nil {
		u.Fatal(err)
	}
	r := decode[result.Result](u, u.do("load", "--cold", "--set", "workload.concurrency=1", "--set", "workload.requests=500", "--out", "out", "--json"))
	u.identical("out", r, 1)
	if r.Runs[0].Policy != "LCD" {
		u.Errorf("the load ran %s", r.Runs[0].Policy)
	}
	u.do("down")
	if log, err := os.ReadFile(filepath.Join(status.Out, "logs", "l1-0.log")); len(log) == 0 || len(u.leftovers()) > 0 {
		u.Errorf("after down: the log %q (%v), and left behind %q", log, err, u.leftovers())
	}
}

func everyRoleAnswers(u *user, status lab.Status) {
	u.Helper()
	if len(status.Nodes) != 7 || len(status.Roles) != 4 {
		u.Fatalf("%+v", status)
	}
	for _, member := range slices.Concat(status.Nodes, status.Roles) {
		if member.State != lab.Up || member.PID <= 1 || !strings.HasPrefix(member.URL, "http://127.0.0.1:") {
			u.Fatalf("%+v", member)
		}
		if u.get(&member, "/healthz").status != http.StatusOK || !strings.Contains(u.get(&member, "/metrics").body, `role="`+string(member.Role)+`"`) {
			u.Errorf("%s lacks its health check or its metrics", member.Name)
		}
	}
	for _, container := range u.containers() {
		if who := strings.TrimSpace(u.tool("docker", "inspect", "--format", "{{.Config.User}}", container)); who == "" || strings.HasPrefix(who, "0") {
			u.Errorf("%s runs as %q", container, who)
		}
	}
}

func TestApplyUnderLoadFailsNoRequest(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	u.up(smallTree)
	load := u.startLoad("--set", "requests=3M", "--set", "warmup=0", "--out", "out")
	u.refuses("under way", "load")
	for _, change := range []string{"placement: mtf-push", "eviction: s3fifo, placement: lcd", "eviction: arc, k: 2", "placement: big"} {
		u.do("apply", u.write("next.yaml", strings.Replace(smallTree, "name: LCE", "name: next, "+change, 1)), "--set", "topology.capacity=40")
	}
	edge := u.status().Find("l1-0")
	u.until("the edge has grown", func() bool { return u.metric(edge, "cachenet_objects") == 40 })
	u.signal(load, syscall.SIGINT)
	run := u.live(decode[result.Result](u, u.ends(load, 130)), 1)[0]
	u.flawless(run, run.Requests)
	if run.Requests == 0 || !strings.Contains(strings.Join(run.Notes, " "), "changed") {
		t.Errorf("%d requests, with the notes %q", run.Requests, run.Notes)
	}
}

func TestALabOutlivesItsControllerAndItsBus(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	status := u.up(smallTree)
	edge := status.Find("l1-0")
	u.do("fault", "kill", "bus")
	u.do("fault", "kill", "controller")
	u.served(edge, 1, "l3-0"+stored+", l2-0"+stored+", l1-0"+stored)
	if now := u.status(); now.Find("controller").State != lab.Dead || now.Find("bus").State != lab.Dead || now.Find("l1-0").State != lab.Unknown {
		t.Errorf("%+v", now)
	}
	if j := u.try("apply", "lab.yaml"); j.wait() != 1 || !strings.Contains(j.stderr.String(), "heal controller") {
		t.Errorf("apply without a controller: status %d, %s", j.wait(), &j.stderr)
	}
	u.do("fault", "heal")
	u.served(edge, 1, "l1-0; hit")
	u.flawless(u.live(decode[result.Result](u, u.do("load", "--json")), 1)[0], 3000)
}

func TestDownTouchesNoOtherLab(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	status := u.up(topologies["line"] + lockstepLoad(1))
	u.do("up", "lab.yaml", "--lab", "other")
	u.do("fault", "pause", "l1-0", "--lab", "other")
	u.do("down", "--lab", "other")
	if left := u.processes(); len(left) != len(status.Nodes)+len(status.Roles) {
		t.Errorf("still running: %v", left)
	}
	u.served(status.Find("l3-0"), 1, "l3-0"+stored)
}
