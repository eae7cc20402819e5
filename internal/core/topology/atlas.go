package topology

import "slices"

// A course is a sequence of sites: an edge's route, a detour round a fault, or the way to an owner or
// a holder. A path is a course with one server for each site. A request starts on the path of its
// course's first shards, and each sender switches it to the path that has the server that it picks.

// Atlas numbers a network's paths, and picks among them. The simulator and every member of a lab draw
// the same one from the same network.
type Atlas struct {
	// Network has every path, for tags and counts.
	*Network
	// Courses has the courses as its paths, for Steer and for the caches' views.
	Courses *Network

	plain    bool
	courses  []course
	courseOf []int32
	// groups is by a group's first node.
	groups []*Rendezvous
	cooperation
}

// course numbers its paths as a numeral with a digit for each position, which is the shard there.
type course struct {
	// path has the numeral 0, and the others follow each other from second on.
	path, second int
	// strides has each digit's worth, and last the number of paths.
	strides []int
}

// NewAtlas takes a network with the detours that Steer has found so far.
func NewAtlas(n *Network) *Atlas {
	a := &Atlas{Courses: n.WithDetours(n.Detours), plain: n.IsPlain()}
	a.Network = a.Courses
	if n.Lookup != OnPath {
		a.chartCooperation()
	}
	if !n.HasShards() {
		return a
	}
	a.Network, a.groups = n.WithDetours(nil), make([]*Rendezvous, len(n.Nodes))
	for first, end := range n.Groups {
		var shards []int
		for node := first; node < end; node++ {
			shards = append(shards, node)
		}
		a.groups[first] = n.Rendezvous(shards)
	}
	for edge := range n.Routes {
		a.courseOf = append(a.courseOf, int32(edge))
	}
	a.Extend()
	return a
}

// IsPlain reports whether an edge's requests take one path, whatever their object.
func (n *Network) IsPlain() bool { return n.Lookup == OnPath && !n.HasShards() }

// IsPlain is that of the network, without the search.
func (a *Atlas) IsPlain() bool { return a.plain }

// Extend numbers the paths of the detours that Steer has added to Courses. The others keep their numbers.
func (a *Atlas) Extend() {
	for id := len(a.courses); a.groups != nil && id < a.Courses.Paths(); id++ {
		hops, edge := a.Courses.Path(id).Hops, a.Courses.EdgeOf(id)
		add := func(hops []Hop) {
			a.Detours, a.courseOf = append(a.Detours, Detour{Edge: edge, Route: Route{Hops: hops}}), append(a.courseOf, int32(id))
		}
		c := course{path: id, strides: []int{1}}
		if id >= len(a.Routes) {
			c.path = a.Paths()
			add(hops)
		}
		for position, hop := range hops {
			first, end := a.Shards(hop.Node)
			c.strides = append(c.strides, c.strides[position]*(end-first))
		}
		c.second = a.Paths()
		for numeral := 1; numeral < c.strides[len(hops)]; numeral++ {
			own := slices.Clone(hops)
			for position := range own {
				own[position].Node += c.digit(numeral, position)
			}
			add(own)
		}
		a.courses = append(a.courses, c)
	}
}

func (c *course) digit(numeral, position int) int {
	return numeral % c.strides[position+1] / c.strides[position]
}

// with returns the path that has another shard at one position.
func (c *course) with(path, position, shard int) int {
	numeral := 0
	if path != c.path {
		numeral = path - c.second + 1
	}
	numeral += (shard - c.digit(numeral, position)) * c.strides[position]
	if numeral == 0 {
		return c.path
	}
	return c.second + numeral - 1
}

// CourseOf is the course that a path follows.
func (a *Atlas) CourseOf(path int) int {
	if a.groups == nil {
		return path
	}
	return int(a.courseOf[path])
}

// PathOf is the path on which a course's requests start.
func (a *Atlas) PathOf(course int) int {
	if a.groups == nil {
		return course
	}
	return a.courses[course].path
}

// View is the route that the cache at a position of a path takes a request to be on.
func (a *Atlas) View(path, position int) int32 {
	switch {
	case !a.Lookup.Hashes():
		return int32(a.CourseOf(path))
	case a.Detour(path) != nil && a.Detour(path).Target == position:
		return OwnersPart
	}
	return LocalPart
}

// Try is offered places, the best first, until it takes one. The functions that call it report whether it did.
type Try func(Entry) (taken bool)

// Reach offers the servers of one position of a path, an object's owner first.
func (a *Atlas) Reach(at Entry, object uint32, try Try) bool {
	hops := a.Path(at.Route).Hops
	if a.groups == nil || at.Position == len(hops) || a.Nodes[hops[at.Position].Node].Group == "" {
		return try(at)
	}
	c := &a.courses[a.courseOf[at.Route]]
	first := a.Path(c.path).Hops[at.Position].Node
	_, taken := a.groups[first].Find(object, func(shard int) bool {
		return try(Entry{Route: c.with(at.Route, at.Position, shard-first), Position: at.Position})
	})
	return taken
}

// Enter offers the places where a client can hand in a request, for one of Entries or a Way's course.
func (a *Atlas) Enter(door Entry, object uint32, try Try) bool {
	switch {
	case !a.Lookup.Hashes():
		return a.Reach(Entry{Route: a.PathOf(door.Route), Position: door.Position}, object, try)
	case door.Position == 0:
		return try(Entry{Route: a.hashedEntry(door.Route, object)})
	case door.Position == 1: // the edge is out of reach, and the client does its work
		return a.toOwners(door.Route, object, try)
	}
	return false
}

// Onward offers the places where a miss can go, the origin last. Under Nearest, holds says whether a
// node that is up has the object. The one place that is no further on is the edge itself, as the next owner.
func (a *Atlas) Onward(at Entry, object uint32, holds func(node int) bool, try Try) bool {
	switch {
	case !a.Chooses(at):
	case a.Lookup == Nearest:
		at.Route = a.toNearest(at.Route, holds)
	default:
		return a.toOwners(a.EdgeOf(at.Route), object, try)
	}
	hops := a.Path(at.Route).Hops
	for at.Position++; at.Position < len(hops); at.Position++ {
		if !hops[at.Position].Passes && a.Reach(at, object, try) {
			return true
		}
	}
	return try(at)
}
