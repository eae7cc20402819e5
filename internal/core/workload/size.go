package workload

import (
	"cmp"
	"math"
	"slices"

	"github.com/cachenet/cachenet/internal/core/splitmix"
)

// DefaultSize is the size of an object, in bytes, where nothing gives one.
const DefaultSize = 1024

// MaxSize is the size of the largest object: 1 TiB. A heavy tail is cut off there.
const MaxSize = 1 << 40

// Sizer gives every object its size. It is plain data, so that it can be sent to the origin.
type Sizer struct {
	// Table has a trace's own sizes. Objects past its end take theirs from Sizes.
	Table []int64
	Sizes Sizes
	Key   uint64
	// Shrink is the Spec's.
	Shrink float64
}

func newSizer(spec Spec) Sizer {
	s := Sizer{Sizes: spec.Sizes}
	if s.Sizes.Kind != "" {
		s.Key = uint64(newRandom(spec.Seed, forSizes, 0))
	}
	return s
}

// sizerOf keeps no table where all sizes are equal, which saves a miss of the processor's cache
// on each request.
func sizerOf(sizes []int64) Sizer {
	if slices.Min(sizes) == slices.Max(sizes) {
		return Sizer{Sizes: Sizes{Mean: sizes[0]}}
	}
	return Sizer{Table: sizes}
}

// Size is in bytes, at least 1, and the same for an object every time. Any object has one.
func (s Sizer) Size(object uint32) (size int64) {
	if int(object) < len(s.Table) {
		size = s.Table[object]
	} else {
		size = s.Sizes.quantile(unit(splitmix.Step(s.Key + uint64(object))))
	}
	if s.Shrink > 1 {
		return max(1, int64(math.Round(float64(size)/s.Shrink)))
	}
	return size
}

// quantile is the size that a share p of the objects stay under.
func (s Sizes) quantile(p float64) int64 {
	mean := float64(cmp.Or(s.Mean, DefaultSize))
	size := mean
	switch s.Kind {
	case UniformSizes:
		low, high := s.uniformRange()
		size = float64(low) + math.Floor(p*float64(high-low+1))
	case LognormalSizes:
		size = mean * math.Exp(s.Sigma*math.Sqrt2*math.Erfinv(2*p-1)-s.Sigma*s.Sigma/2)
	case ParetoSizes:
		size = mean * (s.Shape - 1) / s.Shape * math.Pow(1-p, -1/s.Shape)
	}
	return int64(min(max(math.Round(size), float64(s.Min), 1), float64(cmp.Or(s.Max, MaxSize))))
}

// uniformRange is Min to Max or, with no Max, from Min to as far past the mean.
func (s Sizes) uniformRange() (low, high int64) {
	low = max(s.Min, 1)
	return low, cmp.Or(s.Max, 2*cmp.Or(s.Mean, DefaultSize)-low)
}

// maxSizeTable is the most objects whose sizes are worked out ahead of their requests.
const maxSizeTable = 1 << 24

// tabulateSizes returns the sizes of the first objects: none where all are equal.
func (w *Workload) tabulateSizes() []int64 {
	if w.sizer.Table != nil && w.sizer.Shrink <= 1 || w.sizer.Table == nil && w.sizer.Sizes.Kind == "" {
		return w.sizer.Table
	}
	table := make([]int64, min(w.objects, maxSizeTable))
	for object := range table {
		table[object] = w.sizer.Size(uint32(object))
	}
	return table
}

// setSizes gives each request its object's size.
func (w *Workload) setSizes(batch []Request) {
	table := w.sizeTable()
	if table == nil {
		size := w.sizer.Size(0)
		for i := range batch {
			batch[i].Size = size
		}
		return
	}
	for i := range batch {
		if object := batch[i].Object; int(object) < len(table) {
			batch[i].Size = table[object]
		} else {
			batch[i].Size = w.sizer.Size(object)
		}
	}
}

// Size is an object's size in bytes.
func (w *Workload) Size(object Object) int64 { return w.sizer.Size(object) }

// Sizer returns the sizes in a form that stands without the workload.
func (w *Workload) Sizer() Sizer { return w.sizer }

// HasObjectUpTo reports whether any object has at most so many bytes.
func (w *Workload) HasObjectUpTo(bytes int64) bool {
	count := w.objects
	if w.sizer.Table == nil && w.sizer.Sizes.Kind == "" {
		count = 1
	}
	for object := range uint32(count) {
		if w.sizer.Size(object) <= bytes {
			return true
		}
	}
	return false
}

// fairSample objects have the mean size of any larger catalogue.
const fairSample = 1_000_000

// MeanSize is the mean over the catalogue, each object counted once. Past a million synthetic
// objects it is that of the first million, whose sizes are a fair sample.
func (w *Workload) MeanSize() float64 { return w.meanSize() }

func (w *Workload) averageSizes() float64 {
	count := max(len(w.sizer.Table), min(w.objects, fairSample))
	if w.sizer.Table == nil && w.sizer.Sizes.Kind == "" {
		count = 1
	}
	var total float64
	for object := range uint32(count) {
		total += float64(w.sizer.Size(object))
	}
	return total / float64(count)
}

// TypicalByte is the size of the object in which a random byte of the catalogue lies, on average.
func (w *Workload) TypicalByte() float64 {
	const samples = 4096
	sizes, squares := w.SumSizes(1+w.objects/samples, math.MaxInt64)
	return squares / sizes
}

// SumSizes adds up the sizes, and their squares, of one object in every so many. It leaves out those above the largest.
func (w *Workload) SumSizes(every int, largest int64) (sizes, squares float64) {
	for object := 0; object < w.objects; object += every {
		if size := w.Size(Object(object)); size <= largest {
			sizes, squares = sizes+float64(size), squares+float64(size)*float64(size)
		}
	}
	return sizes, squares
}
