package scenario

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/scenario/document"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

var (
	faultSettings = []string{"loss", "delay", "jitter", "bandwidth", "errors", "objects"}
	faultKeys     = slices.Concat([]string{"do", "at", "for", "node", "nodes", "layer", "share", "link", "between"}, faultSettings)
	faultKinds    = []fault.Kind{
		fault.Kill, fault.Pause, fault.Flush, fault.Isolate, fault.Purge,
		fault.Partition, fault.Loss, fault.Delay, fault.Bandwidth, fault.Slow, fault.Fail,
	}
)

// ParseFault reads a fault from words such as "do=kill", "node=l2-0" and "for=3s". The keys are
// those of an entry of a scenario's faults.
func ParseFault(keyValues []string, network *topology.Network, seed uint64) (fault.Fault, error) {
	f := new(reader).root(&document.Value{Kind: document.Map})
	for _, text := range keyValues {
		key, value, err := parseAssignment(text)
		if err != nil {
			return fault.Fault{}, err
		}
		if f.get(key).given() {
			f.get(key).fail("is given twice: keep one")
		}
		f.value.Put(key, value)
	}
	read := newFaultReader(network, seed, math.MaxUint32).read(f)
	return read, f.err()
}

type faultReader struct {
	network *topology.Network
	seed    uint64
	// objects is the highest id that a purge may name.
	objects int
	// members are the nodes, in the network's order, and then the other roles.
	members directory
}

func newFaultReader(network *topology.Network, seed uint64, objects int) faultReader {
	names := append(nodeNames(network.Nodes), topology.Origin, fault.Controller, fault.Client, fault.Bus)
	members := newDirectory("a node or a role of the lab", names).withGroups(network)
	members.index["nats"] = members.index[fault.Bus]
	return faultReader{network, seed, objects, members}
}

func (r faultReader) read(f field) fault.Fault {
	f.section(faultKeys...)
	read := fault.Fault{Do: word(f.get("do").need("do: kill"), faultKinds...), At: f.get("at").moment(), For: f.get("for").span()}
	f.oneOf("node", "nodes", "layer", "link", "between")
	f.oneOf("node", "nodes", "share", "link", "between")
	switch read.Do {
	case "":
		return read
	case fault.Kill, fault.Pause, fault.Isolate:
		read.Targets = r.targets(f, topology.Origin, fault.Bus, fault.Controller)
	case fault.Flush:
		read.Targets = r.targets(f)
	case fault.Purge:
		read.Targets, read.Objects = []string{topology.Origin}, readPurged(f.get("objects"), r.objects)
		if aim := aimOf(f); aim.given() {
			aim.fail("a purge reaches every cache: remove it, or use flush to empty some")
		}
		f.idle("on a purge", "for")
		read.For = workload.Moment{}
	case fault.Slow, fault.Fail:
		read.Targets = []string{topology.Origin}
		if aim := aimOf(f); aim.given() && !aim.says(topology.Origin) {
			aim.fail("%s acts on the origin only: remove it, or use delay or loss on a cache's links", read.Do)
		}
	default:
		read.Targets, read.Peers = r.sides(f)
	}
	readSettings(f.apart(), &read)
	return read
}

// aimOf finds the key that says where a fault strikes.
func aimOf(f field) field {
	for _, key := range []string{"link", "between", "share", "layer", "nodes"} {
		if f.get(key).given() {
			return f.get(key)
		}
	}
	return f.get("node")
}

// targets reads the members that a fault is aimed at: caches, or these roles.
func (r faultReader) targets(f field, roles ...string) []string {
	switch aim := aimOf(f); {
	case f.get("link").given() || f.get("between").given():
		aim.fail("%s acts on nodes, not links: write node, nodes, layer or share", f.get("do").value)
		return nil
	case f.get("layer").given() || f.get("share").given():
		return r.picked(f)
	default:
		return r.named(aim.wary().need("node: "+r.network.Nodes[0].Name), roles...)
	}
}

func (r faultReader) named(f field, roles ...string) []string {
	var names []string
	if !f.given() {
		return nil
	}
	for _, member := range r.members.findAll(f) {
		name := r.members.names[member]
		if member >= len(r.network.Nodes) && !slices.Contains(roles, name) {
			f.fail("this fault cannot act on the %s: name %s", name, choices(append([]string{"a cache"}, roles...)))
		}
		names = append(names, name)
	}
	return names
}

