package model

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
)

func (l *layout) static() bool { return l.refusePlacements("static") == "" }

// maxPinned bounds the objects among which the static caches' are picked.
const maxPinned = 10_000_000

// zipfHead is a Zipf workload cut off after the objects that a static cache could want.
type zipfHead struct {
	*workload.Workload
	weights []float64
}

func (h zipfHead) Popularity(int) []float64 { return h.weights }

// staticDemand spares the planner the tail of a Zipf catalogue: no layer reaches further into it
// than its largest cache, from where the layers before it could.
func (l *layout) staticDemand() (cache.Demand, error) {
	w := l.e.Workload
	law, zipf := w.Zipf()
	objects := int64(w.Objects())
	if zipf && l.refuseSizeLimit() == "" && len(l.byteCapacities()) == 0 {
		largest := make([]int64, l.e.Network.Layers+1)
		for _, n := range l.e.Network.Nodes {
			largest[n.Layer] = max(largest[n.Layer], min(n.Capacity.Amount, objects))
		}
		var reach int64
		for _, capacity := range largest {
			reach += capacity
		}
		objects = min(objects, max(reach, 1))
	}
	switch {
	case objects > maxPinned:
		return nil, &NotApplicable{Reason: fmt.Sprintf("static caches are modelled for up to %d objects", maxPinned)}
	case objects == int64(w.Objects()):
		return w, nil
	}
	head := zipfHead{w, make([]float64, objects)}
	for rank := range head.weights {
		head.weights[rank] = law.Weight(float64(rank + 1))
	}
	return head, nil
}

// solveStatic is LFU in Garetto et al. and Ardelius et al., and Opt in MACS. It asks the placement
// itself what each cache holds.
func solveStatic(_ context.Context, l *layout) (*state, error) {
	demand, err := l.staticDemand()
	if err != nil {
		return nil, err
	}
	configs, err := l.plan(l.e.Policies, demand, l.e.Seed)
	if err != nil {
		return nil, err
	}
	s, err := newState(l, apartByHolder(l, fine, configs))
	if err != nil {
		return nil, err
	}
	s.exactness, s.anywhere = exact, s.vector()
	for at, site := range l.sites {
		held := s.vector()
		for unit, class := range s.classOf {
			if _, pinned := slices.BinarySearch(configs[site.node].Pinned, uint32(s.first(unit))); pinned {
				held[class], s.anywhere[class] = 1, 1
			}
		}
		s.settle(at, site.flows(), floats.SubTo(s.vector(), s.constant(1), held), held)
	}
	return s, nil
}

// apartByHolder keeps objects in different classes unless the same caches hold them.
func apartByHolder(l *layout, g grouping, configs []cache.Config) grouping {
	var holders []uint64
	for at, site := range l.sites {
		for _, object := range configs[site.node].Pinned {
			for int(object)+1 >= len(holders) {
				holders = append(holders, 0)
			}
			holders[object] = mix(holders[object], uint64(at))
		}
	}
	for object := 1; object < len(holders); object++ {
		if holders[object] != holders[object-1] {
			g.cuts = append(g.cuts, object)
		}
	}
	return g.apart(func(object int) uint64 {
		if object >= len(holders) {
			return 0
		}
		return holders[object]
	})
}
