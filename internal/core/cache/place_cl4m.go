package cache

// mostCentral picks the cache of highest betweenness below the server, and of equals the lowest
// (Chai et al., "Cache less for more"). That is the first one to exceed all that are below it.
func mostCentral(p *Placer, r *Request, arrived arrival) bool {
	view := p.view(r.Route)
	return arrived.Flags&flagTaken == 0 && (view.MostCentral || view.isLowest(r))
}
