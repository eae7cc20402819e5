package scenario

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// readOperator reads what turns shares into bits a second and money, and what fits them into a lab.
func readOperator(f field, e *experiment.Experiment) {
	load, costs := f.get("workload"), f.get("costs")
	e.Costs = readCosts(costs, e.Network)
	e.Scale = experiment.Scale{Bytes: load.get("scale").number(1, maxScale), Time: load.get("time_scale").number(1, maxScale)}
	if e.Workload == nil || !f.ok() {
		return
	}
	paced := load.get("rate").given() || load.get("traffic").given() || e.Workload.KeepsOwnPace()
	if !paced {
		if e.Costs.PricesTraffic() {
			costs.fail("prices traffic, and the workload gives none: add traffic, as in traffic: 40Gbit, or rate")
		} else if f.get("topology").get("bandwidth").given() {
			f.note("no link's utilisation is worked out, since the workload has no traffic or rate")
		}
		return
	}
	if costs.given() || e.Network.HasBandwidths() || slices.ContainsFunc([]string{"traffic", "profile", "catalogue"}, func(key string) bool { return load.get(key).given() }) {
		var err error
		e.Peak, err = e.Workload.Peak(e.Warmup, e.Requests)
		load.check(err)
	}
}

func readCosts(f field, network *topology.Network) *experiment.Costs {
	if !f.given() {
		return nil
	}
	f.section("storage", "node", "transit", "link")
	checkDecimalList(f.get("link"))
	traffic := func(f field) float64 { return parsed(f, units.TrafficPrice) }
	costs := &experiment.Costs{
		Storage: parsed(f.get("storage"), units.StoragePrice), Node: within(f.get("node"), parsed(f.get("node"), units.Money), 0, maxPrice), Transit: traffic(f.get("transit")),
		Links: readEach(f.get("link"), max(1, network.Layers-1), "lower layer", traffic),
	}
	if node, shared := network.SharedByLayers(func(int) bool { return true }); shared && differ(costs.Links) {
		f.get("link").fail("routes meet %q at different layers, so a list by layer is ambiguous: give one price", network.Nodes[node].Name)
	}
	return costs
}
