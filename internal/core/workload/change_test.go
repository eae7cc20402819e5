package workload

import (
	"slices"
	"testing"
	"time"
)

func after(span time.Duration) Moment { return Moment{Timed: true, Time: span} }

// withAndWithout returns the measured requests under a change, and as they would have been.
func withAndWithout(t *testing.T, objects int, c Change) (changed, plain []Request) {
	const warmup = 777
	spec, options := Spec{Objects: objects, Edges: edges(2, Demand{Alpha: 1})}, StreamOptions{Warmup: warmup, Length: warmup + 40_000, Timed: true}
	plain = drain(t, mustOpen(t, spec), options, 100)
	spec.Changes = []Change{c}
	changed = drain(t, mustOpen(t, spec), options, 100)
	if !slices.Equal(changed[:warmup], plain[:warmup]) {
		t.Error("the warm-up changed")
	}
	return changed[warmup:], plain[warmup:]
}

func TestAFlashCrowdTakesItsShareForItsSpan(t *testing.T) {
	changed, plain := withAndWithout(t, 10_000, Change{Kind: FlashCrowd, At: Moment{Requests: 10_000}, For: Moment{Requests: 20_000}, Objects: 2, Share: 0.3})
	if !slices.Equal(changed[:10_000], plain[:10_000]) || !slices.Equal(changed[30_000:], plain[30_000:]) {
		t.Error("requests outside the span changed")
	}
	for _, object := range []Object{9998, 9999} {
		wantNear(t, "an object's share", shareOf(changed[10_000:30_000], func(r Request) bool { return r.Object == object }), 0.15, 0.01)
	}
}

func TestAChangeKeepsToTheClockOfTheMeasuredPhase(t *testing.T) {
	changed, plain := withAndWithout(t, 100, Change{Kind: FlashCrowd, At: after(5 * time.Second), For: after(time.Second), Objects: 1, Share: 1})
	for i, r := range changed {
		want := plain[i]
		if since := r.Time - changed[0].Time; since >= 5*time.Second && since < 6*time.Second {
			want.Object = 99
		}
		if r != want {
			t.Fatalf("request %d is %+v, want %+v", i, r, want)
		}
	}
}

func TestAReshufflePermutesTheTopRanks(t *testing.T) {
	changed, plain := withAndWithout(t, 100, Change{Kind: Reshuffle, Objects: 30})
	now, moved := make([]Object, 100), 0
	for i, r := range plain {
		now[r.Object] = changed[i].Object
	}
	for i, r := range plain {
		if changed[i].Object != now[r.Object] || r.Object >= 30 && changed[i].Object != r.Object {
			t.Fatalf("object %d became %d", r.Object, changed[i].Object)
		}
	}
	for was, is := range now {
		if Object(was) != is {
			moved++
		}
	}
	if distinct := len(slices.Compact(slices.Sorted(slices.Values(now)))); distinct != 100 || moved < 25 {
		t.Errorf("%d objects are left, and %d moved", distinct, moved)
	}
}

func TestShotNoiseObjectsLiveForOneLifetime(t *testing.T) {
	const alive, lifetime = 10, 1000
	changed, plain := withAndWithout(t, 1_000_000, Change{Kind: ShotNoise, Objects: alive, Share: 0.5, Lifetime: Moment{Requests: lifetime}})
	first, last, shots := map[Object]int{}, map[Object]int{}, 0
	for i, r := range changed {
		if r.Object != plain[i].Object {
			if _, seen := first[r.Object]; !seen {
				first[r.Object] = i
			}
			last[r.Object], shots = i, shots+1
		}
	}
	var lived float64
	for object, born := range first {
		lived += float64(last[object] - born)
		if last[object]-born > lifetime {
			t.Errorf("object %d was asked for from %d to %d", object, born, last[object])
		}
	}
	wantNear(t, "the share", float64(shots)/float64(len(changed)), 0.5, 0.01)
	wantNear(t, "the number of objects", float64(len(first)), alive*41, 70)
	wantNear(t, "the mean life", lived/float64(len(first)), 0.94*lifetime, 0.05*lifetime)
}
