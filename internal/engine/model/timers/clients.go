package timers

import "github.com/cachenet/cachenet/internal/core/workload"

// Demand is synthetic traffic.
type Demand struct {
	Classes []Class
	// Member gives the object that stands for a class in one of its Turns, and writes that object's
	// share of all requests at each edge.
	Member func(class, turn int, rates []float64) (object uint32, size int64)
}

// Turns is how many objects stand for a class, one after the other. They should be spread evenly
// over it, in order, so that together they ask as the class does.
const Turns = 32

// object is where a class's object has got to, between two rounds.
type object struct {
	slots []slot
	// waits has the time until each edge's next request, in units of its mean gap.
	waits []float64
	gaps  workload.Gaps
	history
}

func (n *network) newObjects(classes int) []object {
	objects := make([]object, classes)
	for class := range objects {
		o := object{slots: make([]slot, len(n.stores)), gaps: workload.NewGaps(class)}
		for _, law := range n.Arrivals {
			o.waits = append(o.waits, o.gaps.First(law))
		}
		if n.Lives != nil {
			o.dates = make([]date, len(n.Configs))
		}
		objects[class] = o
	}
	return objects
}

// clients sends the requests for one object.
type clients struct {
	*object
	laws  []workload.Arrivals
	rates []float64
	next  agenda
}

func (n *network) newClients() *clients {
	return &clients{laws: n.Arrivals, rates: make([]float64, len(n.Arrivals)), next: newAgenda(len(n.Arrivals))}
}

// resume starts at time 0, at the rates that have been written.
func (c *clients) resume(o *object) {
	c.object = o
	for edge, rate := range c.rates {
		if rate > 0 {
			c.next.book(int32(edge), o.waits[edge]/rate)
		}
	}
}

// take returns the next request.
func (c *clients) take() (at float64, edge int) {
	first := c.next.entries[0]
	c.next.putOff(first.at + c.gaps.Next(&c.laws[first.id])/c.rates[first.id])
	return first.at, int(first.id)
}

func (c *clients) putAside(now float64) {
	for _, e := range c.next.entries {
		c.waits[e.id] = (e.at - now) * c.rates[e.id]
	}
	c.next.clear()
}

// turnOf orders the turns so that any run of them is spread over a class, and so are those of one round.
func turnOf(class, round int) int { return (class*19 + round*13) % Turns }
