package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/report/figure"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
)

const (
	lookupsLegend = "On and off the path: the hit ratio, by whether the server is on the edge's route. " +
		"Stretch: the links crossed, over those to the origin and back."
	detoursLegend = " Detours: requests sent to a holder that no longer had the object."
	shardsLegend  = "Imbalance: the busiest shard's share of the lookups over its share of the capacity; 1 is even. " +
		"Then the hottest object, its share of the lookups, and the imbalance without it."
	// briefGroups is how many of the least even the one screen has.
	briefGroups = 4
)

// lookupsGrid is empty unless some policy leaves the routes. The legend goes with it.
func (s *study) lookupsGrid() (g grid, legend string) {
	if !s.Cooperates() {
		return g, ""
	}
	g, legend = grid{Header: []string{"policy", "on the path", "off the path", "stretch"}, Labels: 1}, lookupsLegend
	detours := len(s.leadsWith(func(run *result.Run) bool { return run.StaleDetours > 0 })) > 0
	if detours {
		g.Header, legend = append(g.Header, "detours"), legend+detoursLegend
	}
	for _, t := range s.trials {
		run := t.lead()
		row := cells(t.title(), share(run.OnPathHits), share(run.OffPathHits), fmt.Sprintf("%.3f", run.PathStretch))
		if detours {
			row = append(row, cell{Text: plain.Count(run.StaleDetours)})
		}
		g.Rows = append(g.Rows, row)
	}
	return g, legend
}

// shardsGrid has so many groups of each trial, the least even first.
func (s *study) shardsGrid(each int) grid {
	g := grid{Header: []string{"group", "busiest", "imbalance", "hot object", "its share", "without it"}, Labels: 2}
	if len(s.trials) > 1 {
		g.Header, g.Labels = slices.Insert(g.Header, 0, "policy"), 3
	}
	for _, t := range s.trials {
		groups := slices.SortedStableFunc(slices.Values(t.lead().Groups), func(a, b result.ShardGroup) int { return cmp.Compare(b.Imbalance, a.Imbalance) })
		for _, group := range groups[:min(len(groups), each)] {
			row := cells(t.title(), group.Name, cmp.Or(group.Busiest, absent), fmt.Sprintf("%.3f", group.Imbalance), absent, absent, absent)
			if hot := group.Hot; hot != nil {
				copy(row[4:], cells(fmt.Sprint(hot.ID), share(hot.Share), fmt.Sprintf("%.3f", hot.ImbalanceWithout)))
			}
			g.Rows = append(g.Rows, row[len(row)-len(g.Header):])
		}
		g.Omitted += max(0, len(groups)-each)
	}
	return g
}

func (s *study) printCooperation(term *terminal, verbose bool) {
	rows, groups := maxFewTrials+briefGroups, max(1, briefGroups/len(s.trials))
	if verbose {
		rows, groups = maxVerboseRows, maxVerboseRows
	}
	lookups, legend := s.lookupsGrid()
	printWithLegend(term, lookups.limit(rows), legend)
	printWithLegend(term, s.shardsGrid(groups).limit(rows), shardsLegend)
}

func (s *study) cooperationSection() *section {
	cooperation := &section{ID: "cooperation", Title: "Shards"}
	if lookups, legend := s.lookupsGrid(); len(lookups.Rows) > 0 {
		cooperation.Title = "Lookups"
		cooperation.add(nil, &card{Title: "Where the hits were, and how far the requests went", Grids: []grid{lookups.limit(maxPageRows)}, Caption: legend})
	}
	if shards := s.shardsGrid(maxOpenRows); len(shards.Rows) > 0 {
		cooperation.add(nil, &card{Title: "How evenly the shards were loaded", Wide: true, Grids: []grid{shards.limit(maxPageRows)}, Caption: shardsLegend})
	}
	return cooperation
}

// sameCapacities reports whether two trials had the same caches, whatever their lookups.
func (s *study) sameCapacities(a, b *trial) bool {
	first, second := a.lead().Network, b.lead().Network
	return first == second || max(first, second) < len(s.Networks) && slices.EqualFunc(s.Networks[first].Nodes, s.Networks[second].Nodes,
		func(x, y topology.Node) bool { return x.Capacity == y.Capacity })
}

// drawnLinks sums the two directions of each link where a lookup uses both, since they are drawn as one.
func drawnLinks(run *result.Run) (links []result.Link) {
	if run.Lookup == topology.OnPath {
		return run.Links
	}
	index := map[topology.Ends]int{}
	for _, link := range run.Links {
		if at, found := index[topology.Ends{From: link.To, To: link.From}]; found {
			links[at].Requests, links[at].Bits = links[at].Requests+link.Requests, max(links[at].Bits, link.Bits)
		} else {
			index[link.Ends()], links = len(links), append(links, link)
		}
	}
	return links
}

// withShards draws a group's servers. It is crossed out only if faults took them all.
func withShards(node figure.Node, run *result.Run, group *result.ShardGroup, traffic map[string]result.Traffic) figure.Node {
	down := 0
	for shard := range group.Shards {
		name := topology.ShardName(group.Name, shard)
		word := befell(run, name, downWords)
		if word != "" {
			down, node.Down = down+1, word
		}
		if group.Lookups > 0 {
			node.Shards = append(node.Shards, figure.Shard{Share: traffic[name].Lookups / group.Lookups, Down: word != ""})
		}
	}
	if down < group.Shards {
		node.Down = ""
	}
	return node
}

func withShardKeys(keys []figure.Key, nodes []figure.Node) []figure.Key {
	for _, node := range nodes {
		for _, shard := range node.Shards {
			keys = withKey(keys, "a shard's part of the lookups", figure.ShardMark(false))
			if shard.Down {
				keys = withKey(keys, "a shard that was down", figure.ShardMark(true))
			}
		}
	}
	return keys
}

// sitesOf replaces the names of shards with those of their groups.
func sitesOf(run *result.Run, members []string) []string {
	sites := slices.Clone(members)
	for _, group := range run.Groups {
		for shard := range group.Shards {
			if at := slices.Index(sites, topology.ShardName(group.Name, shard)); at >= 0 {
				sites[at] = group.Name
			}
		}
	}
	return sites
}
