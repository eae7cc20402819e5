package link

import (
	"hash/fnv"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// Impairment is the sum of the faults on one link. The sender acts it out for both directions,
// so it needs no privilege and is the same on every runtime.
type Impairment struct {
	// Separated is set where nothing gets through. Cut has the sender fail at once, where under a
	// total loss it waits for each retransmission.
	Separated, Cut bool
	Loss           float64
	Delay, Jitter  time.Duration
	BytesPerSecond int64
}

func impairmentOf(active []fault.Fault, self, peer string) Impairment {
	var sum Impairment
	for _, f := range active {
		if f.Separates(self, peer) {
			sum.Separated, sum.Cut = true, sum.Cut || f.Do != fault.Loss
		}
		if !f.Between(self, peer) {
			continue
		}
		switch f.Do {
		case fault.Loss:
			sum.Loss = 1 - (1-sum.Loss)*(1-f.Probability)
		case fault.Delay:
			sum.Delay += f.Delay
			sum.Jitter += f.Jitter
		case fault.Bandwidth:
			if sum.BytesPerSecond == 0 || f.BytesPerSecond < sum.BytesPerSecond {
				sum.BytesPerSecond = f.BytesPerSecond
			}
		}
	}
	return sum
}

type direction int

const (
	up direction = iota
	down
)

const (
	// TCP hides a loss behind a retransmission. Linux waits 200 ms at least, and doubles the wait.
	retransmissionTimeout = 200 * time.Millisecond
	mostTransmissions     = 4
	// longestQueue is where a link that a fault has narrowed drops what comes.
	longestQueue = originTimeout / 4
)

// faults is an Impairment with the state that it takes to act it out.
type faults struct {
	Impairment

	mu     sync.Mutex
	random *rand.Rand
}

func newFaults(impairment Impairment, seed uint64, self, peer string) *faults {
	names := fnv.New64a()
	names.Write([]byte(self + "\x00" + peer))
	return &faults{Impairment: impairment, random: rand.New(rand.NewPCG(seed, names.Sum64()))}
}

// cross returns how long a message takes, apart from its body, and whether it arrives.
func (f *faults) cross() (wait time.Duration, arrives bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	wait = f.latency()
	for sent := 1; f.lost(); sent++ {
		if sent == mostTransmissions {
			return wait, false
		}
		wait += retransmissionTimeout << (sent - 1)
	}
	return wait, true
}

func (f *faults) latency() time.Duration {
	if f.Jitter == 0 {
		return f.Delay
	}
	return max(0, f.Delay+time.Duration((2*f.random.Float64()-1)*float64(f.Jitter)))
}

func (f *faults) lost() bool { return f.Loss > 0 && f.random.Float64() < f.Loss }

// Datagram returns how long a gossip packet to a peer takes, and whether it arrives.
func (l *Links) Datagram(peer string) (wait time.Duration, arrives bool) {
	l.mu.Lock()
	clean := impairmentOf(l.faults, l.self, peer) == Impairment{}
	l.mu.Unlock()
	if clean {
		return 0, true
	}
	f := l.Peer(peer).faults.Load()
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.latency(), !f.Cut && !f.lost()
}
