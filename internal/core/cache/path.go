package cache

import (
	"github.com/cachenet/cachenet/internal/sys/prefetch"
)

// Path is the nodes of one route, for a caller that has them all at hand.
type Path struct {
	stores []*store
	// deaf counts the nodes, from the edge, that have nothing to do once one above has stored an object.
	deaf int
	// takesAll is set where every node accepts every object.
	takesAll bool
	// homes is ServeLone's list of each request's bucket.
	homes []uint32
}

// NewPath takes a route's nodes, edge first. It holds until one of them is flushed or reconfigured.
func NewPath(route int32, nodes []*Node) Path {
	p := Path{stores: make([]*store, len(nodes)), takesAll: true}
	for position, n := range nodes {
		s := n.storeFor(route)
		p.stores[position] = s
		p.takesAll = p.takesAll && n.rule.chooses == nil && n.config.Policy.Q == 1 && n.config.Policy.MaxObjectSize == 0 && s.plain && s.fullAt > 0
		if p.deaf == position && n.rule.yields && n.config.Policy.K < 2 {
			p.deaf++
		}
	}
	return p
}

// Expect tells of an object that Serve will get a few calls from now. That saves time where the tables are large.
func (p *Path) Expect(object uint32) {
	for _, s := range p.stores {
		prefetch.One(s.bucket(object))
	}
}

// Serve takes a request up from the edge and its reply down again, and returns the position of the
// server. The reply starts as the origin's. Serve does what Lookup and Deliver do at each node, less
// the calls that change nothing.
func (p *Path) Serve(r *Request, reply *Reply) int {
	source, object := len(p.stores), r.Object
	for position, s := range p.stores {
		if at := s.find(object); at != 0 {
			source, r.Position, reply.Flags = position, int32(position), flagFromCache
			if s.plain {
				s.order.hit(at, r)
			} else {
				s.node.serve(s, at, r, reply)
			}
			break
		}
	}
	for position := source - 1; position >= 0; position-- {
		s := p.stores[position]
		r.Position = int32(position)
		if p.takesAll || s.node.accepts(s, r, reply) {
			s.put(r, reply.Size)
			if position <= p.deaf {
				break
			}
		}
	}
	return source
}
