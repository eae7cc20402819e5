package cache

// Path is the nodes of one route, for a caller that has them all at hand.
type Path struct {
	nodes []*Node
	// deaf counts the nodes, from the edge, that have nothing to do once one above has taken a reply.
	deaf int
}

// NewPath lists a route's nodes, edge first. It holds until one of them is reconfigured.
func NewPath(nodes []*Node) Path {
	p := Path{nodes: nodes}
	for p.deaf < len(nodes) && nodes[p.deaf].rule.yields && nodes[p.deaf].config.Policy.K < 2 {
		p.deaf++
	}
	return p
}

// Serve takes a request up from the edge and its reply down again, and returns the position of the
// server. The reply starts as the origin's. Serve does what Lookup and Deliver do at each node, less
// the calls that change nothing.
func (p *Path) Serve(r *Request, reply *Reply) int {
	nodes, source := p.nodes, 0
	for ; source < len(nodes); source++ {
		n := nodes[source]
		s := n.storeFor(r.Route)
		if at := s.find(r.Object); at != 0 {
			r.Position, reply.Note = int32(source), noteFromCache
			n.serve(s, at, r, reply)
			break
		}
	}
	for position := source - 1; position >= 0; position-- {
		n := nodes[position]
		s := n.storeFor(r.Route)
		if r.Position = int32(position); n.accepts(s, r, reply) {
			s.put(r, reply.Size)
			if position <= p.deaf {
				break
			}
		}
	}
	return source
}
