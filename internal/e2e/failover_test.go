package e2e

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// mesh has the routes a b, and e b. The spare c offers a another way, and e one through a.
const mesh = "topology: {routing: hops, capacity: 20, edges: [a, e], links: [[a, b], [e, b], [e, a], [b, origin], [a, c], [c, origin]]}\n"

func TestLockstepEqualsTheSimulatorUnderEachFailover(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	r := u.run("out", mesh+lockstepLoad(600)+policyList([]string{"placement: mtf-push"})+`
sweep: {topology.failover: [none, reroute]}
faults:
  - {at: 100, do: kill, node: b, for: 100}
  - {at: 250, do: partition, link: [b, origin], for: 100}
  - {at: 400, do: partition, link: [e, b], for: 50}
  - {at: 500, do: kill, node: a, for: 50}
`)
	u.identical("out", r, 2)
	for i, live := range u.live(r, 2) {
		simulated := runsOf(r, result.Sim)[i]
		var dark []string
		for number, f := range live.Faults {
			dark = append(dark, fmt.Sprint(f.Loss.DarkEdges))
			if want := simulated.Faults[number].Loss; !reflect.DeepEqual(f.Loss, want) {
				t.Errorf("%s: fault %d lost %+v live, and %+v simulated", live.Point, number+1, f.Loss, want)
			}
		}
		if got, want := strings.Join(dark, " "), []string{"[a e] [] [e] [a]", "[] [] [] [a]"}[i]; got != want || live.Strayed {
			t.Errorf("%s: %s went dark, want %s; strayed is %t", live.Point, got, want, live.Strayed)
		}
		// A node that is killed takes its count of pushes with it.
		if !slices.EqualFunc(live.Links, simulated.Links, func(a, b result.Link) bool { return a.From == b.From && a.To == b.To && a.Bytes == b.Bytes }) {
			t.Errorf("%s: the links carried\n%+v live, and\n%+v simulated", live.Point, live.Links, simulated.Links)
		}
	}
}

// The first half of the faults always leaves a path. The rest strike anywhere.
func TestLongReroutingUnderRandomFaults(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	const faults, requests = 40, 3000
	places := []string{
		"kill, node: b", "pause, node: b", "isolate, node: b", "partition, link: [a, b]", "partition, link: [e, b]", "partition, link: [b, origin]",
		"kill, node: c", "kill, node: a", "pause, node: e", "partition, link: [c, origin]", "partition, link: [e, a]", "kill, node: origin",
	}
	rng := rand.New(rand.NewPCG(1, 2))
	var schedule strings.Builder
	for i := range faults {
		half := 2 * i / faults
		fmt.Fprintf(&schedule, "  - {do: %s, at: %dms, for: %dms}\n", places[rng.IntN((1+half)*len(places)/2)], 200+100*i+1500*half, 50+rng.IntN(300))
	}
	u := newUser(t, lab.Local)
	r := u.run("out", mesh+fmt.Sprintf(`
workload: {objects: 500, warmup: 100, requests: %d, rate: 450}
policies: [{placement: pull-push, coalesce: true}]
models: none
faults:
%s`, requests, &schedule), "--set", "failover=reroute")
	live := u.live(r, 1)[0]
	u.accounted(live, requests)
	if failed := failedBetween(live, 0, firstStart(live.Faults[faults/2:])); failed != 0 || live.Failed == 0 || live.Strayed {
		t.Errorf("%d of %d failures came while a path was left; strayed is %t; notes %q", failed, live.Failed, live.Strayed, live.Notes)
	}
	t.Logf("%d failed, and %d in the simulator; counts %+v", live.Failed, runsOf(r, result.Sim)[0].Failed, *live.Reconciliation)
}
