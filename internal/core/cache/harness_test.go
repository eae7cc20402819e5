package cache

import (
	"errors"
	"flag"
	"maps"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
)

// TestMain seeds the property tests. A -rapid.seed on the command line overrides it.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// demand gives every route an equal share.
type demand struct {
	sizes        []int64
	popularities [][]float64
}

func (d demand) Size(object uint32) int64 {
	if int(object) < len(d.sizes) {
		return d.sizes[object]
	}
	return 1
}

func (d demand) Objects() int { return len(d.Popularity(0)) }

func (d demand) MeanSize() float64 { return 1 }

func (d demand) Share(int) float64 { return 1 }

func (d demand) Popularity(route int) []float64 {
	if d.popularities != nil {
		return d.popularities[route]
	}
	popularity := make([]float64, 40)
	for i := range popularity {
		popularity[i] = 1 / float64(i+1)
	}
	return popularity
}

// mirror follows a node's content as a live node does, and fails on a call that makes no sense.
type mirror struct {
	t     failer
	sizes map[uint32]int64
}

func (s *mirror) Stored(object uint32, size int64) {
	if _, held := s.sizes[object]; held {
		s.t.Fatalf("object %d was stored twice", object)
	}
	s.sizes[object] = size
}

func (s *mirror) Dropped(object uint32) {
	if _, held := s.sizes[object]; !held {
		s.t.Fatalf("object %d was dropped but not held", object)
	}
	delete(s.sizes, object)
}

// lab takes requests through a network of nodes, one at a time.
type lab struct {
	t       failer
	network *topology.Network
	demand  demand
	configs []Config
	nodes   []*Node
	mirrors []*mirror
	now     time.Duration
	next    int64
	pushes  int
	// dead lists the nodes that requests go round.
	dead []int
}

func policy(eviction, placement string) Policy {
	p := Policy{Eviction: eviction, Placement: placement, Q: 1}
	if eviction == "ttl" {
		p.Timers.Mean = 10
	}
	return p
}

func everywhere(network *topology.Network, p Policy) []Policy {
	return slices.Repeat([]Policy{p}, len(network.Nodes))
}

func line(capacities ...int64) *topology.Network {
	network := topology.Tree(len(capacities), 1)
	for i, capacity := range capacities {
		network.Nodes[i].Capacity.Amount = capacity
	}
	return network
}

func inBytes(network *topology.Network) *topology.Network {
	for i := range network.Nodes {
		network.Nodes[i].Capacity.InBytes = true
	}
	return network
}

func plan(t failer, network *topology.Network, policies []Policy, d demand) []Config {
	t.Helper()
	configs, err := Plan(network, policies, d, 1)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return configs
}

func newMixedLab(t failer, network *topology.Network, policies []Policy, d demand) *lab {
	t.Helper()
	l := &lab{t: t, network: network, demand: d, configs: plan(t, network, policies, d)}
	for i, config := range l.configs {
		l.mirrors = append(l.mirrors, &mirror{t, map[uint32]int64{}})
		l.nodes = append(l.nodes, New(config, l.mirrors[i]))
	}
	return l
}

func newLab(t failer, network *topology.Network, p Policy, sizes ...int64) *lab {
	t.Helper()
	return newMixedLab(t, network, everywhere(network, p), demand{sizes: sizes})
}

// get returns the position that served a request.
func (l *lab) get(route int, object uint32) int {
	hops := l.network.Routes[route].Hops
	request := Request{Object: object, Route: int32(route), Now: l.now, Next: l.next}
	reply := Reply{Size: l.demand.Size(object), Source: int32(len(hops))}
	var missed []int32
	for position, hop := range hops {
		if slices.Contains(l.dead, hop.Node) {
			continue
		}
		request.Position = int32(position)
		if len(missed) == 0 {
			request.Entry = request.Position
		}
		if l.nodes[hop.Node].Lookup(&request, &reply) {
			break
		}
		missed = append(missed, request.Position)
	}
	for _, request.Position = range slices.Backward(missed) {
		node := l.nodes[hops[request.Position].Node]
		node.Deliver(&request, &reply)
		l.sendPushes(node)
	}
	if reply.Size != l.demand.Size(object) {
		l.t.Fatalf("object %d came with the size %d", object, reply.Size)
	}
	return int(reply.Source)
}

func (l *lab) getAll(objects ...uint32) {
	for _, object := range objects {
		l.get(0, object)
	}
}

func (l *lab) sendPushes(node *Node) {
	for push, ok := node.NextPush(); ok; push, ok = node.NextPush() {
		l.pushes++
		receiver := l.nodes[l.network.Routes[push.Route].Hops[push.Position].Node]
		receiver.Receive(push, l.now)
		l.sendPushes(receiver)
	}
}

// wait moves the clock on, in steps of 1.
func (l *lab) wait(span time.Duration) {
	for range span {
		l.now++
		for _, node := range l.nodes {
			node.Expire(l.now)
			l.sendPushes(node)
		}
	}
}

// held lists a node's objects, once its own account and its watcher's are seen to agree.
func (l *lab) held(node int) []uint32 {
	l.t.Helper()
	own := map[uint32]int64{}
	l.nodes[node].Each(func(object uint32, size int64) { own[object] = size })
	if !maps.Equal(own, l.mirrors[node].sizes) || len(own) != l.nodes[node].Len() {
		l.t.Fatalf("node %d lists %v and counts %d, and its watcher knows of %v", node, own, l.nodes[node].Len(), l.mirrors[node].sizes)
	}
	return slices.Sorted(maps.Keys(own))
}

func (l *lab) expect(content ...[]uint32) {
	l.t.Helper()
	for node, want := range content {
		if got := l.held(node); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			l.t.Fatalf("node %d holds %v, want %v", node, got, want)
		}
	}
}

func of(objects ...uint32) []uint32 { return objects }

func needsForesight(eviction string) bool { return Needs([]Policy{{Eviction: eviction}}).Foresight }
