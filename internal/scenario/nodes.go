package scenario

import (
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/document"
)

// directory finds names in any letter case.
type directory struct {
	// what says what the names are, as in "a node of the network".
	what  string
	names []string
	index map[string]int
	// groups has what some of the names stand for in a list.
	groups map[int][]int
}

func newDirectory(what string, names []string) directory {
	d := directory{what: what, names: names, index: make(map[string]int, len(names))}
	for i, name := range names {
		d.index[strings.ToLower(name)] = i
	}
	return d
}

func nodeNames(nodes []topology.Node) []string {
	names := make([]string, len(nodes))
	for i, node := range nodes {
		names[i] = node.Name
	}
	return names
}

func nodeDirectory(nodes []topology.Node) directory {
	return newDirectory("a node of the network", nodeNames(nodes))
}

// edgeDirectory gives the index of each edge's route.
func edgeDirectory(network *topology.Network) directory {
	names := make([]string, len(network.Routes))
	for route := range names {
		names[route] = network.SiteAt(route, 0)
	}
	return newDirectory("an edge of the network", names)
}

func (d directory) lookup(name string) (int, bool) {
	i, found := d.index[strings.ToLower(name)]
	return i, found
}

// find reads one name. It gives 0 for one that it refuses.
func (d directory) find(f field) int {
	text := f.text()
	i, found := d.lookup(text)
	if !found && f.full() {
		f.blind = true // a suggestion takes a search of all names
	}
	if f.sees() && !found && text != "" {
		f.refuse("%q is not %s: %s", shorten(text), d.what, suggestWord(text, d.names))
	}
	return i
}

// name reads one name, and gives it in the directory's own spelling.
func (d directory) name(f field) string {
	if !f.given() {
		return ""
	}
	if i := d.find(f); f.ok() {
		return d.names[i]
	}
	return ""
}

// findAll reads a list of names, or one text of names with commas between them.
func (d directory) findAll(f field) []int {
	items := f.items()
	if f.is(document.Scalar) {
		if _, whole := d.lookup(f.text()); !whole {
			items = nil
			for name := range strings.SplitSeq(f.text(), ",") {
				items = append(items, f.child(f.path, document.Text(name)))
			}
		}
	}
	if len(items) == 0 {
		f.fail("names nothing: list at least one name")
	}
	var found []int
	seen := map[int]bool{}
	for _, item := range items {
		for _, i := range d.members(d.find(item)) {
			if seen[i] {
				item.fail("%s is listed twice: keep one", quote(item.value))
			}
			found, seen[i] = append(found, i), true
		}
	}
	if !f.ok() {
		return nil
	}
	return found
}

func (d directory) members(name int) []int {
	if shards, isGroup := d.groups[name]; isGroup {
		return shards
	}
	return []int{name}
}

var selectorKeys = []string{"node", "nodes", "layer"}

// selected reads which nodes an entry of overrides picks.
func (d directory) selected(entry field, network *topology.Network) []int {
	entry.oneOf(selectorKeys...)
	for _, key := range []string{"node", "nodes"} {
		if entry.get(key).given() {
			return d.findAll(entry.get(key))
		}
	}
	if !entry.get("layer").given() {
		entry.fail("picks no node: add node, nodes or layer")
	}
	return nodesOfLayer(entry.get("layer"), network)
}

func nodesOfLayer(f field, network *topology.Network) []int {
	layer := f.ordinal(network.Layers)
	nodes := slices.DeleteFunc(indices(len(network.Nodes)), func(node int) bool { return network.Nodes[node].Layer != layer })
	if len(nodes) == 0 {
		f.fail("every node is met at a lower layer by some route: name the nodes instead")
	}
	return nodes
}

// overrides lists the entries of a section's overrides, which may set these keys.
func (f field) overrides(keys ...string) []field {
	entries := f.get("overrides").items()
	for _, entry := range entries {
		entry.section(slices.Concat(selectorKeys, keys)...)
		if !slices.ContainsFunc(keys, func(key string) bool { return entry.get(key).given() }) {
			entry.fail("changes nothing: add %s", choices(keys))
		}
	}
	return entries
}

func indices(count int) []int {
	all := make([]int, count)
	for i := range all {
		all[i] = i
	}
	return all
}
