package layout

import (
	"math"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// placeServers puts each group's shards in a circle that fills the spot of their site.
func (m *Map) placeServers(network *topology.Network) {
	for i, node := range network.Nodes {
		site := m.index[node.Site()]
		spot := m.Nodes[site]
		if first, end := network.Shards(i); end-first > 1 {
			half := math.Pi / float64(end-first)
			orbit := spot.Radius / (1 + math.Sin(half))
			spot = Spot{polar(spot.Vec, orbit, 2*half*float64(i-first)), 0.9 * orbit * math.Sin(half)}
		}
		m.Servers, m.index[node.Name] = append(m.Servers, spot), site
	}
}

// Site is the spot of a named node, or of its group.
func (m *Map) Site(name string) Spot { return m.Nodes[m.index[name]] }
