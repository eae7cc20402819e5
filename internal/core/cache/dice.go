package cache

import (
	"hash/fnv"
	"math"
	"math/bits"
	"math/rand/v2"
)

// dice is a node's own random source. What it draws depends on no other node.
type dice struct{ source rand.PCG }

func newDice(seed uint64, name string) dice {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	// Like seeds and like names give unlike states only after a round of the generator.
	mixer := rand.NewPCG(seed, hash.Sum64())
	return dice{*rand.NewPCG(mixer.Uint64(), mixer.Uint64())}
}

func (d *dice) uniform() float64 { return float64(d.source.Uint64()>>11) / (1 << 53) }

// chance draws nothing for a certainty.
func (d *dice) chance(probability float64) bool { return probability >= 1 || d.uniform() < probability }

func (d *dice) below(n int) int {
	high, _ := bits.Mul64(d.source.Uint64(), uint64(n))
	return int(high)
}

func (d *dice) exponential() float64 { return -math.Log(1 - d.uniform()) }
