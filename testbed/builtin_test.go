package testbed_test

import (
	"reflect"
	"sync/atomic"
	"testing"

	"github.com/cachenet/cachenet/testbed"
)

// Programs had these names for their own before cachenet had them.
func TestOwnNamesOutliveBuiltInOnes(t *testing.T) {
	const network = "topology: {layers: 1, capacity: 20}\nworkload: {objects: 300, warmup: 500, requests: 3000}\nmodels: none\n"
	for _, name := range []string{"slru", "two-queue", "lirs", "wtinylfu", "gdsf", "lfu-da"} {
		var got atomic.Value
		option := testbed.WithEviction(name, func(c testbed.Cache) testbed.Eviction {
			got.Store([2]float64{c.Parameter("segments"), c.Parameter("max_object_size")})
			return new(recency)
		}, testbed.Parameter{Name: "segments"}, testbed.Parameter{Name: "max_object_size"})
		r := simulate(t, network+"policies: [lru, {eviction: "+name+", segments: 40.5, max_object_size: 2}]", option)
		if !reflect.DeepEqual(r.Runs[0].Matrix, r.Runs[1].Matrix) || got.Load() != [2]float64{40.5, 2} {
			t.Errorf("%s got %v, or is not the program's own LRU", name, got.Load())
		}
	}
	// A parameter of one name serves the program's eviction and the built-in one, each within its own bounds.
	option := testbed.WithEviction("mine", newRecency, testbed.Parameter{Name: "segments"})
	r := simulate(t, network+"policies: [{eviction: mine, segments: 99}, {eviction: slru, segments: 1}]", option)
	if !reflect.DeepEqual(r.Runs[0].Matrix, r.Runs[1].Matrix) {
		t.Error("slru with one segment is not LRU")
	}
}
