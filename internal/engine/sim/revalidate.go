package sim

import (
	"maps"
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// These are a journey's steps where objects age.

// served follows a Lookup or a Fallback that found a copy.
func (d *clocked) served(j *journey) {
	j.outdated = d.aging.isOutdated(j.request.Object, &j.reply.Copy, d.clock)
}

// revalidate notes the version that a node asks the next hop about.
func (d *clocked) revalidate(j *journey, node *cache.Node) {
	var below int64
	if j.at > 0 {
		below = j.asked[j.at-1]
	}
	j.asked = append(j.asked[:j.at], askAbout(node, &j.request, below))
}

// confirm notes whether the reply came to the journey's place as a 304.
func (j *journey) confirm() {
	if !j.failed && j.asked[j.at] == j.reply.Copy.Version {
		j.bodiless |= 1 << j.reached[j.at]
	}
}

// fallBack has a node serve its own copy to a journey that has failed there or further up.
func (d *clocked) fallBack(j *journey, member int) {
	if !j.failed || d.aging == nil || d.chaos.down[member] {
		return
	}
	j.request.Position, j.request.Now = j.reached[j.at], d.clock
	if d.nodes[member].Fallback(&j.request, &j.reply) {
		j.failed, j.blocked, j.reached = false, false, j.reached[:j.at+1]
		d.served(j)
		d.setAlarm(member)
	}
}

// refresh sends a journey in the background, from the node that has just served a stale copy to another.
func (d *clocked) refresh(cause *journey, member int) {
	if !d.nodes[member].StartRefresh(cause.request.Object) {
		return
	}
	j := d.newJourney(&cause.wanted, cause.index)
	j.request, j.reached, j.stage = cause.request, append(j.reached, cause.request.Position), fetching
	j.request.Background = true
	d.travel(j)
}

// refreshes reports whether the journey is at the node that sent it in the background.
func (j *journey) refreshes() bool { return j.request.Background && j.at == 0 }

func (d *clocked) endRefresh(j *journey) {
	d.spare = append(d.spare, j)
	if j.failed {
		j.reply.Copy = cache.Copy{}
	}
	d.nodes[d.memberOf(j)].EndRefresh(j.request.Object, j.reply.Copy)
	if j.failed || d.tally == nil {
		return
	}
	j.confirm()
	d.aging.count(j.trip(), j.wanted.Size, false, false)
	if d.experiment.IsMetered() {
		d.timeline.At(d.now-d.zero).Carried.Follow(d.network, j.trip(), j.reached, float64(j.wanted.Size))
	}
}

func (j *journey) trip() result.Trip {
	trip := result.Trip{Bodiless: j.bodiless, Path: j.wanted.Route, Source: j.reply.Source, Background: j.request.Background}
	for _, position := range j.reached {
		trip.Reached |= 1 << position
	}
	return trip
}

// spreadPurges tells the nodes that are within reach of every purge so far. The others hear when they are back.
func (c *chaos) spreadPurges() {
	if c.caches.aging == nil || len(c.caches.aging.purges) == 0 {
		return
	}
	purges, heard := c.caches.aging.purges, true
	objects := slices.Sorted(maps.Keys(purges))
	for node, state := range c.caches.nodes {
		if c.down[node] {
			heard = heard && slices.ContainsFunc(c.outages, func(e *episode) bool { return e.Do == fault.Kill && e.targets[node] })
			continue
		}
		for _, object := range objects {
			state.Purge(object, purges[object])
		}
	}
	for i := range c.episodes {
		if e := &c.episodes[i]; heard && e.Do == fault.Purge && e.start != nil && e.cleared == nil {
			e.cleared = new(c.now)
		}
	}
}
