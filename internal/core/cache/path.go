package cache

import "github.com/cachenet/cachenet/internal/sys/prefetch"

// Path is the nodes of one route, for a caller that has them all at hand.
type Path struct {
	stops []stop
	// deaf counts the nodes, from the edge, that have nothing to do once one above has stored an object.
	deaf int
	// takesAll is set where every node accepts every object.
	takesAll bool
	// homes is ServeLone's list of each request's bucket.
	homes []uint32
}

type stop struct {
	*store
	position int32
}

// NewPath takes a route's nodes by position, with nil for those that requests skip. It holds until one
// of them is flushed or reconfigured.
func NewPath(route int32, nodes []*Node) Path {
	p := Path{takesAll: true}
	for position, n := range nodes {
		if n == nil {
			continue
		}
		s := n.storeFor(route)
		p.takesAll = p.takesAll && n.rule.chooses == nil && n.config.Policy.Q == 1 && n.config.Policy.MaxObjectSize == 0 && s.plain && s.fullAt > 0
		if p.deaf == len(p.stops) && n.rule.yields && n.config.Policy.K < 2 {
			p.deaf++
		}
		p.stops = append(p.stops, stop{s, int32(position)})
	}
	return p
}

// Expect tells of an object that Serve will get a few calls from now. That saves time where the tables are large.
func (p *Path) Expect(object uint32) {
	for _, s := range p.stops {
		prefetch.One(s.bucket(object))
	}
}

// Serve takes a request up from the edge and its reply down again, and returns how many nodes missed:
// the position of the server, unless some are skipped. The reply starts as the origin's. Serve does
// what Lookup and Deliver do at each node, less the calls that change nothing.
func (p *Path) Serve(r *Request, reply *Reply) int {
	missed, object := len(p.stops), r.Object
	for i := range p.stops {
		s := p.stops[i].store
		if at := s.find(object); at != 0 {
			missed, r.Position, reply.Flags = i, p.stops[i].position, flagFromCache
			if s.plain {
				s.order.hit(at, r)
			} else {
				s.node.serve(s, at, r, reply)
			}
			break
		}
	}
	for i := missed - 1; i >= 0; i-- {
		s := p.stops[i]
		r.Position = s.position
		if p.takesAll || s.node.accepts(s.store, r, reply) {
			s.put(r, reply.Size)
			if i <= p.deaf {
				break
			}
		}
	}
	return missed
}
