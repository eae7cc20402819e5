package scenario

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/document"
)

// graph is a map on its way to being a network.
type graph struct {
	*topology.Map
	nodes   directory
	origins []topology.Attachment
	// linkDelay and linkBandwidth are for the links that state none.
	linkDelay     time.Duration
	linkBandwidth int64
}

func (l *loader) readGraph(f field, failover topology.Failover) *topology.Network {
	f.idle("on a graph, whose routes decide it", "layers", "arity")
	f.oneOf("file", "links")
	f.oneOf("file", "nodes")
	byHops := word(f.get("routing").or("delay"), "delay", "hops") == "hops"
	g := &graph{linkDelay: topology.UnknownDelay}
	if delay := forAllLinks(f.get("delay")); delay.given() {
		g.linkDelay = delay.delay()
	}
	g.linkBandwidth = forAllLinks(f.get("bandwidth")).bandwidth()
	if f.get("file").given() {
		g.Map = l.readMap(f)
	} else {
		g.Map = new(topology.Map)
		g.readInline(f)
	}
	if !f.ok() {
		return nil
	}
	for _, note := range g.Tidy(g.linkDelay) {
		f.note("%s", note)
	}
	for i := range g.Links {
		g.Links[i].Bandwidth = cmp.Or(g.Links[i].Bandwidth, g.linkBandwidth)
	}
	g.nodes = nodeDirectory(g.Nodes)
	g.readOrigins(f.get("origins"))
	routing := topology.Routing{Origins: g.origins, Clients: g.readEdges(f.get("edges")), ByHops: byHops}
	routing.Cooperates = l.cooperates()
	routing.Spares = routing.Cooperates || failover == topology.Reroute
	if !f.ok() {
		return nil
	}
	network, notes, err := g.Route(routing)
	f.get("edges").check(err)
	for _, note := range notes {
		f.note("%s", note)
	}
	return network
}

func forAllLinks(f field) field {
	if f.is(document.List) {
		f.refuse("a graph takes one value, for the links that state none: give the others in links, or in the map")
		f.value = nil
	}
	return f
}

func (g *graph) readInline(f field) {
	if !f.get("links").given() && !f.get("nodes").given() {
		f.get("file").fail("is missing: a graph needs a map in file, or else nodes and links")
	}
	if nodes := f.get("nodes"); nodes.given() && !nodes.is(document.List) {
		nodes.fail("a graph takes a list of nodes, such as [a, b] or [{name: a, capacity: 100}]")
	}
	g.nodes = newDirectory("in topology.nodes", nil)
	for _, entry := range f.get("nodes").items() {
		g.readNode(entry)
	}
	f.blind = !f.ok()
	links := f.get("links").items()
	if len(links) > topology.MaxMapLinks {
		f.get("links").fail("%d links are past the limit of %d: give fewer", len(links), topology.MaxMapLinks)
		return
	}
	for _, entry := range links {
		g.readLink(entry, !f.get("nodes").given())
	}
	if len(g.Nodes) == 0 {
		f.get("links").fail("the graph has no nodes: add links such as {from: a, to: origin}")
	}
}

func (g *graph) readNode(entry field) {
	name := entry
	if entry.is(document.Map) {
		name = entry.section("name", "capacity", "shards", "latitude", "longitude").get("name").need("name: dslam-1")
	}
	if _, taken := g.nodes.lookup(name.text()); taken && name.given() {
		name.refuse("%s is listed twice (letter case does not tell names apart): rename one", quote(name.value))
	}
	g.add(name)
	if latitude, longitude := entry.get("latitude"), entry.get("longitude"); latitude.given() || longitude.given() {
		g.Nodes[len(g.Nodes)-1].Place = &topology.Coordinates{
			Latitude:  latitude.need("latitude: 52.5").number(-90, 90),
			Longitude: longitude.need("longitude: 13.4").number(-180, 180),
		}
	}
}

