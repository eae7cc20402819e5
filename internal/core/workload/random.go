package workload

import (
	"math"
	"math/bits"
	"sync"

	"github.com/cachenet/cachenet/internal/core/splitmix"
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
	forAging
)

func newRandom(seed uint64, p purpose, index int) random {
	return random(splitmix.Step(splitmix.Step(splitmix.Step(seed)+uint64(p)) + uint64(index)))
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

// Uint64 makes a random a source for math/rand.
func (r *random) Uint64() uint64 { return r.draw() }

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
	key uint64
	n   uint32
	// A number's two halves have these masks, and the low one has so many bits.
	high, low uint32
	lowBits   int
}

func newPermutation(key random, n int) permutation {
	size := max(6, bits.Len32(uint32(n-1))) // halves of under three bits would shuffle unevenly
	return permutation{uint64(key), uint32(n), 1<<(size-size/2) - 1, 1<<(size/2) - 1, size / 2}
}

func (p permutation) at(x uint32) uint32 {
	scramble := func(round uint64, half uint32) uint32 {
		return uint32(splitmix.Step(p.key + round<<32 + uint64(half)))
	}
	for {
		high, low := x>>p.lowBits, x&p.low
		for round := uint64(0); round < 6; round += 2 {
			high = (high + scramble(round, low)) & p.high
			low = (low + scramble(round+1, high)) & p.low
		}
		x = high<<p.lowBits | low
		if x < p.n {
			return x
		}
	}
}

// maxTabulated bounds the entries in the tables of one workload's shuffles.
const maxTabulated = 1 << 20

// tabulated is at, with the first answers, which are the most asked for, worked out on first use.
func (p permutation) tabulated(most int) func(x uint32) uint32 {
	table := sync.OnceValue(func() []uint32 {
		table := make([]uint32, min(int(p.n), most))
		for x := range table {
			table[x] = p.at(uint32(x))
		}
		return table
	})
	return func(x uint32) uint32 {
		if table := table(); int(x) < len(table) {
			return table[x]
		}
		return p.at(x)
	}
}
