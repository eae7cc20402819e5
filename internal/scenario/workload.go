package scenario

import (
	"math"
	"slices"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/scenario/document"
)

var (
	// edgeKeys may differ by edge.
	edgeKeys     = []string{"alpha", "plateau", "arrivals", "shape", "z", "weight", "order", "shift"}
	workloadKeys = slices.Concat([]string{"objects", "catalogue"}, edgeKeys,
		[]string{"size", "warmup", "requests", "max_requests", "concurrency", "rate", "traffic", "profile", "loop", "scale", "time_scale"},
		[]string{"trace", "speed", "max_age", "update_every", "changes", "overrides"})
)

func readSpec(f field, network *topology.Network, seed uint64) workload.Spec {
	spec := workload.Spec{Seed: seed, Rate: f.get("rate").rate(), Traffic: float64(f.get("traffic").bits()), Profile: readProfile(f.get("profile"))}
	f.oneOf("rate", "traffic")
	if f.get("trace").given() {
		f.idle("with a trace", "objects", "catalogue", "alpha", "plateau", "arrivals", "shape", "z", "order", "shift")
		f.oneOf("rate", "speed")
		f.oneOf("traffic", "speed")
		spec.Trace, spec.Speed = readTrace(f.get("trace")), f.get("speed").above(0, maxRate)
		spec.Sizes = readSizes(f.get("size"))
	} else {
		if f.get("speed").given() {
			f.get("speed").fail("scales a trace's times, and there is no trace: write rate, in requests a second")
		}
		readCatalogue(f, &spec)
	}
	spec.Edges = readDemand(f, network, spec)
	readAging(f, network, &spec)
	for _, entry := range f.get("changes").items() {
		spec.Changes = append(spec.Changes, readChange(entry, spec))
	}
	return spec
}

// readCatalogue reads how many objects there are, or how many bytes, and their sizes.
func readCatalogue(f field, spec *workload.Spec) {
	f.oneOf("objects", "catalogue")
	total := f.get("catalogue")
	if !total.given() {
		spec.Objects = int(f.get("objects").or("10000").count(1, maxObjects))
		spec.Sizes = readSizes(f.get("size").or("1KiB"))
		return
	}
	if !units.IsBytes(total.text()) {
		total.refuse("%s is not a size such as 40TB: for a number of objects, write objects", quote(total.value))
		return
	}
	spec.Sizes = readSizes(f.get("size").need("size: 700MB"))
	objects := spec.ObjectsIn(float64(total.bytes(1, math.MaxInt64)))
	if objects < 1 || objects > maxObjects {
		total.fail("%s is %.3g objects of this size: give from 1 to the limit of %d", total.value, objects, maxObjects)
	}
	spec.Objects = int(min(math.Round(objects), maxObjects))
}

func readProfile(f field) workload.Profile {
	if !f.given() {
		return workload.Profile{}
	}
	levels, period := f, 24*time.Hour
	if !f.is(document.List) {
		levels = f.section("period", "levels").get("levels").need("levels: [0.2, 0.5, 1, 0.7]")
		period = f.get("period").or("24h").duration(time.Millisecond, maxTime)
	}
	checkDecimalList(levels)
	profile := workload.Profile{Period: period}
	for _, level := range levels.items() {
		if _, err := units.Bandwidth(level.text()); err == nil {
			level.refuse("levels are shares of the peak, which traffic gives: write the numbers alone")
		} else if units.IsPercent(level.text()) != units.IsPercent(levels.items()[0].text()) && readWeight(level)*readWeight(levels.items()[0]) > 0 {
			level.refuse("only some levels have a %% sign: give it to all, or to none")
		}
		profile.Levels = append(profile.Levels, readWeight(level))
	}
	if levels.given() && !slices.ContainsFunc(profile.Levels, func(level float64) bool { return level > 0 }) {
		levels.fail("no request would ever come: give a level above 0")
	}
	return profile
}

func readSizes(f field) workload.Sizes {
	size := func(f field) int64 { return f.bytes(1, maxObjectBytes) }
	if !f.is(document.Map) {
		return workload.Sizes{Mean: size(f)}
	}
	sizes := quantity[int64]{plural: "sizes", read: size, readMax: size, min: "1KiB", mean: "16KiB", max: "64KiB"}
	return workload.Sizes(readDistribution(f, sizes, workload.UniformSizes, workload.LognormalSizes, workload.ParetoSizes))
}

func readChange(f field, spec workload.Spec) workload.Change {
	f.section("do", "at", "for", "objects", "share", "lifetime")
	change := workload.Change{
		Kind: word(f.get("do").need("do: flash-crowd"), workload.FlashCrowd, workload.Reshuffle, workload.ShotNoise),
		At:   f.get("at").moment(), For: f.get("for").span(),
	}
	objects := spec.Objects
	if spec.Trace != nil {
		f.refuse("a trace's popularity is its own: remove the changes, or the trace")
	}
	if !f.ok() {
		objects = maxObjects
	}
	count, where := f.get("objects"), "on "+string(change.Kind)
	switch change.Kind {
	case workload.FlashCrowd:
		f.idle(where, "lifetime")
		count, change.Share = count.or("1"), f.get("share").need("share: 30%").positiveShare()
	case workload.Reshuffle:
		f.idle(where, "share", "lifetime")
	case workload.ShotNoise:
		count.need("objects: 1000")
		change.Share, change.Lifetime = f.get("share").need("share: 30%").positiveShare(), f.get("lifetime").need("lifetime: 10s").span()
	}
	if !count.says("all") || change.Kind != workload.Reshuffle {
		change.Objects = int(count.count(1, int64(objects)))
	}
	return change
}
