package sim

import (
	"github.com/cachenet/cachenet/internal/cache"
	"github.com/cachenet/cachenet/internal/workload"
)

// direct is the driver for a network with no clock and no fault. Its time is the count of requests.
type direct struct {
	*caches
	feed    *feed
	sources [batchSize]int32
	request cache.Request
	reply   cache.Reply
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
		d.serve(batch, t != nil)
		// Counting apart from serving lets the processor wait for many cells of the matrix at once.
		if t != nil {
			t.countWhole(done, batch, d.sources[:len(batch)])
		}
		d.content.settle()
		done += int64(len(batch))
	}
	return nil
}

func (d *direct) serve(batch []workload.Request, measured bool) {
	request, reply := &d.request, &d.reply
	for i := range batch {
		wanted := &batch[i]
		if measured && d.content != nil {
			d.content.now++
		}
		path := d.paths[wanted.Route]
		request.Object, request.Route, request.Next = wanted.Object, wanted.Route, wanted.Next
		*reply = cache.Reply{Size: wanted.Size, Source: int32(len(path))}
		source := 0
		for ; source < len(path); source++ {
			if request.Position = int32(source); path[source].Lookup(request, reply) {
				break
			}
		}
		d.sources[i] = int32(source)
		for position := source - 1; position >= 0; position-- {
			node := path[position]
			if request.Position = int32(position); node.Deliver(request, reply) {
				d.sendPushes(node, 0)
			}
		}
	}
}
