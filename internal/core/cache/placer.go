package cache

import (
	"cmp"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// Placer is the half of a node that decides where objects go, whatever holds them. A Node puts it in
// front of a real store, and a model in front of timers.
type Placer struct {
	rule placement
	// custom is the node's instance of a custom placement.
	custom func(Delivery) bool
	rng    rng
	pinned objectSet
	// largest is the policy's LargestObject.
	largest int64
	config  Config
	// views has the configuration's, and then those of the detours.
	views []RouteView
}

// NewPlacer takes one of Plan's configurations.
func NewPlacer(config Config) *Placer {
	p := &Placer{rng: newRNG(config.Seed, config.Name)}
	p.adopt(config)
	return p
}

func (p *Placer) adopt(config Config) {
	p.views = append(slices.Clip(config.Views), p.views[len(p.config.Views):]...)
	p.config, p.rule, p.custom, p.pinned = config, *config.Policy.rule(), nil, newObjectSet(config.Pinned)
	p.largest = config.Policy.LargestObject()
	if p.rule.custom != nil {
		p.custom = p.rule.custom(siteOf(&p.config, config.Capacity, &p.rng, p.rule.parameters))
	}
}

// Answer starts the reply to a hit, and reports whether the node gives up its own copy.
func (p *Placer) Answer(r *Request, reply *Reply) (givesUp bool) {
	reply.Source, reply.Flags = r.Position, flagFromCache
	return p.rule.moves != nowhere && p.givesUp(r, reply)
}

// givesUp decides whether a hit moves the object down, and says so in the reply.
func (p *Placer) givesUp(r *Request, reply *Reply) bool {
	view := p.view(r.Route)
	if view.isLowest(r) || reply.Size > view.LargestMove || !p.winsCoin(reply.Flags) {
		reply.Flags |= flagKept
		return false
	}
	reply.Flags |= flagMoved
	return true
}

// winsCoin tosses the coin q for a reply with these flags, unless the placement exempts it.
func (p *Placer) winsCoin(flags uint64) bool {
	return p.rule.asOne && flags&flagFromCache != 0 || p.rng.chance(p.config.Policy.Q)
}

// arrival is what a placement sees of a reply.
type arrival struct {
	Size  int64
	Flags uint64
}

// Takes decides whether a cache stores the object of a reply, if it fits, and changes the reply for
// the nodes below. admitted is the word of the virtual caches.
func (p *Placer) Takes(r *Request, reply *Reply, admitted bool) bool {
	arrived := arrival{reply.Size, reply.Flags}
	reply.Flags++
	if p.rule.chooses != nil && !p.rule.chooses(p, r, arrived) {
		return false
	}
	reply.Flags = reply.Flags&^flagMoved | flagTaken
	if arrived.Size > p.largest {
		return false
	}
	// Where the server has tossed the coin for a move, its word stands: a refusal would lose the object.
	if arrived.Flags&flagMoved != 0 {
		return true
	}
	return (p.rule.moves == nowhere || arrived.Flags&flagKept == 0) && admitted && p.winsCoin(arrived.Flags)
}

// TakesPush reports whether a cache stores a pushed object, if it fits.
func (p *Placer) TakesPush(object uint32, size int64) bool {
	return size <= p.largest && (!p.rule.pins || p.pinned.has(object))
}

// PassesUp reports whether a push goes on from the node, along a route.
func (p *Placer) PassesUp(route int32) bool { return p.view(route).CacheAbove }

// Pushes reports whether the node sends up what it evicts.
func (p *Placer) Pushes() bool { return p.rule.pushes }

// Pins reports whether the node keeps its objects for good.
func (p *Placer) Pins() bool { return p.rule.pins }

// Room is what a route's objects have of the node: all of it, or a part of their own.
func (p *Placer) Room(route int32) (room int64, own bool) {
	return p.view(route).Room, p.rule.partitions && len(p.config.Views) > 1
}

// Follow tells the node of a detour that crosses it at a position. Objects have meanSize, as for Plan.
func (p *Placer) Follow(network *topology.Network, path, position int, meanSize float64) {
	hops := network.Path(path).Hops
	planner := planner{network: network, meanSize: max(1, meanSize), limits: p.config.SizeLimits}
	rooms := make([]int64, len(hops))
	for i, hop := range hops {
		rooms[i] = planner.roomAt(hop)
	}
	view := planner.view(&p.rule, hops, rooms, position)
	view.Route = int32(path)
	at, known := slices.BinarySearchFunc(p.views, view.Route, func(v RouteView, route int32) int { return cmp.Compare(v.Route, route) })
	if known {
		p.views[at] = view
	} else {
		p.views = slices.Insert(p.views, at, view)
	}
}

func (p *Placer) view(route int32) *RouteView { return &p.views[viewIndex(p.views, route)] }
