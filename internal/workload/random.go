package workload

import (
	"math"
	"math/bits"
)

// random is Wang Yi's wyrand. Unlike math/rand's generators it inlines and lives in a register,
// which halves the cost of a request.
type random uint64

// A purpose keeps the generators that come from one seed apart.
type purpose uint64

const (
	forRequests purpose = iota + 1
	forClock
	forSizes
	forOrder
	forChange
	forChangedRequests
	forSpread
	forClients
)

func newRandom(seed uint64, p purpose, index int) random {
	return random(mix(mix(mix(seed)+uint64(p)) + uint64(index)))
}

// mix is one step of SplitMix64 (Steele, Lea and Flood, 2014).
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// step returns the next state and a draw. Hot loops use it to keep the state off the heap.
func (r random) step() (random, uint64) {
	r += 0xa0761d6478bd642f
	high, low := bits.Mul64(uint64(r), uint64(r)^0xe7037ed1a0b428db)
	return r, high ^ low
}

func (r *random) draw() (bits uint64) {
	*r, bits = r.step()
	return bits
}

// below is uniform from 0 to n−1.
func (r *random) below(n int) int {
	high, _ := bits.Mul64(r.draw(), uint64(n))
	return int(high)
}

func (r *random) uniform() float64 { return unit(r.draw()) }

func (r *random) exponential() float64 { return -math.Log(r.uniform()) }

// unit maps random bits to the interval from 0 to 1, without its ends.
func unit(bits uint64) float64 { return (float64(int64(bits>>12)) + 0.5) / (1 << 52) }

// permutation is a keyed shuffle of the numbers below n that needs no table: a Feistel network,
// walked until it lands in range (Black and Rogaway, 2002, method 2).
type permutation struct {
	key  uint64
	n    uint32
	half uint
}

func newPermutation(key random, n int) permutation {
	// Halves of under three bits would shuffle unevenly.
	return permutation{uint64(key), uint32(n), max(3, uint(bits.Len32(uint32(n-1))+1)/2)}
}

func (p permutation) at(x uint32) uint32 {
	const rounds = 6
	mask := uint32(1)<<p.half - 1
	for {
		left, right := x>>p.half, x&mask
		for round := range uint64(rounds) {
			left, right = right, (left+uint32(mix(p.key+round<<32+uint64(right))))&mask
		}
		if x = left<<p.half | right; x < p.n {
			return x
		}
	}
}
