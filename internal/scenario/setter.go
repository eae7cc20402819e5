package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/scenario/document"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// setter applies the keys of a policy, or of one of its overrides, to some nodes.
type setter struct {
	plan       *layout
	experiment *experiment.Experiment
	drafts     []draft
	nodes      []int
	takesLists bool
}

func setNodes[T comparable](s setter, f field, read func(field) T, set func(*draft, T)) {
	if !f.given() {
		return
	}
	if s.takesLists {
		for node, value := range byLayer(s.plan, f, read) {
			set(&s.drafts[node], value)
		}
		return
	}
	value := read(f)
	for _, node := range s.nodes {
		set(&s.drafts[node], value)
	}
}

func (s setter) apply(f field) {
	setNodes(s, f.get("eviction"), readEviction, func(d *draft, name string) { d.Eviction = name })
	setNodes(s, f.get("placement"), readPlacement, func(d *draft, word string) {
		d.Placement, _ = f.registry.Placement(word)
		d.needsQ = word == aliasLCP
	})
	setNodes(s, f.get("q"), field.share, func(d *draft, q float64) { d.Q, d.hasQ = q, true })
	setNodes(s, f.get("k"), func(f field) int64 { return f.count(1, maxStages) }, func(d *draft, k int64) { d.K = int(k) })
	setNodes(s, f.get("filter"), s.readFilter, func(d *draft, objects int64) { d.Filter = objects })
	if !slices.Contains(f.registry.Parameters(), keyMaxObjectSize) {
		setNodes(s, f.get(keyMaxObjectSize), readSizeLimit, func(d *draft, bytes int64) { d.MaxObjectSize = bytes })
	}
	setNodes(s, f.get("coalesce"), field.boolean, func(d *draft, on bool) { d.Coalesce = on })
	setNodes(s, f.get("toward"), func(f field) string { return word(f, "edge", "origin") }, func(d *draft, end string) { d.TowardOrigin = end == "origin" })
	setNodes(s, f.get("timers"), func(f field) string { return word(f, "fixed", "exponential") }, func(d *draft, law string) { d.Timers.Exponential = law == "exponential" })
	setNodes(s, f.get("ttl"), readTimer, func(d *draft, timer time.Duration) {
		d.Timers.Mean, d.optimalTimers = max(timer, 0), timer == optimalTimer
	})
	s.applyGrace(f)
	setNodes(s, f.get("server"), readServer, func(d *draft, server *cache.Server) { d.Server = server })
	setNodes(s, f.get("image"), readImage, func(d *draft, image string) { d.image = image })
	for _, name := range f.registry.Parameters() {
		setNodes(s, f.get(name), readParameter, func(d *draft, value float64) {
			if d.Parameters == nil {
				d.Parameters = map[string]float64{}
			}
			d.Parameters[name] = value
		})
	}
	if list := f.get("ttl_per_object"); list.given() {
		timers := s.readTimers(list)
		for _, node := range s.nodes {
			s.drafts[node].Timers.PerObject = timers
		}
	}
	if partition := f.get("partition"); partition.given() {
		weights, optimal := s.readPartition(partition)
		for _, node := range s.nodes {
			s.drafts[node].Partition, s.drafts[node].optimalPartition = weights, optimal
		}
	}
}

// findEviction also takes S3-FIFO for s3fifo.
func (r *reader) findEviction(text string) (string, bool) {
	return r.registry.Eviction(foldWord(strings.TrimSpace(text)))
}

func readEviction(f field) string {
	name, known := f.findEviction(f.text())
	if _, isPlacement := f.registry.Placement(foldWord(f.text())); !known && isPlacement {
		f.refuse("%s is a placement: write placement: %s", quote(f.value), f.text())
	} else if !known {
		f.refuse("%s is unknown: %s%s", quote(f.value), suggestWord(f.text(), f.registry.Evictions()), hintAtName(f))
	}
	return name
}

// readPlacement leaves an alias as it is.
func readPlacement(f field) string {
	name := foldWord(f.text())
	if _, known := f.registry.Placement(name); known {
		return name
	}
	if _, isEviction := f.findEviction(name); isEviction {
		f.refuse("%s is an eviction: write eviction: %s", quote(f.value), f.text())
	}
	f.refuse("%s is unknown: %s%s", quote(f.value), suggestWord(f.text(), f.registry.Placements()), hintAtName(f))
	return name
}

// readParameter leaves the range to the policy that takes the parameter.
func readParameter(f field) float64 {
	if strings.HasSuffix(f.text(), "%") {
		return parsed(f, units.Fraction)
	}
	return parsed(f, units.Number)
}

// hintAtName helps with the names that papers give to a policy with a parameter.
func hintAtName(f field) string {
	s := f.spell(f.text())
	if !s.whole {
		return ""
	}
	var keys []string
	for _, key := range s.keys() {
		keys = append(keys, key.path+": "+key.text)
	}
	for _, key := range []string{"q", "k"} {
		if s.leavesOpen(key) {
			keys = append(keys, key+": "+exampleOf(key))
		}
	}
	return fmt.Sprintf("; %s is {%s}", f.text(), strings.Join(keys, ", "))
}

func (s setter) readFilter(f field) int64 {
	size := f.capacity(catalogue(s.experiment))
	if size.InBytes || size.Amount == 0 {
		f.refuse("a virtual cache holds names only: give a number of objects from 1 up, or a share of the catalogue")
	}
	return size.Amount
}

func readSizeLimit(f field) int64 {
	if f.says("none") {
		return 0
	}
	return f.bytes(1, math.MaxInt64)
}

// optimalTimer stands for ttl: optimal, as 0 does for ttl: fit.
const optimalTimer time.Duration = -1

func readTimer(f field) time.Duration {
	switch {
	case f.says("optimal"):
		return optimalTimer
	case f.says("fit"):
		return 0
	}
	return f.duration(time.Nanosecond, maxTime)
}

func (s setter) readTimers(f field) []time.Duration {
	var timers []time.Duration
	for _, item := range f.items() {
		timers = append(timers, item.duration(0, maxTime))
	}
	if objects := catalogue(s.experiment); len(timers) > objects {
		f.fail("the list has %d timers for %s: give at most one for each", len(timers), words.Counted(objects, "object"))
	}
	return timers
}

func (s setter) readPartition(f field) (weights []float64, optimal bool) {
	if f.is(document.List) {
		return readEach(f, len(s.experiment.Network.Routes), "edge", readWeight), false
	}
	if !f.says("equal") && !f.says("optimal") {
		f.refuse("%s is unknown: write equal, optimal, or a list with a weight for each edge", quote(f.value))
	}
	return nil, f.says("optimal")
}
