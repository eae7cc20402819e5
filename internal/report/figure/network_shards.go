package figure

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachenet/cachenet/internal/result/palette"
)

// A Shard is an arc round its node, as long as its Share of the node's lookups.
type Shard struct {
	Share float64
	Down  bool
}

// ShardMark is the mark of a Shard.
func ShardMark(down bool) Style {
	if down {
		return Style{Mark: Line, Color: palette.Alarm}
	}
	return Style{Mark: Line, Color: palette.Ink}
}

// reach is the radius of a node with its arcs.
func (n Network) reach(s sheet, node int) vg.Length {
	if len(n.Nodes[node].Shards) == 0 {
		return n.radius(s, node)
	}
	return 1.32 * n.radius(s, node)
}

func (n Network) drawShards(s sheet) {
	const stepDegrees = 6
	for i, node := range n.Nodes {
		centre, radius, start := s.at(n.Map.Nodes[i].Vec), n.radius(s, i), 90.0
		for _, shard := range node.Shards {
			span := 360 * shard.Share
			gap := min(7, span/4)
			steps := math.Ceil(span / stepDegrees)
			var arc vg.Path
			arc.Move(toward(centre, start-gap, 1.22*radius))
			for step := 1.0; step <= steps; step++ {
				arc.Line(toward(centre, start-gap-(span-2*gap)*step/steps, 1.22*radius))
			}
			stroke(s.Canvas, draw.LineStyle{Color: ShardMark(shard.Down).Color, Width: 0.18 * radius}, arc)
			start -= span
		}
	}
}
