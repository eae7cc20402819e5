package sim

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// mesh has the routes a b, and e b. The spares c and d offer a two more ways, and e one, through a.
const mesh = `
topology:
  capacity: 20
  edges: [a, e]
  links: [[a, b, 1ms], [e, b, 1ms], [e, a, 5ms], [b, origin, 1ms], [a, c, 2ms], [c, origin, 2ms], [c, d, 1ms], [d, origin, 3ms]]
workload: {objects: 300, size: 100B, warmup: 500, requests: 3000}
`

func parse(t *testing.T, text string, sets ...string) *experiment.Experiment {
	t.Helper()
	s, err := scenario.Parse("test.yaml", []byte(text), ".", sets)
	if err != nil {
		t.Fatal(err)
	}
	return s.Experiments[0]
}

func summarise(t *testing.T, e *experiment.Experiment) result.Run {
	t.Helper()
	pool := result.NewPool(result.Sim, e, 0)
	pool.Add(runFaults(t, e, e.Faults...))
	return pool.Outcome().Run
}

func TestTheEdgesBelowADeadNodeGoDark(t *testing.T) {
	const text = `
topology: {layers: 3, capacity: 20}
workload: {objects: 300, warmup: 500, requests: 6000, weight: [4, 2, 1, 1]}
faults: [{at: 1000, do: kill, node: l2-0, for: 4000}]`
	skipped := summarise(t, parse(t, text))
	if skipped.Failed != 0 || !skipped.Strayed || skipped.Faults[0].Loss != nil {
		t.Errorf("by default %d failed, strayed is %t, and the loss %+v", skipped.Failed, skipped.Strayed, skipped.Faults[0].Loss)
	}
	for _, failover := range []string{"none", "reroute"} {
		run := summarise(t, parse(t, text, "failover="+failover))
		loss := run.Faults[0].Loss
		if run.Strayed || !slices.Equal(loss.DarkEdges, []string{"l1-0", "l1-1"}) {
			t.Errorf("%s: strayed is %t, and the loss %+v", failover, run.Strayed, loss)
		}
		near(t, "the subscribers lost", loss.Subscribers, 0.75, 1e-12)
		near(t, "the requests lost", loss.Requests, float64(run.Failed)/4000, 1e-12)
		near(t, "the bytes lost", loss.Bytes, 0.75, 0.03)
		near(t, "the requests that a dark edge served", run.Edges[0].Requests+run.Edges[1].Requests+float64(run.Failed),
			skipped.Edges[0].Requests+skipped.Edges[1].Requests, 0)
	}
}

func TestHitsAreServedWhileOnlyTheOriginIsOutOfReach(t *testing.T) {
	const text = mesh + "faults: [{at: 1000, do: partition, link: [b, origin], for: 1000}]"
	skip, none := summarise(t, parse(t, text)), summarise(t, parse(t, text, "failover=none"))
	if loss := none.Faults[0].Loss; none.Failed != skip.Failed || len(loss.DarkEdges) > 0 || loss.Requests == 0 || loss.Requests == 1 || skip.Strayed {
		t.Errorf("%d failed, and %d by default, with the loss %+v", none.Failed, skip.Failed, loss)
	}
}

// With b dead from the start, the mesh is the network that never had b.
func TestADetourWorksAsARouteWould(t *testing.T) {
	const direct = `
topology: {capacity: 20, edges: [a, e], links: [[e, a, 5ms], [a, c, 2ms], [c, origin, 2ms]]}
workload: {objects: 300, size: 100B, warmup: 0, requests: 3000}`
	for _, placement := range []string{"lce", "lcd", "mtf", "mcd", "mtf-push", "pull-push", "random-one", "prob-cache"} {
		policy := "\npolicies: [{placement: " + placement + "}]"
		want := summarise(t, parse(t, direct+policy))
		got := summarise(t, parse(t, mesh+"faults: [{at: 0, do: kill, node: b}]"+policy, "failover=reroute", "warmup=0"))
		for _, link := range want.Links {
			if !slices.Contains(got.Links, link) {
				t.Errorf("%s: the links %+v lack %+v", placement, got.Links, link)
			}
		}
		near(t, placement+": the hit ratio", got.HitRatio, want.HitRatio, 1e-12)
		near(t, placement+": the mean hops", got.MeanHops, want.MeanHops, 1e-12)
		near(t, placement+": the mean latency", got.Latency.Mean, want.Latency.Mean, 1e-9)
	}
}

func TestRequestsReturnWhenTheFaultEnds(t *testing.T) {
	lookups := func(requests string) (spare, own float64) {
		e := parse(t, mesh+"faults: [{at: 100, do: pause, node: b, for: 500}]", "failover=reroute", "requests="+requests)
		m := runFaults(t, e, e.Faults...)
		b, _ := e.Network.Index("b")
		c, _ := e.Network.Index("c")
		return m.Nodes[c].Lookups, m.Nodes[b].Lookups
	}
	spareThen, ownThen := lookups("600")
	if spare, own := lookups("3000"); spareThen == 0 || spare != spareThen || own <= ownThen {
		t.Errorf("after the fault the spare's lookups went from %v to %v, and the route's from %v to %v", spareThen, spare, ownThen, own)
	}
}

func TestSparesChangeNothingWithoutAFault(t *testing.T) {
	skip, reroute := run(t, parse(t, mesh)), run(t, parse(t, mesh, "failover=reroute"))
	if !reflect.DeepEqual(skip.Matrix, reroute.Matrix) || !slices.Equal(skip.Links, reroute.Links) {
		t.Errorf("the shares are %v, and by default %v", reroute.Matrix.Shares(), skip.Matrix.Shares())
	}
}

// Faults strike while requests are on the links, and wait for each other's fetches.
func TestRandomFaultsKeepToDeclaredLinks(t *testing.T) {
	places := []string{"kill, node: b", "pause, node: c", "isolate, node: d", "kill, node: a", "partition, link: [a, b]", "partition, link: [b, origin]"}
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 1))
		var faults []string
		// In every other schedule they all spare c, d and a, so a path is always left.
		whole := seed%2 == 0
		for len(faults) < 20 {
			if place := places[rng.IntN(len(places))]; !whole || strings.Contains(place, "b") {
				faults = append(faults, fmt.Sprintf("{do: %s, at: %dms, for: %dms}", place, rng.IntN(500), 1+rng.IntN(60)))
			}
		}
		run := summarise(t, parse(t, mesh+"policies: [{placement: pull-push, coalesce: true}]\nfaults: ["+strings.Join(faults, ", ")+"]",
			"failover=reroute", "rate=5000"))
		if run.Strayed || run.Coalesced == 0 || whole != (run.Failed == 0) {
			t.Errorf("seed %d: strayed is %t, %d coalesced and %d failed", seed, run.Strayed, run.Coalesced, run.Failed)
		}
	}
}
