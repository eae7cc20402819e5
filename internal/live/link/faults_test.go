package link

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func TestFaultsOnALinkAddUp(t *testing.T) {
	a, b, c := []string{"a"}, []string{"b"}, []string{"c"}
	active := []fault.Fault{
		{Do: fault.Loss, Targets: a, Peers: b, Probability: 0.5},
		{Do: fault.Loss, Targets: b, Peers: a, Probability: 0.5},
		{Do: fault.Bandwidth, Targets: a, Peers: b, BytesPerSecond: 100},
		{Do: fault.Bandwidth, Targets: a, Peers: b, BytesPerSecond: 900},
		{Do: fault.Partition, Targets: a, Peers: c},
		{Do: fault.Loss, Targets: a, Peers: []string{"d"}, Probability: 1},
		{Do: fault.Isolate, Targets: []string{"e"}},
	}
	for peers, want := range map[[2]string]Impairment{
		{"b", "a"}: {Loss: 0.75, BytesPerSecond: 100},
		{"c", "a"}: {Separated: true, Cut: true},
		{"a", "d"}: {Separated: true, Loss: 1},
		{"b", "e"}: {Separated: true, Cut: true},
		{"b", "c"}: {},
	} {
		if got := impairmentOf(active, peers[0], peers[1]); got != want {
			t.Errorf("%v: %+v, want %+v", peers, got, want)
		}
	}
}

func TestLossAndJitterFollowTheSeed(t *testing.T) {
	const count, delay, jitter = 20000, 30 * time.Millisecond, 10 * time.Millisecond
	waits := func(seed uint64) (all []time.Duration) {
		f := newFaults(Impairment{Loss: 0.2, Delay: delay, Jitter: jitter}, seed, "a", "b")
		for range count {
			wait, _ := f.cross()
			all = append(all, wait)
		}
		return all
	}
	first := waits(1)
	if !slices.Equal(first, waits(1)) || slices.Equal(first, waits(2)) {
		t.Error("the waits should be equal for one seed, and differ for another")
	}
	atOnce := slices.DeleteFunc(first, func(wait time.Duration) bool { return wait > retransmissionTimeout })
	if share := float64(len(atOnce)) / count; math.Abs(share-0.8) > 0.01 || slices.Min(atOnce) < delay-jitter || slices.Max(atOnce) > delay+jitter {
		t.Errorf("%.3f arrived at the first try, after %s to %s", share, slices.Min(atOnce), slices.Max(atOnce))
	}
}
