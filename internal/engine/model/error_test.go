package model

import (
	"testing"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
)

// The long accuracy tests hold the stated errors against the simulator.
func TestOnlyMeasuredCasesStateAnError(t *testing.T) {
	for name, c := range map[string]struct {
		network  *topology.Network
		policy   cache.Policy
		arrivals workload.Arrivals
		want     float64 // 0 is none
	}{
		"one LRU cache":          {network: line(1, 100), policy: lce, want: 0.001},
		"a small FIFO cache":     {network: line(1, 10), policy: evicting("fifo"), want: 0.007},
		"LCD on a tree":          {network: tree(3, 2, 100), policy: lcd, want: 0.005},
		"FIFO on a line":         {network: line(3, 100), policy: evicting("fifo"), want: 0.25},
		"FIFO on a longer line":  {network: line(6, 100), policy: evicting("fifo")},
		"a cache of 5":           {network: line(1, 5), policy: lce},
		"3-LRU under bursts":     {line(1, 100), staged(lce, 3), hyper10, 0},
		"a ring under bursts":    {ring(3, 3, 100), lcd, hyper10, 0},
		"a placement never held": {network: line(3, 100), policy: placed("cl4m")},
	} {
		e := newExperiment(t, c.network, c.policy, 1000, 0.8, arriving(c.arrivals))
		method, _ := Choose(e)
		got := 0.0
		if stated := solve(t, e, method).Error; stated != nil {
			got = *stated
		}
		if got != c.want {
			t.Errorf("%s, by %s: an error of %g, want %g", name, method, got, c.want)
		}
	}
}
