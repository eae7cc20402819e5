package experiment

import "slices"

// Costs is what things cost in a month, in any one currency.
type Costs struct {
	// Storage is for a byte of capacity, and Node for a node that has any.
	Storage, Node float64
	// Transit is for a bit a second from the origin, at the peak. Links is for one over any other
	// link, by the layer below it.
	Transit float64
	Links   []float64
}

// PricesTraffic reports whether a bit a second costs anything.
func (c *Costs) PricesTraffic() bool { return c != nil && (c.Transit > 0 || slices.Max(c.Links) > 0) }

// Link is the price of a bit a second from a node of a layer to another node.
func (c *Costs) Link(layer int) float64 { return c.Links[min(layer, len(c.Links))-1] }

// IsMetered reports whether the answers include bits a second.
func (e *Experiment) IsMetered() bool { return e.Peak.Bits > 0 }
