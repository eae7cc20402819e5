package report

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/topology/layout"
	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// These say in a word what a fault does: to a member that it takes away, to an origin that still answers, and to a link.
var (
	downWords   = map[fault.Kind]string{fault.Kill: "killed", fault.Pause: "paused", fault.Isolate: "isolated"}
	ailingWords = map[fault.Kind]string{fault.Fail: "failing", fault.Slow: "slow"}
	linkWords   = map[fault.Kind]string{fault.Partition: "cut", fault.Loss: "lossy", fault.Delay: "delayed", fault.Bandwidth: "capped"}
)

// befell words the first of some kinds of fault that a member met, if it met any.
func befell(run *result.Run, member string, words map[fault.Kind]string) string {
	for _, f := range run.Faults {
		if word := words[fault.Kind(f.Do)]; word != "" && slices.Contains(f.Targets, member) {
			return word
		}
	}
	return ""
}

// faultyLinks finds the links that met a fault, among the network's own and the detours that were taken.
func faultyLinks(run *result.Run, network *topology.Network, sheet *layout.Map) (faulty []figure.LinkFault) {
	seen, sides := map[[2]string]bool{}, make([]fault.Fault, len(run.Faults))
	for i, f := range run.Faults {
		sides[i] = fault.Fault{Do: fault.Kind(f.Do), Targets: sitesOf(run, f.Targets), Peers: sitesOf(run, f.Peers)}
	}
	add := func(a, b string, unrouted bool) {
		if seen[[2]string{a, b}] {
			return
		}
		seen[[2]string{a, b}], seen[[2]string{b, a}] = true, true
		var words []string
		for _, f := range sides {
			if word := linkWords[f.Do]; word != "" && f.Between(a, b) {
				words = result.AppendNotes(words, word)
			}
		}
		if words == nil {
			return
		}
		if path, ok := sheet.Path(a, b); ok {
			if unrouted { // it is drawn straight, as the wire that it is
				path.Control = r2.Scale(0.5, r2.Add(path.From, path.To))
			}
			faulty = append(faulty, figure.LinkFault{Path: path, Word: strings.Join(words, ", ")})
		}
	}
	for r, route := range network.Routes {
		for position := range route.Hops {
			add(network.NameAt(r, position), network.NameAt(r, position+1), false)
		}
	}
	for _, link := range run.Links {
		if link.Requests > 0 {
			add(link.From, link.To, false)
		}
	}
	for _, link := range network.Links {
		add(network.Nodes[link.A].Name, network.Nodes[link.B].Name, true)
	}
	return faulty
}

// clientFaults says which edges' links to their clients met a fault, since the map has no clients.
func clientFaults(run *result.Run) (text string) {
	for _, f := range run.Faults {
		edges := f.Targets
		if slices.Contains(f.Targets, fault.Client) {
			edges = f.Peers
		} else if !slices.Contains(f.Peers, fault.Client) {
			continue
		}
		text += " The clients' link to " + plain.List(edges, 3) + " was " + linkWords[fault.Kind(f.Do)] + "."
	}
	return text
}
