package sim

import (
	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
)

// serveAging is serve where objects age. It gives clocked's counts, in a fraction of the time: with no
// fault and no overlap, a request is a call that returns.
func (d *direct) serveAging(batch []workload.Request, measured bool) {
	clock, r, reply := d.content.clock(measured), &d.request, &d.reply
	for i := range batch {
		wanted := &batch[i]
		*clock++
		*r = cache.Request{Object: wanted.Object, Route: wanted.Route, Now: wanted.Time, Next: wanted.Next}
		reply.Size = wanted.Size
		hops := d.network.Routes[wanted.Route].Hops
		bodiless, outdated := d.ask(hops, 0, 0)
		d.sources[i] = reply.Source
		d.aging.count(d.trip(0, bodiless), wanted.Size, reply.Stale, outdated)
	}
}

// ask takes the request to a position, with the version that the one below asks about, and brings the reply back there.
func (d *direct) ask(hops []topology.Hop, position int32, asked int64) (bodiless uint64, outdated bool) {
	r, reply := &d.request, &d.reply
	if int(position) == len(hops) {
		*reply = cache.Reply{Size: reply.Size, Source: position, Copy: d.aging.fromOrigin(r.Object, r.Now)}
		return 0, false
	}
	node := d.nodes[hops[position].Node]
	r.Position = position
	if node.Lookup(r, reply) {
		if reply.Stale {
			d.refresh(hops, node)
		}
		return 0, d.aging.isOutdated(r.Object, &reply.Copy, r.Now)
	}
	bodiless, outdated = d.fetch(hops, node, asked)
	if node.Deliver(r, reply) && d.pushes {
		d.sendPushes(hops[position].Node, r.Now)
	}
	return bodiless, outdated
}

func (d *direct) fetch(hops []topology.Hop, node *cache.Node, asked int64) (bodiless uint64, outdated bool) {
	position := d.request.Position
	asked = askAbout(node, &d.request, asked)
	bodiless, outdated = d.ask(hops, position+1, asked)
	d.request.Position = position
	if asked == d.reply.Copy.Version {
		bodiless |= 1 << position
	}
	return bodiless, outdated
}

// refresh leaves the request and its stale reply as they were.
func (d *direct) refresh(hops []topology.Hop, node *cache.Node) {
	request, reply := d.request, d.reply
	d.request.Background = true
	bodiless, _ := d.fetch(hops, node, 0)
	node.EndRefresh(request.Object, d.reply.Copy)
	d.aging.count(d.trip(request.Position, bodiless), reply.Size, false, false)
	d.request, d.reply = request, reply
}

// trip is that of a request which went from a position to the reply's source.
func (d *direct) trip(from int32, bodiless uint64) result.Trip {
	source := d.reply.Source
	return result.Trip{Reached: 2<<source - 1<<from, Bodiless: bodiless, Path: d.request.Route, Source: source, Background: d.request.Background}
}
