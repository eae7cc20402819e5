package curve

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/scenario"
)

// newest evicts the object that came last, or one that lies so far off it.
type newest struct{ object, off uint32 }

func (n *newest) Insert(item cache.Item) { n.object = item.Object }
func (n *newest) Evict() uint32          { return n.object + n.off }
func (*newest) Expect(cache.Item)        {}
func (*newest) Hit(cache.Item)           {}
func (*newest) Remove(cache.Item)        {}

// Three objects go round a cache of two. LRU always lacks the next one, and newest keeps the first.
func TestAProgramsOwnEvictionHasACurve(t *testing.T) {
	registry := new(cache.Registry)
	build := func(site cache.Site) cache.CustomEviction { return &newest{off: uint32(site.Parameters["off"])} }
	if err := registry.AddEviction("newest", build, []cache.Parameter{{Name: "off"}}); err != nil {
		t.Fatal(err)
	}
	path, o := write(t, "loop.txt", strings.Repeat("1\n2\n3\n", 100)), options(t, "lru", "2", 0)
	o.Evictions = must(Evictions("lru, Newest", registry))
	c := must(must(OfTrace(t.Context(), workload.TraceSpec{Paths: []string{path}}, 0, 1, o)).Run(t.Context()))
	if lru, own := c.Curves[0], c.Curves[1]; lru.Points[0].Misses != 300 || own.Eviction != "newest" || own.Points[0].Misses != 201 {
		t.Errorf("got %+v", c.Curves)
	}

	text := fmt.Appendf(nil, "topology: {layers: 1, capacity: 2}\nworkload: {trace: %q}\npolicies: [{eviction: newest, off: 9}]", path)
	o.Evictions = nil
	job := must(OfScenario(t.Context(), must(scenario.Parser{Registry: registry}.Parse("test.yaml", text, ".", nil)), registry, o))
	if _, err := job.Run(t.Context()); job.Evictions[0].Name != "newest off=9" || err == nil || !strings.Contains(err.Error(), "does not hold") {
		t.Errorf("%s: %v", job.Evictions[0].Name, err)
	}
}
