package scenario

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/scenario/document"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// A policy's keys for serving stale copies.
const (
	keyWhileRevalidate = "stale_while_revalidate"
	keyIfError         = "stale_if_error"
)

// maxPurged bounds the objects of one purge, since every member is told of all that were ever purged.
const maxPurged = 10_000

// idsOfATrace is said wherever a user may expect the trace's own.
const idsOfATrace = "a trace's objects go by rank, so 1 is the most requested: its own ids and URLs are not kept"

func readAging(f field, network *topology.Network, spec *workload.Spec) {
	spec.MaxAge, spec.UpdateEvery = readSpans(f.get("max_age"), 0), readSpans(f.get("update_every"), time.Microsecond)
	tooLong := func(route topology.Route) bool { return len(route.Hops) > topology.MaxMaskHops }
	if spec.MaxAge.IsSet() && slices.ContainsFunc(network.Routes, tooLong) {
		f.get("max_age").fail("revalidations are followed over %d hops at most, and a route has more: give fewer layers", topology.MaxMaskHops)
	}
}

// readSpans reads one time for all objects, or a distribution.
func readSpans(f field, least time.Duration) workload.Spans {
	span := func(f field) time.Duration { return max(least, f.duration(least, maxTime)) }
	switch {
	case !f.given() || f.says("none"):
		return workload.Spans{}
	case !f.is(document.Map):
		return workload.Spans{Kind: workload.FixedSpans, Mean: span(f)}
	}
	longest := func(f field) time.Duration { return f.duration(max(least, time.Nanosecond), maxTime) }
	times := quantity[time.Duration]{plural: "times", read: span, readMax: longest, min: "10s", mean: "60s", max: "5m"}
	spans := workload.Spans(readDistribution(f, times, workload.UniformSpans, workload.ExponentialSpans, workload.LognormalSpans, workload.ParetoSpans))
	if spans.Kind == workload.UniformSpans {
		spans.Mean = (spans.Min + spans.Max) / 2
	}
	return spans
}

func (s setter) applyGrace(f field) {
	read := func(f field) time.Duration {
		if f.says("none") {
			return 0
		}
		return f.duration(0, maxTime)
	}
	setNodes(s, f.get(keyWhileRevalidate), read, func(d *draft, grace time.Duration) { d.Grace.WhileRevalidate = grace })
	setNodes(s, f.get(keyIfError), read, func(d *draft, grace time.Duration) { d.Grace.IfError = grace })
	if e := s.experiment; e.Workload != nil && !e.Expires() {
		f.idle("without workload.max_age, since no copy goes stale", keyWhileRevalidate, keyIfError)
	}
}

// ParsePurge reads the ids of a purge by hand. Any object that a lab serves may be named.
func ParsePurge(ids []string) (fault.Fault, error) {
	list := &document.Value{Kind: document.List}
	for _, id := range strings.Fields(strings.ReplaceAll(strings.Join(ids, " "), ",", " ")) {
		list.Items = append(list.Items, document.Text(id))
	}
	f := new(reader).root(&document.Value{Kind: document.Map})
	f.value.Put("ID", list)
	objects := readPurged(f.get("ID"), math.MaxUint32)
	return fault.Fault{Do: fault.Purge, Targets: []string{topology.Origin}, Objects: objects}, f.err()
}

// readPurged reads the ids of a purge, out of so many objects.
func readPurged(f field, objects int) (purged []workload.Object) {
	items := f.need("objects: [1, 2]").items()
	if f.is(document.Scalar) {
		f.fail("a purge takes a list of ids, not a count: write [500] for the one object 500, or [1, 2, 3] for three")
		return nil
	}
	if f.given() && (len(items) == 0 || len(items) > maxPurged) {
		f.fail("a purge takes from 1 to %d ids, not %d", maxPurged, len(items))
		return nil
	}
	for _, item := range items {
		if _, err := units.Count(item.text()); err != nil {
			item.fail("%s is no id: objects are numbered from 1, and %s", quote(item.value), idsOfATrace)
			return nil
		}
		purged = append(purged, workload.Object(item.count(1, int64(objects))-1))
	}
	slices.Sort(purged)
	return slices.Compact(purged)
}
