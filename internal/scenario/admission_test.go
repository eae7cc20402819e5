package scenario

import (
	"fmt"
	"testing"

	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

func TestSizeLimitsAndSegments(t *testing.T) {
	const network = "topology: {kind: line, layers: 2, capacity: 10}\n"
	s := parse(t, network+"policies: [{max_object_size: [1MB, none]}, {eviction: [slru, lru], segments: 2, protected: 80%}, W-TinyLFU, Two-Queue, LFU-DA LCD]")
	equal(t, policyNames(s), "LCE max_object_size=1MB+none; SLRU+LRU segments=2 protected=80%; W-TINYLFU; TWO-QUEUE; LFU-DA LCD;")
	equal(t, column(s.Experiments, func(e *experiment.Experiment) string { return e.Policies[0].Eviction }), "lru slru w-tinylfu two-queue lfu-da")
	equal(t, fmt.Sprint(s.Experiments[1].Policies[0].Segments(10)), "[2 8]")

	e := s.Experiments[0]
	e.Scale.Bytes = 1000
	scaled, err := e.Scaled()
	if err != nil {
		t.Fatal(err)
	}
	equal(t, fmt.Sprint(e.Policies[0].MaxObjectSize, scaled.Policies[0].MaxObjectSize, scaled.Policies[1].MaxObjectSize), "1000000 1000 0")
}

func TestALimitBelowEveryObjectIsWarnedOf(t *testing.T) {
	for limit, want := range map[string]string{
		"1MB": "[]",
		"500": "[every object is larger than the max_object_size of 500 bytes, so a cache with that limit can store nothing: raise it]",
	} {
		equal(t, fmt.Sprint(parse(t, tree, "size=1MB", "max_object_size="+limit).Warnings), want)
	}
}
