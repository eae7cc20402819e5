package workload

import (
	"math"
	"math/bits"
)

// alias draws an index in proportion to its weight in constant time (Vose, IEEE TSE 17, 1991).
type alias []aliasCell

type aliasCell struct {
	// keep is the chance, out of 2^64, that a draw of this cell stays here.
	keep  uint64
	other uint64
}

func newAlias(weights []float64) alias {
	var total float64
	heaviest := 0
	for i, weight := range weights {
		total += weight
		if weight > weights[heaviest] {
			heaviest = i
		}
	}
	table := make(alias, len(weights))
	scaled := make([]float64, len(weights))
	var small, large []int
	for i, weight := range weights {
		table[i] = aliasCell{math.MaxUint64, uint64(i)}
		if weight == 0 { // rounding must not let it be drawn
			table[i] = aliasCell{0, uint64(heaviest)}
		}
		scaled[i] = weight / total * float64(len(weights))
		if scaled[i] < 1 {
			small = append(small, i)
		} else {
			large = append(large, i)
		}
	}
	for len(small) > 0 && len(large) > 0 {
		poor, rich := small[len(small)-1], large[len(large)-1]
		small = small[:len(small)-1]
		table[poor] = aliasCell{uint64(scaled[poor] * (1 << 64)), uint64(rich)}
		scaled[rich] -= 1 - scaled[poor]
		if scaled[rich] < 1 {
			small, large = append(small, rich), large[:len(large)-1]
		}
	}
	return table
}

// pick has no branch: one that goes either way at random would cost more than all the rest.
func (a alias) pick(draw uint64) uint64 {
	index, rest := bits.Mul64(draw, uint64(len(a)))
	cell := a[index]
	_, stays := bits.Sub64(rest, cell.keep, 0)
	return cell.other ^ (cell.other^index)&-stays
}
