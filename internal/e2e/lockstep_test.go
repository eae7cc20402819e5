package e2e

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

var (
	topologies = map[string]string{
		"line": "topology: {kind: line, layers: 3, capacity: 20}\n",
		"tree": "topology: {kind: tree, layers: 3, arity: 2, capacity: 20}\n",
		"ring": "topology: {kind: ring, nodes: 5, layers: 3, capacity: 20}\n",
	}
	// Foresight suits only a lone cache or a line's edge.
	evictions = slices.DeleteFunc(cache.Evictions(), func(name string) bool {
		return cache.Needs([]cache.Policy{{Eviction: name}}).Foresight
	})
	placements = append(cache.Placements(), "lcp, q: 0.5")
	variations = []string{"k: 2", "k: 3, eviction: random, filter: 10", "placement: mtf-push, q: 0.5", "placement: big, q: 0.5", "placement: static, toward: origin", "coalesce: true"}
)

func lockstepLoad(requests int) string {
	return fmt.Sprintf("workload: {objects: 200, alpha: 0.8, size: 100B, warmup: 100, requests: %d, concurrency: 1}\nmodels: none\n", requests)
}

func policyList(policies []string) string {
	list := "policies:\n"
	for _, policy := range policies {
		list += fmt.Sprintf("  - {name: %q, %s}\n", strings.NewReplacer(":", "", ",", "").Replace(policy), policy)
	}
	return list
}

// eachOnce has every eviction and every placement, though not every pair.
func eachOnce() []string {
	policies := append([]string{}, variations...)
	for _, eviction := range evictions[1:] {
		policies = append(policies, "eviction: "+eviction)
	}
	for _, placement := range placements {
		policies = append(policies, "placement: "+placement)
	}
	return policies
}

// inLockstep runs on each topology the policies that are listed under its name.
func inLockstep(t *testing.T, runtime string, byTopology map[string][]string, requests int) {
	for name, policies := range byTopology {
		t.Run(name, func(t *testing.T) {
			if runtime == lab.Docker && name != "ring" {
				testenv.VeryLong(t)
			}
			t.Parallel()
			u := newUser(t, runtime)
			u.identical("out", u.run("out", topologies[name]+lockstepLoad(requests)+policyList(policies)), len(policies))
		})
	}
}

func TestLockstepEqualsTheSimulator(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	u.identical("out", u.run("out", topologies["tree"]+lockstepLoad(400)+policyList(eachOnce())), len(eachOnce()))
}

func TestLongLockstepInContainers(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	inLockstep(t, lab.Docker, map[string][]string{"line": eachOnce(), "tree": eachOnce(), "ring": eachOnce()}, 400)
}

// So many evictions meet every placement. Each further one meets two, so that the pairs do not grow as a square.
const fullyPaired = 8

// The topologies share out the pairs. Each has every eviction with every placement if the tests are exhaustive.
func TestLongLockstepForEveryPair(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	shapes := slices.Sorted(maps.Keys(topologies))
	byTopology, tried, sensible := map[string][]string{}, 0, 0
	for i, eviction := range evictions {
		for j, placement := range placements {
			if i >= fullyPaired && (2*i+j)%(len(placements)/2) != 0 && !testenv.Exhaustive() {
				continue
			}
			tried++
			policy := "eviction: " + eviction + ", placement: " + placement
			if check := u.try("validate", u.write("one.yaml", topologies["ring"]+lockstepLoad(1)+policyList([]string{policy}))); check.wait() != 0 {
				t.Logf("refused: %s", &check.stderr)
				continue
			}
			sensible++
			for k, shape := range shapes {
				// The first eviction goes with every placement, which not all of them do.
				if i == 0 || (i+j)%len(shapes) == k || testenv.Exhaustive() {
					byTopology[shape] = append(byTopology[shape], policy)
				}
			}
		}
	}
	if sensible < tried-2*len(evictions) {
		t.Errorf("only %d pairs were accepted", sensible)
	}
	for _, shape := range shapes {
		byTopology[shape] = append(byTopology[shape], variations...)
	}
	inLockstep(t, lab.Local, byTopology, 700)
}

func TestLockstepEqualsTheSimulatorUnderFaults(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	r := u.run("out", topologies["tree"]+lockstepLoad(1200)+policyList([]string{"placement: lcd", "placement: mtf-push"})+`
faults:
  - {at: 100, do: kill, node: l2-0, for: 150}
  - {at: 300, do: flush, layer: 1}
  - {at: 400, do: kill, node: l1-3, for: 150}
  - {at: 600, do: partition, link: [l2-1, l3-0], for: 150}
  - {at: 800, do: isolate, node: l3-0, for: 100}
  - {at: 1000, do: kill, node: origin, for: 100}
`)
	u.identical("out", r, 2)
	for _, run := range u.live(r, 2) {
		if run.Failed == 0 || run.Failed >= 100 || run.Reconciliation.DiedWithNode == 0 {
			t.Errorf("%s: %d failed, which should be the misses among 100 requests; counts %+v", run.Policy, run.Failed, *run.Reconciliation)
		}
	}
}

func TestLockstepFollowsEachEdgesPlateau(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	u.identical("out", u.run("out", topologies["tree"]+lockstepLoad(400), "--set", "plateau=[0, 5, 50, 500]"), 1)
}

func TestLongOneSeedGivesOneResultInLabsSideBySide(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	scenario := topologies["tree"] + lockstepLoad(1000) + "policies: [{name: p, eviction: random, q: 0.5}]\n"
	jobs := []*job{u.startRun("a", scenario), u.startRun("b", scenario), u.startRun("other", scenario, "--set", "seed=2")}
	for _, j := range jobs {
		u.ends(j, 0)
	}
	if matrix := u.read("a", "live-p.csv"); matrix != u.read("b", "live-p.csv") || matrix == u.read("other", "live-p.csv") {
		t.Error("the matrices should be equal for one seed, and differ for another")
	}
}