func (g *graph) add(f field) {
	name := f.label()
	if topology.IsReserved(name) {
		f.refuse("%q is the name of one of the lab's own roles: rename the node (a link to origin needs no entry in nodes)", name)
	} else if len(g.Nodes) == topology.MaxMapNodes {
		f.fail("the graph is past the limit of %d nodes: give fewer", topology.MaxMapNodes)
	}
	g.nodes.index[strings.ToLower(name)] = len(g.Nodes)
	g.nodes.names = append(g.nodes.names, name)
	g.Nodes = append(g.Nodes, topology.Node{Name: name})
}

// readLink takes {from: a, to: b, delay: 1ms, bandwidth: 10Gbit} or [a, b, 1ms, 10Gbit]. Either end may be the origin.
func (g *graph) readLink(entry field, addsNodes bool) {
	parts := entry.items()
	if entry.is(document.Map) {
		entry.section("from", "to", "delay", "bandwidth")
		parts = []field{entry.get("from").need("from: a"), entry.get("to").need("to: b"), entry.get("delay"), entry.get("bandwidth")}
	} else if len(parts) < 2 || len(parts) > 4 {
		entry.refuse("%s is not a link: write {from: a, to: b, delay: 1ms} or [a, b, 1ms]", quote(entry.value))
		return
	}
	link := topology.Link{Delay: topology.UnknownDelay}
	if len(parts) > 2 && parts[2].given() {
		link.Delay = parts[2].delay()
	}
	if len(parts) > 3 {
		link.Bandwidth = parts[3].bandwidth()
	}
	var ends []int
	for _, end := range parts[:2] {
		if end.says(topology.Origin) {
			continue
		}
		if _, known := g.nodes.lookup(end.text()); !known && addsNodes {
			g.add(end)
		}
		ends = append(ends, g.nodes.find(end))
	}
	switch len(ends) {
	case 0:
		entry.refuse("joins the origin to itself: name a node at one end")
	case 1:
		g.attach(entry, topology.Attachment{Node: ends[0], Delay: link.Delay, Bandwidth: link.Bandwidth})
	default:
		link.A, link.B = ends[0], ends[1]
		g.Links = append(g.Links, link)
	}
}

func (g *graph) attach(f field, link topology.Attachment) {
	if slices.ContainsFunc(g.origins, func(origin topology.Attachment) bool { return origin.Node == link.Node }) {
		f.fail("this node has an origin already: keep one")
	}
	if link.Delay == topology.UnknownDelay {
		link.Delay = max(g.linkDelay, 0)
	}
	link.Bandwidth = cmp.Or(link.Bandwidth, g.linkBandwidth)
	g.origins = append(g.origins, link)
}

func (g *graph) readOrigins(f field) {
	for _, entry := range f.items() {
		node, delay := entry, topology.UnknownDelay
		if entry.is(document.Map) {
			node = entry.section("node", "delay", "bandwidth").get("node").need("node: a")
		}
		if entry.get("delay").given() {
			delay = entry.get("delay").delay()
		}
		g.attach(entry, topology.Attachment{Node: g.nodes.find(node), Delay: delay, Bandwidth: entry.get("bandwidth").bandwidth()})
	}
	if len(g.origins) == 0 {
		hub := g.Hub()
		g.attach(f, topology.Attachment{Node: hub, Delay: topology.UnknownDelay})
		f.note("the origin is attached to %q, the node with the most links: topology.origins chooses others", g.Nodes[hub].Name)
		if reached := len(g.Reachable(g.origins)); 2*reached < len(g.Nodes) {
			f.warn("the map falls apart, and only %d of its %d nodes reach the origin: check with `cachenet validate` how it is read, "+
				"or name the parts that you mean in topology.origins", reached, len(g.Nodes))
		}
	}
}

func (g *graph) readEdges(f field) []int {
	if !f.given() && g.IsTree(g.origins) {
		f = f.or("leaves")
	}
	switch f = f.or("all"); {
	case f.says("all"):
		return g.Reachable(g.origins)
	case f.says("leaves"):
		leaves := g.Leaves(g.origins)
		if len(leaves) == 0 {
			f.fail("no node has just one link: write all, or list the nodes")
		}
		return leaves
	case slices.ContainsFunc(f.items(), func(item field) bool { return !item.is(document.Scalar) }):
		f.refuse("names the nodes that have clients: a graph's links go under links")
		return nil
	}
	return g.nodes.findAll(f)
}
