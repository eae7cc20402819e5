package cache

import (
	"hash/fnv"
	"math"
	"math/bits"
	"math/rand/v2"
)

// rng is a node's own random source. What it draws depends on no other node.
type rng struct{ source rand.PCG }

func newRNG(seed uint64, name string) rng {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	// Like seeds and like names give unlike states only after a round of the generator.
	mixer := rand.NewPCG(seed, hash.Sum64())
	return rng{*rand.NewPCG(mixer.Uint64(), mixer.Uint64())}
}

func (r *rng) uniform() float64 { return float64(r.source.Uint64()>>11) / (1 << 53) }

// chance draws nothing for a certainty.
func (r *rng) chance(probability float64) bool { return probability >= 1 || r.uniform() < probability }

func (r *rng) below(n int) int {
	high, _ := bits.Mul64(r.source.Uint64(), uint64(n))
	return int(high)
}

func (r *rng) exponential() float64 { return -math.Log(1 - r.uniform()) }
