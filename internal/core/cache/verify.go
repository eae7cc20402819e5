package cache

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/cachenet/cachenet/internal/core/topology"
)

const (
	trialObjects = 200
	trialSteps   = 1500
	trialDepth   = 8
)

// Verify tries a policy's eviction or placement, whichever it names, in many settings. It returns
// the first in which it breaches its contract, panics, or makes decisions that depend on anything
// but its own cache's requests.
func Verify(p Policy) error {
	// These partners move, push and divide, and so make every call that there is.
	partners := []string{"lce", "mcd", "big"}
	if p.Placement != "" {
		partners = []string{p.Placement}
	}
	p.Eviction, p.Q = cmp.Or(p.Eviction, evictions[0].name), 1
	for _, p.Placement = range partners {
		for _, p.Parameters = range extremes(p.declared()) {
			for i, capacity := range []topology.Capacity{{Amount: 1}, {Amount: 3}, {Amount: 40}, {Amount: 50, InBytes: true}, {Amount: 1000, InBytes: true}} {
				p.K = 1 + i%2
				if err := verifyOn(p, capacity); err != nil {
					return fmt.Errorf("with %s: %w", describe(p, capacity), err)
				}
			}
		}
	}
	return nil
}

// extremes has the defaults, and each parameter in turn at its bounds.
func extremes(parameters []Parameter) []map[string]float64 {
	settings := []map[string]float64{nil}
	for _, parameter := range parameters {
		for _, bound := range []float64{parameter.Min, parameter.Max} {
			if bound != parameter.Default && parameter.check(bound) == nil {
				settings = append(settings, map[string]float64{parameter.Name: bound})
			}
		}
	}
	return settings
}

func describe(p Policy, capacity topology.Capacity) string {
	unit := ""
	if capacity.InBytes {
		unit = "B"
	}
	text := fmt.Sprintf("{eviction: %s, placement: %s, k: %d, capacity: %d%s", spelt(p.Eviction), spelt(p.Placement), p.K, capacity.Amount, unit)
	for name, value := range p.Parameters {
		text += fmt.Sprintf(", %s: %v", name, value)
	}
	return text + "}"
}

// verifyOn gives each node of a network a script of its own. It plays them side by side, as the
// simulator does, and then each alone, as a live node does.
func verifyOn(p Policy, capacity topology.Capacity) (err error) {
	defer CatchBreach(&err)
	network := topology.Tree(3, 2)
	if isCustom(p.Placement) {
		network = topology.Tree(trialDepth, 1)
	}
	for i := range network.Nodes {
		network.Nodes[i].Capacity = capacity
	}
	configs, err := Plan(network, slices.Repeat([]Policy{p}, len(network.Nodes)), trialDemand{}, 1)
	if err != nil {
		return err
	}
	var together []*script
	for _, config := range configs {
		together = append(together, newScript(config))
	}
	for step := range trialSteps {
		for _, s := range together {
			s.play(step)
		}
	}
	for i, config := range configs {
		alone := newScript(config)
		for step := range trialSteps {
			alone.play(step)
		}
		if !slices.Equal(alone.changes, together[i].changes) {
			return errors.New("the same requests gave other decisions the second time: " +
				"draw only from the cache's Rand, read no clock, do not range over a map, and share no state between caches")
		}
	}
	return nil
}

// script is seeded traffic for one node, and the Watcher of what comes of it.
type script struct {
	node    *Node
	config  Config
	random  *rand.Rand
	changes []change
}

type change struct {
	object uint32
	stored bool
}

func newScript(config Config) *script {
	source := newRNG(config.Seed, "requests at "+config.Name).source
	s := &script{config: config, random: rand.New(&source)}
	s.node = New(config, s)
	return s
}

func (s *script) Stored(object uint32, _ int64) { s.changes = append(s.changes, change{object, true}) }

func (s *script) Dropped(object uint32) { s.changes = append(s.changes, change{object, false}) }

func (s *script) play(step int) {
	view := s.config.Views[s.random.IntN(len(s.config.Views))]
	object := s.random.Uint32N(1 + s.random.Uint32N(trialObjects))
	size := trialDemand{}.Size(object)
	switch {
	case step == trialSteps/3:
		s.node.Flush()
	case step == 2*trialSteps/3:
		s.config.Seed++ // any change has the eviction give up every object, in its order
		s.node.Reconfigure(s.config)
	case s.random.IntN(10) == 0:
		s.node.Receive(Push{Object: object, Size: size, Route: view.Route, Position: view.Position}, 0)
	default:
		// A request that enters above the edge keeps a hit from moving down.
		request := Request{Object: object, Route: view.Route, Position: view.Position, Entry: s.random.Int32N(view.Position + 1)}
		reply := Reply{Size: size, Flags: s.random.Uint64N(trialDepth) | s.random.Uint64()&(flagFromCache|flagTaken)}
		if !s.node.Lookup(&request, new(Reply)) {
			s.node.Deliver(&request, &reply)
		}
	}
}

// trialDemand has objects of 0 to 63 bytes, all alike in popularity.
type trialDemand struct{}

func (trialDemand) Objects() int { return trialObjects }

func (trialDemand) Size(object uint32) int64 { return int64(object * golden >> 26) }

func (trialDemand) MeanSize() float64 { return 32 }

func (trialDemand) Share(int) float64 { return 1 }

func (trialDemand) Popularity(int) []float64 {
	return slices.Repeat([]float64{1.0 / trialObjects}, trialObjects)
}
