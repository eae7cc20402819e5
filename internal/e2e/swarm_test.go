package e2e

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// deploy starts a lab as docs/docker.md says.
func (s *swarm) deploy(scenario string, args ...string) {
	s.Helper()
	s.docker(s.hosts[0], "secret", "create", "cachenet-secret", s.write("secret", string(wire.NewSecret())))
	stack := s.do(append([]string{"compose", s.write("lab.yaml", scenario), "--swarm", "--image", s.image}, args...)...)
	s.docker(s.hosts[0], "stack", "deploy", "--resolve-image", "never", "--compose-file", s.write("stack.yml", stack), "lab")
}

// containersOn maps each service that has had a container on a host to the latest.
func (s *swarm) containersOn(h *host) map[string]string {
	s.Helper()
	containers := map[string]string{}
	listed := s.docker(h, "ps", "--all", "--format", `{{.Label "com.docker.swarm.service.name"}} {{.ID}}`)
	for _, line := range slices.Backward(slices.Collect(strings.Lines(listed))) {
		service, id, _ := strings.Cut(strings.TrimSpace(line), " ")
		containers[strings.TrimPrefix(service, "lab_")] = id
	}
	return containers
}

func (s *swarm) servicesOn(h *host) []string { return slices.Sorted(maps.Keys(s.containersOn(h))) }

// said is the controller's output so far.
func (s *swarm) said() string {
	s.Helper()
	logs := s.startDocker(s.hosts[0], "logs", s.containersOn(s.hosts[0])["controller"])
	return s.ends(logs, 0) + logs.stderr.String()
}

// outcome waits for the controller to end with a status, and returns the result and its folder.
func (s *swarm) outcome(status string) (result.Result, string) {
	s.Helper()
	manager, controller := s.hosts[0], ""
	s.until("the controller has started", func() bool {
		controller = s.docker(manager, "ps", "--quiet", "--filter", "name=lab_controller", "--filter", "status=running", "--filter", "status=exited")
		return controller != ""
	})
	ended := s.docker(manager, "wait", controller)
	s.Logf("%s\n%s", s.said(), s.docker(manager, "stack", "ps", "--no-trunc", "--format", "{{.Name}} {{.Node}} {{.CurrentState}} {{.Error}}", "lab"))
	if ended != status {
		s.Fatalf("exit status %s, want %s", ended, status)
	}
	s.docker(manager, "cp", s.docker(manager, "ps", "-qlf", "name=lab_controller")+":/results/.", "results")
	out := s.onlyResults()
	return decode[result.Result](s.user, s.read(out, "result.json")), out
}

// awaitLoad returns once a host has sent more than anything but the bodies of a steadyLoad comes to.
func (s *swarm) awaitLoad(h *host) {
	s.Helper()
	s.until("the load is under way", func() bool { return s.bytesFrom(h) > 4<<20 })
}

// inLockstep runs a scenario, which must give the simulator's matrix with members on every host.
func (s *swarm) inLockstep(scenario string, args ...string) result.Result {
	s.Helper()
	s.deploy(scenario, args...)
	r, out := s.outcome("0")
	s.identical(out, r, 1)
	for _, h := range s.hosts {
		if len(s.containersOn(h)) == 0 {
			s.Errorf("%s had no member", h.name)
		}
	}
	if lost := s.live(r, 1)[0].Load.Unplanned; lost != nil {
		s.Errorf("%q were lost", lost)
	}
	return r
}

// wantDeaths checks how many containers were killed.
func (s *swarm) wantDeaths(count int) {
	s.Helper()
	if tasks := s.docker(s.hosts[0], "stack", "ps", "--no-trunc", "lab"); strings.Count(tasks, "non-zero exit (137)") != count {
		s.Errorf("%d containers should have died:\n%s", count, tasks)
	}
}

const swarmExample = `topology: {kind: tree, layers: 3, arity: 2, capacity: 20}
workload: {objects: 200, alpha: 0.8, warmup: 100, requests: 600, concurrency: 1}
faults:
  - {at: 100, do: kill, node: l2-0, for: 200}
  - {at: 200, do: kill, node: l1-3, for: 100}
`

func TestLongASwarmOfThreeHostsEqualsTheSimulatorAcrossKills(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	testenv.PageSays(t, "docs/docker.md", "%s", swarmExample)
	s := newSwarm(t)
	r := s.inLockstep("name: \"{{x}} $y\"\n"+swarmExample, "--clients", "2")
	if run := s.live(r, 1)[0]; r.Name != "{{x}} $y" || run.Failed != 0 || run.Reconciliation.DiedWithNode == 0 {
		t.Errorf("in %q, %d failed; counts %+v", r.Name, run.Failed, *run.Reconciliation)
	}
	s.wantDeaths(2)
}

