package trace

import (
	"math"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/spool"
	"github.com/cachenet/cachenet/internal/sys/prefetch"
)

type replay struct {
	trace            *Trace
	numbers, senders *spool.Cursor[uint32]
	sizes            *spool.Cursor[int64]
	// ranked is the rest of the block of objects that was read last.
	ranked []uint32
}

// Replay implements workload.Player.
func (t *Trace) Replay() workload.Replay {
	return &replay{trace: t, numbers: t.numbers.Cursor(), senders: t.senders.Cursor(), sizes: t.ownSizes.Cursor()}
}

func (r *replay) Next(most int) (block workload.Block, err error) {
	// A whole block at a time, since the ranks drive the caller's tables out of the processor's caches.
	if len(r.ranked) == 0 {
		if r.ranked, err = r.numbers.Next(math.MaxInt); err != nil {
			return workload.Block{}, err
		}
		prefetch.Gather(r.trace.ranks, r.ranked)
	}
	most = min(most, len(r.ranked))
	block.Objects, r.ranked = r.ranked[:most], r.ranked[most:]
	if r.trace.senders.Len() > 0 {
		block.Senders, err = r.senders.Next(most)
	}
	if r.trace.ownSizes.Len() > 0 && err == nil {
		block.Sizes, err = r.sizes.Next(most)
	}
	return block, err
}