// picked reads a layer, a share of the nodes, or a share of a layer.
func (r faultReader) picked(f field) []string {
	nodes := indices(len(r.network.Nodes))
	if f.get("layer").given() {
		nodes = nodesOfLayer(f.get("layer"), r.network)
	}
	if share := f.get("share").positiveShare(); share > 0 && f.ok() {
		// The path tells one fault's draw from the next one's.
		stream := fnv.New64a()
		stream.Write([]byte(f.path))
		rand.New(rand.NewPCG(r.seed, stream.Sum64())).Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
		nodes = nodes[:max(1, int(math.Round(share*float64(len(nodes)))))]
		slices.Sort(nodes)
	}
	names := make([]string, len(nodes))
	for i, node := range nodes {
		names[i] = r.network.Nodes[node].Name
	}
	return names
}

// sides reads the two groups that a link fault lies between.
func (r faultReader) sides(f field) (near, far []string) {
	roles := []string{topology.Origin, fault.Client}
	switch link, between := f.get("link"), f.get("between"); {
	case link.given():
		servers := r.named(link, roles...)
		ends := slices.Compact(r.sitesOf(servers))
		if len(ends) != 2 {
			link.fail("a link has two ends: write [%s, %s]", r.network.SiteAt(0, 0), r.network.SiteAt(0, 1))
			return nil, nil
		}
		if !r.carriesRequests(ends[0], ends[1]) {
			link.fail("no route goes straight from %q to %q or back, so the fault would do nothing: name two neighbours, or use between", ends[0], ends[1])
		}
		split := slices.Index(r.sitesOf(servers), ends[1])
		return servers[:split:split], servers[split:]
	case between.given():
		groups := between.items()
		if len(groups) != 2 {
			between.fail("takes two groups: write [[a, b], [c, origin]]")
			return nil, nil
		}
		near, far = r.named(groups[0], roles...), r.named(groups[1], roles...)
		if both := len(near) - len(without(near, far)); both > 0 {
			between.fail("the groups overlap in %s: put each in one", words.Counted(both, "name"))
		}
		return near, far
	case !aimOf(f).given():
		f.fail("%s needs a place: add link, between, node, nodes, layer or share", f.get("do").value)
	}
	near = r.targets(f, roles...)
	far = without(append(nodeNames(r.network.Nodes), topology.Origin), near)
	if len(far) == 0 && f.sees() {
		aimOf(f).fail("nobody is left on the far side: name fewer, or use between")
	}
	return near, far
}

// sitesOf replaces the name of each shard with its group's.
func (r faultReader) sitesOf(members []string) []string {
	sites := slices.Clone(members)
	for i, name := range sites {
		if node, _ := r.members.lookup(name); node < len(r.network.Nodes) {
			sites[i] = r.network.SiteOf(node)
		}
	}
	return sites
}

func without(names, others []string) []string {
	excluded := newDirectory("", others)
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		_, found := excluded.lookup(name)
		return found
	})
}

func (r faultReader) carriesRequests(a, b string) bool {
	if r.network.Reroutes() {
		wiring := r.network.Wiring()
		if wiring.Declares(topology.Ends{From: a, To: b}) || wiring.Declares(topology.Ends{From: b, To: a}) {
			return true
		}
	}
	for route := range r.network.Routes {
		below := fault.Client
		for position := range len(r.network.Routes[route].Hops) + 1 {
			above := r.network.SiteAt(route, position)
			if below == a && above == b || below == b && above == a {
				return true
			}
			below = above
		}
	}
	return false
}

func readSettings(f field, read *fault.Fault) {
	var used []string
	switch read.Do {
	case fault.Purge:
		used = []string{"objects"}
	case fault.Loss:
		used, read.Probability = []string{"loss"}, f.get("loss").need("loss: 5%").positiveShare()
	case fault.Fail:
		used, read.Probability = []string{"errors"}, f.get("errors").orQuietly("1").positiveShare()
	case fault.Bandwidth:
		bandwidth := f.get("bandwidth").need("bandwidth: 10Mbit")
		used, read.BytesPerSecond = []string{"bandwidth"}, within(bandwidth, parsed(bandwidth, units.Bandwidth), 1, maxCapacity)
	case fault.Delay, fault.Slow:
		used, read.Delay = []string{"delay"}, f.get("delay").delay()
		if read.Do == fault.Delay {
			used, read.Jitter = append(used, "jitter"), f.get("jitter").delay()
		}
		if read.Delay+read.Jitter == 0 {
			f.get("delay").fail("is missing or 0: give a time, as in delay: 50ms")
		}
	}
	for _, key := range without(faultSettings, used) {
		if f.get(key).given() {
			f.get(key).fail("%s takes no %s: remove it, or add a second fault for it", read.Do, key)
		}
	}
}
