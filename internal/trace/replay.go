package trace

import "github.com/cachenet/cachenet/internal/spool"

// Replay reads the requests again, in order.
type Replay struct {
	trace            *Trace
	numbers, senders *spool.Cursor[uint32]
}

// Block is some consecutive requests.
type Block struct {
	Objects []uint32
	// Senders has for each request an index into Trace.Edges, or else a hash of its client, which
	// is 0 for an unknown one. It is nil where the trace has neither.
	Senders []uint32
}

// Replay starts at the first request. Several can run at once.
func (t *Trace) Replay() *Replay { return &Replay{t, t.numbers.Cursor(), t.senders.Cursor()} }

// Next returns from 1 to most requests, valid until the next call, or io.EOF after the last.
func (r *Replay) Next(most int) (block Block, err error) {
	if block.Objects, err = r.numbers.Next(most); err != nil {
		return Block{}, err
	}
	ranks := r.trace.ranks
	for i, number := range block.Objects {
		block.Objects[i] = ranks[number]
	}
	if r.trace.senders.Len() > 0 {
		block.Senders, err = r.senders.Next(most)
	}
	return block, err
}
