package timers

// An Itinerary has, by edge, the stops of the requests for some objects, where shards or a lookup make
// the way depend on the object.
type Itinerary [][]Stop

// Stop is a node that a request is sent to or, last of all, the origin.
type Stop struct {
	// Path is the one that the request is on by then, Member is who stands at its Position, and Column is the matrix's.
	Path, Position, Member, Column int
	// View is the route that the cache takes the request to be on.
	View int32
	// Looks is false where the node only sends the request on, and Sees where the reply goes round it.
	Looks, Sees bool
}

// addItineraries gives a tally a cell for each stop of each edge.
func (b *builder) addItineraries() {
	for edge := range b.Paths {
		stops := 0
		for _, itinerary := range b.Itineraries {
			stops = max(stops, len(itinerary[edge]))
		}
		b.addCells(edge, stops)
	}
	enters := make([]int, len(b.Paths))
	for edge := range enters {
		enters[edge] = edge
	}
	for _, itinerary := range b.Itineraries {
		t := &traffic{enters: enters, columns: make([]int, b.cells)}
		for edge, stops := range itinerary {
			t.ways = append(t.ways, b.wayOf(edge, stops))
			for step, stop := range stops {
				t.columns[b.firstCell[edge]+step] = stop.Column
			}
		}
		b.itineraries = append(b.itineraries, t)
	}
}

func (b *builder) wayOf(edge int, stops []Stop) way {
	origin := len(stops) - 1
	w := way{view: stops[0].View, firstCell: int32(b.firstCell[edge]), origin: int32(origin), hops: make([]hop, origin)}
	for step, stop := range stops[:origin] {
		h := hop{placer: b.placers[stop.Member], position: int32(stop.Position), store: none}
		if stop.Looks {
			h = b.hopAt(stop.Member, stop.View, user{route: int32(edge), position: h.position})
		}
		h.step, h.bypassed = int32(step), !stop.Sees
		w.hops[step] = h
	}
	return w
}

// trafficOf gives the ways that a class's requests take while nothing changes.
func (n *network) trafficOf(c *Class) *traffic {
	if n.itineraries == nil {
		return n.usual
	}
	return n.itineraries[c.Itinerary]
}
