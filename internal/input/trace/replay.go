package trace

import (
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/spool"
)

type replay struct {
	trace            *Trace
	numbers, senders *spool.Cursor[uint32]
	sizes            *spool.Cursor[int64]
}

// Replay implements workload.Player.
func (t *Trace) Replay() workload.Replay {
	return &replay{t, t.numbers.Cursor(), t.senders.Cursor(), t.ownSizes.Cursor()}
}

func (r *replay) Next(most int) (block workload.Block, err error) {
	if block.Objects, err = r.numbers.Next(most); err != nil {
		return workload.Block{}, err
	}
	ranks := r.trace.ranks
	for i, number := range block.Objects {
		block.Objects[i] = ranks[number]
	}
	if r.trace.senders.Len() > 0 {
		block.Senders, err = r.senders.Next(most)
	}
	if r.trace.ownSizes.Len() > 0 && err == nil {
		block.Sizes, err = r.sizes.Next(most)
	}
	return block, err
}
