package sim

import (
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
)

// journey is one request's way up a route and its reply's way down, as a live node would send them.
type journey struct {
	// wanted.Route is the path that the request is on, once it has entered one.
	wanted  workload.Request
	edge    int
	index   int64
	request cache.Request
	reply   cache.Reply
	// reached lists the positions that the request has been sent to. It is at reached[at].
	reached []int32
	at      int
	stage   stage
	// blocked is set where it failed for want of a next hop.
	failed, blocked bool
	// outage counts it, if it was sent during one.
	outage *result.Outage
	// start is when it was sent, and owed the time on links that it has not really waited.
	start, owed time.Duration

	// Where objects age, asked has the version that each of reached asked the next about, and bodiless a bit
	// for each position that got a 304. purges is the object's count when the journey began.
	asked    []int64
	bodiless uint64
	purges   uint32
	outdated bool
}

// stage says what a journey does when it gets to where it is going.
type stage uint8

const (
	entering stage = iota
	asking
	// fetching sends a refresh on from the node that began it.
	fetching
	waiting
	// leaving turns back from the last position, and answering passes one that had missed.
	leaving
	answering
	arriving
)

// travel takes a journey on until it ends or has to wait.
func (d *clocked) travel(j *journey) {
	for {
		var wait time.Duration
		switch j.stage {
		case entering:
			wait = d.enter(j)
		case asking:
			wait = d.ask(j)
		case fetching:
			wait = d.fetch(j, d.memberOf(j))
		case waiting:
			return
		case answering:
			if j.refreshes() {
				d.endRefresh(j)
				return
			}
			d.answer(j)
		case leaving:
			wait = d.leave(j)
		case arriving:
			if !j.blocked || !d.chaos.leadsOut(j.edge) {
				d.end(j)
				return
			}
			// A fault struck its path on the way, and its client tries the one that holds now.
			j.failed, j.blocked, j.reached, j.stage = false, false, j.reached[:0], entering
		}
		if d.overlap && wait > 0 {
			d.travelling.add(d.now+wait, j)
			return
		}
		j.owed += wait
	}
}

// enter hands the request to the first of the client's entries that is within reach.
func (d *clocked) enter(j *journey) time.Duration {
	entry, found := d.chaos.entry(j.edge, j.wanted.Object)
	j.outage = d.chaos.outage
	if !found {
		j.failed, j.stage = true, arriving
		return 0
	}
	position := int32(entry.Position)
	j.wanted.Route, j.reached, j.stage = int32(entry.Route), append(j.reached, position), asking
	j.request = cache.Request{Object: j.wanted.Object, Route: j.wanted.Route, Entry: position, Next: j.wanted.Next}
	return d.crossing(j)
}

// senderOf is the member from which a journey came to its place.
func (d *clocked) senderOf(j *journey) int {
	if j.at == 0 {
		return d.chaos.client
	}
	return memberAt(d.network, int(j.wanted.Route), j.reached[j.at-1])
}

// crossing is the time that it takes to get to the journey's place from the one below, or back.
func (d *clocked) crossing(j *journey) time.Duration {
	route, to := int(j.wanted.Route), j.reached[j.at]
	from := int32(0)
	if j.at > 0 {
		from = j.reached[j.at-1]
	}
	transit := d.network.Transit(route, int(from), int(to))
	if len(d.chaos.delays) == 0 {
		return transit
	}
	return transit + d.chaos.delay(d.senderOf(j), memberAt(d.network, route, to))
}

func (d *clocked) ask(j *journey) time.Duration {
	route, position := int(j.wanted.Route), j.reached[j.at]
	member := memberAt(d.network, route, position)
	j.stage = leaving
	if member == d.chaos.origin {
		j.reply, j.failed = cache.Reply{Size: j.wanted.Size, Source: position}, d.chaos.originFails(d.senderOf(j))
		if d.aging != nil {
			j.reply.Copy = d.aging.fromOrigin(j.request.Object, d.clock)
		}
		return d.chaos.originWait()
	}
	j.request.Position, j.request.Now = position, d.clock
	if !d.atlas.IsPlain() {
		j.request.Route = d.atlas.View(route, int(position))
		if !d.network.Looks(route, int(position)) {
			return d.fetch(j, member)
		}
	}
	if d.lazy {
		d.catchUp(member)
	}
	if !d.nodes[member].Lookup(&j.request, &j.reply) {
		return d.fetch(j, member)
	}
	d.setAlarm(member)
	if d.aging != nil {
		d.served(j)
	}
	if j.reply.Stale {
		d.refresh(j, member)
	}
	return 0
}

// memberOf is the member at a journey's place.
func (d *clocked) memberOf(j *journey) int {
	return memberAt(d.network, int(j.wanted.Route), j.reached[j.at])
}

// fetch sends a miss on to the next hop.
func (d *clocked) fetch(j *journey, member int) time.Duration {
	if d.aging != nil {
		d.revalidate(j, d.nodes[member])
	}
	at := topology.Entry{Route: int(j.wanted.Route), Position: int(j.reached[j.at])}
	next, found := d.chaos.nextHop(at, j.wanted.Object)
	switch {
	case !found && j.refreshes():
		j.failed, j.stage = true, answering
		return 0
	case !found:
		j.failed, j.blocked = true, true
		d.fallBack(j, member)
		return 0
	case d.fetches != nil && d.fetches.join(j, member):
		j.stage = waiting
		return 0
	}
	j.wanted.Route, j.stage = int32(next.Route), asking
	if next.Position == at.Position { // the edge stands in for a dead owner
		return 0
	}
	j.reached, j.at = append(j.reached, int32(next.Position)), j.at+1
	return d.crossing(j)
}

func (d *clocked) leave(j *journey) time.Duration {
	wait := d.crossing(j)
	if j.at == 0 {
		j.stage = arriving
	} else {
		j.at, j.stage = j.at-1, answering
	}
	return wait
}

// answer shows the reply to a node that had missed, and to the requests that waited for it there.
func (d *clocked) answer(j *journey) {
	position := j.reached[j.at]
	member := memberAt(d.network, int(j.wanted.Route), position)
	j.stage = leaving
	j.request.Position, j.request.Now = position, d.clock
	if d.aging != nil {
		j.confirm()
	}
	// A reply that was on its way when the node went down goes round it.
	sees := !j.failed && !d.chaos.down[member]
	if route := int(j.wanted.Route); !d.atlas.IsPlain() {
		j.request.Route, sees = d.atlas.View(route, int(position)), sees && d.network.SeesReply(route, int(position))
	}
	if sees && d.nodes[member].Deliver(&j.request, &j.reply) {
		d.setAlarm(member)
		if d.nodes[member].HasPushes() {
			d.sendPushes(member, d.clock)
		}
	}
	if d.fetches != nil {
		d.land(j, member)
	}
	d.fallBack(j, member)
}

// land gives the outcome of a journey's fetch to those that waited for it.
func (d *clocked) land(j *journey, member int) {
	position := j.reached[j.at]
	for _, follower := range d.fetches.land(j, member) {
		follower.reply, follower.failed, follower.blocked, follower.stage = j.reply, j.failed, j.blocked, leaving
		follower.reply.Source += follower.reached[follower.at] - position
		follower.outdated = j.outdated
		if j.bodiless != 0 {
			follower.bodiless = 1 << follower.reached[follower.at]
		}
		d.fallBack(follower, member)
		d.travelling.add(d.now, follower)
	}
}
