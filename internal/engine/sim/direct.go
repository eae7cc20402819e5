package sim

import (
	"slices"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// lookAhead requests take about as long to serve as memory takes to answer.
const lookAhead = 12

// direct is the driver for a network with no timer and no fault. Its time for occupancy is the count of requests.
type direct struct {
	*caches
	feed    *feed
	paths   []cache.Path
	pushes  bool
	sources [batchSize]int32
	request cache.Request
	reply   cache.Reply
}

func newDirect(e *experiment.Experiment, c *caches, f *feed) *direct {
	d := &direct{caches: c, feed: f, pushes: cache.Needs(e.Policies).Pushes}
	for route, path := range c.network.Routes {
		nodes := make([]*cache.Node, len(path.Hops))
		for position, hop := range path.Hops {
			nodes[position] = c.nodes[hop.Node]
		}
		d.paths = append(d.paths, cache.NewPath(int32(route), nodes))
	}
	return d
}

func (d *direct) drive(requests int64, t *tally) error {
	for done := int64(0); done < requests; {
		most := requests - done
		if t != nil {
			most = t.restOfBatch(done)
		}
		batch, err := d.feed.next(most)
		if err != nil {
			return err
		}
		if d.aging != nil {
			d.serveAging(batch, t != nil)
		} else {
			d.serve(batch, t != nil)
		}
		if t != nil {
			t.countWhole(done, batch, d.sources[:len(batch)])
		}
		d.content.settle()
		done += int64(len(batch))
	}
	return nil
}

func (d *direct) serve(batch []workload.Request, measured bool) {
	clock := d.content.clock(measured)
	if len(d.paths) == 1 && d.paths[0].IsLone() {
		d.paths[0].ServeLone(batch, d.sources[:], &d.request, clock)
		return
	}
	for i := range batch {
		if d.large && i+lookAhead < len(batch) {
			d.paths[batch[i+lookAhead].Route].Expect(batch[i+lookAhead].Object)
		}
		wanted := &batch[i]
		*clock++
		d.request.Object, d.request.Route, d.request.Next = wanted.Object, wanted.Route, wanted.Next
		d.reply.Size, d.reply.Flags = wanted.Size, 0
		source := d.paths[wanted.Route].Serve(&d.request, &d.reply)
		d.sources[i] = int32(source)
		if !d.pushes {
			continue
		}
		// Pushes only go up, so they change nothing for the reply on its way down.
		for _, hop := range slices.Backward(d.network.Routes[wanted.Route].Hops[:source]) {
			if d.nodes[hop.Node].HasPushes() {
				d.sendPushes(hop.Node, 0)
			}
		}
	}
}