func TestLongASwarmKillsTheOriginAndOneCacheTwice(t *testing.T) {
	testenv.VeryLong(t)
	t.Parallel()
	s := newSwarm(t)
	r := s.inLockstep(topologies["tree"] + lockstepLoad(600) + `faults:
  - {at: 100, do: kill, node: origin, for: 20}
  - {at: 200, do: isolate, node: l3-0, for: 200}
  - {at: 300, do: kill, node: l3-0, for: 10}
  - {at: 320, do: kill, node: l3-0}`)
	if failed := s.live(r, 1)[0].Failed; failed == 0 || failed >= 20 {
		t.Errorf("%d failed, which should be the misses among 20 requests", failed)
	}
	s.wantDeaths(3)
}

func TestLongASwarmKeepsAKilledCacheOutForItsTime(t *testing.T) {
	testenv.VeryLong(t)
	t.Parallel()
	s := newSwarm(t)
	s.deploy(topologies["tree"]+`workload: {objects: 200, warmup: 0, rate: 100, requests: 3000}
faults: [{at: 2s, do: kill, layer: 1, for: 20s}]`, "--clients", "2")
	r, _ := s.outcome("0")
	run := s.live(r, 1)[0]
	s.accounted(run, 3000)
	kill := run.Faults[0]
	if run.Failed != 0 || kill.End == nil || *kill.End < 21.5 {
		t.Fatalf("%d failed under %+v", run.Failed, kill)
	}
	for _, step := range run.Timeline {
		if step.Start > kill.Start+*kill.StartLate+1 && step.Start+step.Seconds < 21.5 && step.Served[0] > 0 {
			t.Errorf("an edge served at %.1f s", step.Start)
		}
	}
	s.wantDeaths(4)
}

func TestLongASwarmOfThreeHostsEqualsTheSimulator(t *testing.T) {
	testenv.VeryLong(t)
	t.Parallel()
	s := newSwarm(t)
	s.inLockstep(topologies["tree"] + lockstepLoad(1000) + "policies: [{placement: mtf-push}]")
	s.until("every member is dismissed", func() bool {
		return !strings.Contains(s.docker(s.hosts[0], "stack", "ps", "--format", "{{.DesiredState}}", "lab"), "Running")
	})
}

// steadyLoad has a run of 30 s, in which to break something, and then a short one.
const steadyLoad = `
topology: {kind: tree, layers: 3, arity: 2, capacity: 20}
workload: {objects: 200, alpha: 0.8, size: 50kB, warmup: 0, rate: 100}
sweep: {requests: [3000, 200]}
models: none
`

func TestLongASwarmOutlastsAWorker(t *testing.T) {
	testenv.VeryLong(t)
	t.Parallel()
	for name, lose := range map[string]func(*swarm, *host){
		"that ends":       func(_ *swarm, h *host) { h.end() },
		"that is cut off": func(s *swarm, h *host) { s.setLink(h, "down") },
		// Its caches come back as they were, before Swarm has missed them.
		"that returns": func(s *swarm, h *host) {
			caches := len(s.servicesOn(h))
			s.setLink(h, "down")
			s.until("the controller has given up on its caches", func() bool { return strings.Count(s.said(), "lost a member") >= caches })
			s.setLink(h, "up")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSwarm(t)
			s.deploy(steadyLoad, "--clients", "2")
			worker := s.hosts[1]
			s.awaitLoad(worker)
			caches := s.servicesOn(worker)
			lose(s, worker)

			r, _ := s.outcome("0")
			runs := s.live(r, 2)
			struck, next := runs[0], runs[1]
			s.accounted(struck, 3000)
			var killed []string
			for _, f := range struck.Faults {
				killed = append(killed, f.Targets...)
			}
			slices.Sort(killed)
			if struck.Failed != 0 || !slices.Equal(killed, caches) || !slices.Equal(struck.Load.Unplanned, caches) {
				t.Errorf("without %q, %d requests failed, the faults are on %q, and %q are lost", caches, struck.Failed, killed, struck.Load.Unplanned)
			}
			if !strings.Contains(s.said(), "servers were lost") {
				t.Error("the table does not warn of the loss")
			}
			s.flawless(next, 200)
			if next.Load.Unplanned != nil || next.Faults != nil {
				t.Errorf("the next run lacked %q, and had the faults %+v", next.Load.Unplanned, next.Faults)
			}
		})
	}
}

func TestLongASwarmSaysWhichRoleItCannotDoWithout(t *testing.T) {
	testenv.VeryLong(t)
	t.Parallel()
	for role, want := range map[string]struct{ status, words string }{
		"client":     {"1", `"client" ended unexpectedly`},
		"bus":        {"1", `"bus" ended unexpectedly`},
		"controller": {"137", "was killed"},
	} {
		t.Run(role, func(t *testing.T) {
			t.Parallel()
			s := newSwarm(t)
			s.deploy(steadyLoad)
			s.awaitLoad(s.hosts[1])
			s.docker(s.hosts[0], "kill", s.containersOn(s.hosts[0])[role])
			if r, _ := s.outcome(want.status); !r.Partial || !strings.Contains(r.Error, want.words) {
				t.Errorf("partial: %t, with the error %q", r.Partial, r.Error)
			}
		})
	}
}
