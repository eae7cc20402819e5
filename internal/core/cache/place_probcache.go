package cache

// targetWindow is ProbCache's T_tw.
const targetWindow = 10

// probCache is Psaras et al.'s ProbCache in the form that Icarus gives it. It stores with
// probability S / (T_tw · C) · (x/c)^c, where c counts the caches on the way down, the server among
// them, x is this one's place below the server, and S/C is RouteView.PathRoom.
func probCache(p *Placer, r *Request, arrived arrival) bool {
	view := p.view(r.Route)
	x := int32(arrived.Flags&passedMask) + 1
	c := x + view.CachesBelow
	if arrived.Flags&flagFromCache != 0 {
		c++
	}
	probability, ratio := view.PathRoom/targetWindow, float64(x)/float64(c)
	for range c {
		probability *= ratio
	}
	return p.rng.chance(probability)
}
