package workload

import (
	"math"
	"math/bits"
	"sync"
)

// bandDrop is the most that popularity falls, relatively, across one band of ranks.
const bandDrop = 1.0 / 256

// Law is Zipf–Mandelbrot popularity: rank i, from 1, is asked for in proportion to (i + Plateau)^−Alpha.
// With no plateau it is Zipf's.
type Law struct{ Alpha, Plateau float64 }

// Weight is a rank's popularity over that of rank 1. The rank need not be whole.
func (l Law) Weight(rank float64) float64 { return math.Pow(l.stretch(rank), -l.Alpha) }

// stretch is 1 at rank 1, so that no plateau makes all weights underflow.
func (l Law) stretch(rank float64) float64 { return (rank + l.Plateau) / (1 + l.Plateau) }

// zipf samples a Law exactly, from a table that fits the processor's cache for any catalogue: it
// draws a band of nearly equal ranks and a rank in it, and rejects the rank by as much as it falls
// short of the band's first.
type zipf struct {
	Law
	bands   []band
	choice  alias
	chances func() []float64
}

type band struct{ first, width uint32 }

func newZipf(law Law, objects int) *zipf {
	z := &zipf{Law: law}
	var weights []float64
	for first := 0; first < objects; {
		width := objects - first
		if wanted := (float64(first+1) + law.Plateau) * bandDrop / law.Alpha; wanted < float64(width) {
			width = 1 + int(wanted)
		}
		z.bands = append(z.bands, band{uint32(first), uint32(width)})
		weights = append(weights, float64(width)*law.Weight(float64(first+1)))
		first += width
	}
	z.choice = newAlias(weights)
	z.chances = sync.OnceValue(func() []float64 { return law.tabulate(objects) })
	return z
}

func (l Law) tabulate(objects int) []float64 {
	chances := make([]float64, objects)
	var total float64
	for i := objects - 1; i >= 0; i-- { // the small terms first
		chances[i] = math.Exp(-l.Alpha * math.Log(l.stretch(float64(i+1))))
		total += chances[i]
	}
	for i := range chances {
		chances[i] /= total
	}
	return chances
}

// surelyKept is the share of draws, out of 2^64, that no band can reject.
const surelyKept = uint64((1 - bandDrop) * (1 << 64))

// fill sets each request's Object to a rank from 0.
func (z *zipf) fill(batch []Request, r random) random {
	choice, bands := z.choice, z.bands
	for i := 0; i < len(batch); {
		var first, second uint64
		r, first = r.step()
		r, second = r.step()
		b := bands[choice.pick(first)]
		offset, rest := bits.Mul64(second, uint64(b.width))
		if rest < surelyKept || z.keeps(b, offset, rest) {
			batch[i].Object = b.first + uint32(offset)
			i++
		}
	}
	return r
}

func (z *zipf) keeps(b band, offset, draw uint64) bool {
	return offset == 0 || unit(draw) < math.Exp(-z.Alpha*math.Log1p(float64(offset)/(float64(b.first+1)+z.Plateau)))
}

// sum adds up a term for each rank's weight. Ranks go in bands that are a twentieth wide, so that a
// large catalogue takes no longer.
func (l Law) sum(first, last int, term func(weight float64) float64) (total float64) {
	for first <= last {
		count := min(1+first/20, last-first+1)
		total += float64(count) * term(l.Weight(float64(first)+float64(count-1)/2))
		first += count
	}
	return total
}
