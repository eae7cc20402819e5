package model

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/sys/hugepage"
)

// catalogue groups the objects into classes. The objects of a class lie within a few percent of
// each other in popularity at every edge, and a method solves for their mean.
type catalogue struct {
	*units
	classOf []int32
	// count, bytes and largest are by class: its objects, their total size and the greatest one.
	count, bytes, largest []float64
	// popularity is the mean for one object, by demand and class.
	popularity [][]float64
	// requests and requestBytes are, by demand and class, the share of the demand's requests and their bytes.
	requests, requestBytes [][]float64
	// width is the logarithm of the greatest ratio of two popularities in one class.
	width float64
}

// grouping says how a method wants the objects grouped.
type grouping struct {
	width float64
	// limit bounds the classes times the paths' tiers, where edges differ in popularity.
	limit int
	by    ranking
	// kind, if set, keeps apart the objects for which it differs.
	kind func(object int) uint64
	// cuts lists the objects at which kind changes, so that no band spans one.
	cuts []int
}

// ranking says at which edges the objects of a class are about as popular.
type ranking uint8

const (
	byEveryEdge ranking = iota
	// byLeadEdge goes by the edge at which an object is most popular.
	byLeadEdge
	byNoEdge
)

// apart also keeps apart the objects for which kind differs.
func (g grouping) apart(kind func(object int) uint64) grouping {
	known := g.kind
	g.kind = kind
	if known != nil {
		g.kind = func(object int) uint64 { return mix(known(object), kind(object)) }
	}
	return g
}

// cutAt starts a new class at each of some objects.
func (g grouping) cutAt(cuts []int) grouping {
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	g.cuts = slices.Concat(g.cuts, cuts)
	return g.apart(func(object int) uint64 {
		passed, _ := slices.BinarySearch(cuts, object+1)
		return uint64(passed)
	})
}

// The error of a share grows with the square of the width: it is below 10⁻⁵ for a width of 1%.
var (
	fine   = grouping{width: 0.01, limit: 2 << 20}
	coarse = grouping{width: 0.04, limit: 1 << 17}
)

const (
	// maxWidth is where the grouping stops widening to meet its limit.
	maxWidth = 0.6
	// maxCells bounds the classes times the paths' tiers, and so a method's memory.
	maxCells = 10_000_000
)

func newCatalogue(l *layout, g grouping) (*catalogue, error) {
	if l.estimator != nil && g.kind == nil && g.by == byEveryEdge {
		return l.estimator.catalogue(l)
	}
	return newUnits(l, g.cuts).group(l, g)
}

func (u *units) group(l *layout, g grouping) (*catalogue, error) {
	bounds := l.byteCapacities()
	if u.ends != nil && len(bounds) > 0 && u.greatest > bounds[0] {
		return nil, &NotApplicable{Reason: fmt.Sprintf("some objects are larger than a cache, which is modelled for up to %d objects", MaxRows)}
	}
	tiers := 1
	for _, p := range l.paths {
		tiers += len(p.tiers)
	}
	c := &catalogue{units: u, classOf: hugepage.Make[int32](len(u.size)), width: g.width}
	classes := c.classify(g, bounds)
	for len(l.demands) > 1 && g.by == byEveryEdge && classes*tiers > g.limit && 2*c.width < maxWidth {
		c.width *= 2
		classes = c.classify(g, bounds)
	}
	if classes*tiers > maxCells {
		return nil, &NotApplicable{Reason: fmt.Sprintf("its %d kinds of object at %d distinct hops are past the limit of %d pairs", classes, tiers, maxCells)}
	}
	c.sum(classes)
	return c, nil
}

// byteCapacities lists the capacities that are in bytes, in ascending order.
func (l *layout) byteCapacities() []float64 {
	var bounds []float64
	for _, s := range l.sites {
		if s.capacity.InBytes {
			bounds = append(bounds, float64(s.capacity.Amount))
		}
	}
	slices.Sort(bounds)
	return slices.Compact(bounds)
}

// classify fills classOf and counts the classes. Objects share one only if they fit the same caches.
func (c *catalogue) classify(g grouping, bounds []float64) int {
	known := map[uint64]int32{}
	var lastKey uint64
	for unit := range c.classOf {
		tooSmall, _ := slices.BinarySearch(bounds, c.size[unit])
		key := uint64(tooSmall)
		if g.kind != nil {
			key = mix(key, g.kind(c.first(unit)))
		}
		key = mix(key, c.popularityKey(unit, g.by))
		if unit > 0 && key == lastKey {
			c.classOf[unit] = c.classOf[unit-1]
			continue
		}
		class, ok := known[key]
		if !ok {
			class = int32(len(known))
			known[key] = class
		}
		c.classOf[unit], lastKey = class, key
	}
	return len(known)
}

// popularityKey is the same for the units that are about as popular.
func (c *catalogue) popularityKey(unit int, by ranking) (key uint64) {
	band := func(popularity float64) uint64 { return math.Float64bits(math.Floor(math.Log(popularity) / c.width)) }
	var most float64
	for d, demand := range c.units.popularity {
		if by == byEveryEdge {
			key = mix(key, band(demand[unit]))
		} else if by == byLeadEdge && demand[unit] > most {
			key, most = mix(uint64(d), band(demand[unit])), demand[unit]
		}
	}
	return key
}

func (c *catalogue) sum(classes int) {
	c.count, c.bytes, c.largest = make([]float64, classes), make([]float64, classes), make([]float64, classes)
	demands := len(c.units.popularity)
	c.popularity, c.requests, c.requestBytes = table(demands, classes), table(demands, classes), table(demands, classes)
	for unit, class := range c.classOf {
		objects := c.objects(unit)
		c.count[class] += objects
		c.bytes[class] += objects * c.size[unit]
		c.largest[class] = max(c.largest[class], c.size[unit])
		for d, demand := range c.units.popularity {
			c.requests[d][class] += objects * demand[unit]
			c.requestBytes[d][class] += objects * demand[unit] * c.size[unit]
		}
	}
	for d, requests := range c.requests {
		floats.DivTo(c.popularity[d], requests, c.count)
	}
}

func (c *catalogue) classes() int { return len(c.count) }

// vector returns a zero for each class.
func (c *catalogue) vector() []float64 { return make([]float64, c.classes()) }

// constant returns one value for each class.
func (c *catalogue) constant(value float64) []float64 {
	return slices.Repeat([]float64{value}, c.classes())
}

// room gives what each class takes of a site's capacity, if all of its objects are held.
func (c *catalogue) room(s *site) []float64 {
	if s.capacity.InBytes {
		return c.bytes
	}
	return c.count
}

// fits reports whether a class's objects can be stored at a site. Larger ones pass through.
func (c *catalogue) fits(s *site, class int) bool {
	return !s.capacity.InBytes || c.largest[class] <= float64(s.capacity.Amount)
}

func table(rows, columns int) [][]float64 {
	t := make([][]float64, rows)
	for i := range t {
		t[i] = make([]float64, columns)
	}
	return t
}
