package sim

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// chaosStream tells the faults' random draws from the others that a seed gives.
const chaosStream = 0x6661756c7473

// chaos acts out the faults. Every member knows at once what is out of reach. A member's index is
// its node's, and the origin and the client come after the nodes.
type chaos struct {
	schedule
	caches         *caches
	origin, client int
	random         *rand.Rand
	// turning is called before faults start or end.
	turning func()
	failover

	// The rest sums up the faults that are active.
	down                  []bool
	outages, cuts, delays []*episode
	originDelay           time.Duration
	// originResumes is when a pause of the origin ends that its requests wait for.
	originResumes           time.Duration
	originFailureLikelihood float64
}

func newChaos(e *experiment.Experiment, caches *caches, turning func()) *chaos {
	nodes := len(e.Network.Nodes)
	c := &chaos{
		caches: caches, origin: nodes, client: nodes + 1, down: make([]bool, nodes+2),
		random: rand.New(rand.NewPCG(e.Seed, chaosStream)), turning: turning,
	}
	c.nextTime = forever
	members := map[string]int{topology.Origin: c.origin, fault.Client: c.client}
	for i, node := range e.Network.Nodes {
		members[node.Name] = i
	}
	// The bus and the controller are no members: requests flow without them.
	mark := func(names []string) []bool {
		marks := make([]bool, len(c.down))
		for _, name := range names {
			if member, found := members[name]; found {
				marks[member] = true
			}
		}
		return marks
	}
	for _, f := range e.Faults {
		c.episodes = append(c.episodes, episode{Fault: f, targets: mark(f.Targets), peers: mark(f.Peers)})
	}
	return c
}

func (c *chaos) addsLatency() bool {
	return slices.ContainsFunc(c.episodes, func(e episode) bool { return e.Do == fault.Delay || e.Do == fault.Slow || c.stallsOrigin(&e) })
}

// reach brings the faults up to a time at which so many measured requests have been sent.
func (c *chaos) reach(now time.Duration, sent int64) {
	c.now, c.sent = now, sent
	if now >= c.nextTime || sent >= c.nextCount {
		c.turning()
		c.turn(c.strike)
		c.sumUp()
		c.steer()
		c.spreadPurges()
	}
}

// repeatsUntil is the time before which requests that take one way fare alike, whenever they are sent, unless
// a fault starts or ends. It is not after now where that is left to chance.
func (c *chaos) repeatsUntil() time.Duration {
	if c.originResumes > c.now || c.originFailureLikelihood > 0 || slices.ContainsFunc(c.delays, func(e *episode) bool { return e.Jitter > 0 }) {
		return c.now
	}
	return c.nextTime - c.originDelay // see losesOrigin
}

// strike does the damage that outlasts a fault.
func (c *chaos) strike(e *episode) {
	for _, object := range e.Objects {
		c.caches.aging.purges[object]++
	}
	for node, struck := range e.targets[:c.origin] {
		if struck && e.Do == fault.Kill {
			c.caches.restart(node)
		} else if struck && e.Do == fault.Flush {
			c.caches.nodes[node].Flush()
		}
	}
}

func (c *chaos) sumUp() {
	clear(c.down)
	c.outages, c.cuts, c.delays, c.originDelay, c.originFailureLikelihood = nil, nil, nil, 0, 0
	for i := range c.episodes {
		e := &c.episodes[i]
		switch {
		case !e.isActive():
		case e.TakesDown():
			c.outages = append(c.outages, e)
			for member, struck := range e.targets {
				if member == c.origin && c.stallsOrigin(e) {
					c.originResumes = max(c.originResumes, e.start.time+e.For.Time)
				} else {
					c.down[member] = c.down[member] || struck
				}
			}
		case e.Cuts():
			c.cuts = append(c.cuts, e)
		case e.Do == fault.Delay:
			c.delays = append(c.delays, e)
		case e.Do == fault.Slow:
			c.originDelay += e.Delay
		case e.Do == fault.Fail:
			c.originFailureLikelihood = 1 - (1-c.originFailureLikelihood)*(1-e.Probability)
		}
	}
}

// stallsOrigin reports whether a fault pauses the origin so briefly that requests wait for it.
func (c *chaos) stallsOrigin(e *episode) bool {
	return e.Do == fault.Pause && e.targets[c.origin] && e.For.Time > 0 && e.For.Time <= fault.OriginPatience
}

// originWait is what the faults add to the origin's time for a reply.
func (c *chaos) originWait() time.Duration { return c.originDelay + max(0, c.originResumes-c.now) }

func (c *chaos) connects(from, to int) bool {
	for _, cut := range c.cuts {
		if cut.joins(from, to) {
			return false
		}
	}
	return !c.down[from] && !c.down[to]
}

// delay draws what the faults add to one crossing between two members.
func (c *chaos) delay(a, b int) time.Duration {
	var delay, jitter time.Duration
	for _, e := range c.delays {
		if e.joins(a, b) {
			delay, jitter = delay+e.Delay, jitter+e.Jitter
		}
	}
	if jitter == 0 {
		return delay
	}
	return max(0, delay+time.Duration((2*c.random.Float64()-1)*float64(jitter)))
}

// losesOrigin reports whether the origin goes out of a sender's reach while a request waits there.
func (c *chaos) losesOrigin(sender int) bool {
	answered := c.now + c.originWait()
	for i := 0; answered > c.now && i < len(c.episodes); i++ {
		e := &c.episodes[i]
		if !e.At.Timed || e.At.Time <= c.now || e.At.Time >= answered {
			continue
		}
		if e.TakesDown() && e.Do != fault.Pause && e.targets[c.origin] || e.Cuts() && e.joins(sender, c.origin) {
			return true
		}
	}
	return false
}

func (c *chaos) originFails(sender int) bool {
	return c.losesOrigin(sender) || c.originFailureLikelihood > 0 && c.random.Float64() < c.originFailureLikelihood
}
