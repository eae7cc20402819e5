package gossip

import (
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

// One name begins with another, and one is no plain token.
var names = []string{"a", "a-1", "São Paulo"}

// lab is some nodes that gossip. memberlist draws its turns at random, so times have a margin.
type lab struct {
	t       *testing.T
	network network
	starts  uint16
	// size is that of the lab of which these are one pool, or 0.
	size      int
	names     []string
	nodes     []*node
	addresses []wire.Address
}

type node struct {
	*Cluster
	events          link.Events
	completed, told atomic.Int32
}

func runLab(t *testing.T, test func(*testing.T, *lab)) { runLabOf(t, names, test) }

// runLabOf runs a test once the nodes have found each other.
func runLabOf(t *testing.T, names []string, test func(*testing.T, *lab)) {
	runPoolOf(t, 0, names, test)
}

func runPoolOf(t *testing.T, size int, names []string, test func(*testing.T, *lab)) {
	synctest.Test(t, func(t *testing.T) {
		l := &lab{t: t, size: size, names: names, nodes: make([]*node, len(names)), addresses: make([]wire.Address, len(names))}
		t.Cleanup(func() { time.Sleep(10 * time.Minute) }) // memberlist's goroutines end on their timeouts
		for i := range names {
			l.start(i)
		}
		l.update()
		time.Sleep(time.Second + time.Duration(size)*10*time.Millisecond)
		roletest.Equal(t, "alive at the start", l.alive(), slices.Repeat([]int{len(names)}, len(names)))
		test(t, l)
	})
}

// start starts a new incarnation of a node.
func (l *lab) start(i int) { l.startAs(i, l.names[i], roletest.Secret) }

// startAs starts a node of any name and lab, at the address of the node i.
func (l *lab) startAs(i int, name string, secret wire.Secret) {
	l.starts++
	n, log := new(node), slog.New(slog.DiscardHandler)
	address := netip.AddrPortFrom(netip.MustParseAddr("127.0.0.1"), uint16(i+1))
	options := Options{
		Name: name, Incarnation: 0xabc0 + uint32(l.starts), Host: "127.0.0.1", Nodes: max(l.size, len(l.names)), Pool: len(l.names), Secret: secret,
		Links: link.New(name, &n.events, log), Complete: func() { n.completed.Add(1) }, Log: log,
		Declared: func(string, uint32) { n.told.Add(1) },
	}
	var err error
	if n.Cluster, err = startOn(l.network.listen(address), int(address.Port()), options); err != nil {
		l.t.Fatal(err)
	}
	l.t.Cleanup(n.Stop)
	l.nodes[i], l.addresses[i] = n, wire.Address{Name: name, Incarnation: options.Incarnation, Gossip: n.Address()}
}

// update tells the nodes the addresses, the origin's included, and the faults.
func (l *lab) update(faults ...fault.Fault) {
	synctest.Wait() // a probe under way would lose its answer, and make even an isolated node suspect another
	for _, n := range l.nodes {
		n.options.Links.Update(wire.Conditions{Faults: faults, Failover: true})
		n.Update(slices.Concat(l.addresses, []wire.Address{{Name: "origin"}}))
	}
}

func (l *lab) alive() (counts []int) {
	for _, n := range l.nodes {
		counts = append(counts, n.Alive())
	}
	return counts
}

// declared lists the nodes that one has declared dead.
func (l *lab) declared(i int) (subjects []string) {
	for _, event := range l.nodes[i].events.Since(time.Time{}) {
		subjects = append(subjects, event.Subject)
	}
	slices.Sort(subjects)
	return slices.Compact(subjects)
}

func TestADeadNodeIsDeclaredAfterOneToTwoSecondsAndItsRestartIsWelcome(t *testing.T) {
	for dead, name := range names {
		runLab(t, func(t *testing.T, l *lab) {
			witness := (dead + 1) % len(names)
			l.nodes[dead].Stop()
			time.Sleep(time.Second)
			roletest.Equal(t, "declared after 1 s", l.declared(witness), nil)
			time.Sleep(time.Second)
			roletest.Equal(t, "declared after 2 s", l.declared(witness), []string{name})
			roletest.Equal(t, "alive", l.nodes[witness].Alive(), 2)

			completed := l.nodes[witness].completed.Load()
			l.start(dead)
			l.update()
			time.Sleep(time.Second)
			roletest.Equal(t, "alive after the restart", l.alive(), []int{3, 3, 3})
			roletest.Equal(t, "the witness said that it sees all again", l.nodes[witness].completed.Load() > completed, true)
		})
	}
}

func TestAVerdictOnAFormerIncarnationLeavesTheNewOneAlive(t *testing.T) {
	runLab(t, func(t *testing.T, l *lab) {
		l.nodes[0].Stop()
		l.start(0)
		l.update()
		time.Sleep(5 * time.Second)
		roletest.Equal(t, "declared", l.declared(1), names[:1])
		roletest.Equal(t, "alive", l.alive(), []int{3, 3, 3})
	})
}

func TestAStrangerAtADeadNodesAddressDoesNotKeepItAlive(t *testing.T) {
	for name, secret := range map[string]wire.Secret{"another": roletest.Secret, names[0]: "another lab's secret"} {
		runLab(t, func(t *testing.T, l *lab) {
			l.nodes[0].Stop()
			l.starts = 0 // it even has the dead one's incarnation
			l.startAs(0, name, secret)
			time.Sleep(5 * time.Second)
			roletest.Equal(t, name+": declared", l.declared(1), names[:1])
			roletest.Equal(t, name+": alive", l.alive()[1:], []int{2, 2})
		})
	}
}

func TestTheSidesOfALongPartitionFindEachOtherAgain(t *testing.T) {
	runLab(t, func(t *testing.T, l *lab) {
		l.update(fault.Fault{Do: fault.Partition, Targets: names[:1], Peers: names[1:]})
		time.Sleep(15 * time.Second) // by when memberlist has given the dead up
		roletest.Equal(t, "alive while apart", l.alive(), []int{1, 2, 2})
		l.update()
		time.Sleep(2 * time.Second)
		roletest.Equal(t, "alive after the heal", l.alive(), []int{3, 3, 3})
	})
}

func TestAnIsolatedNodeIsDeclaredAndSuspectsNobody(t *testing.T) {
	runLab(t, func(t *testing.T, l *lab) {
		l.update(fault.Fault{Do: fault.Isolate, Targets: names[:1]})
		time.Sleep(5 * time.Second)
		roletest.Equal(t, "alive", l.alive(), []int{3, 2, 2})
	})
}

func TestOneCutLinkGetsNobodyDeclared(t *testing.T) {
	runLab(t, func(t *testing.T, l *lab) {
		l.update(fault.Fault{Do: fault.Partition, Targets: names[:1], Peers: names[1:2]})
		time.Sleep(5 * time.Second)
		roletest.Equal(t, "declared", slices.Concat(l.declared(0), l.declared(1), l.declared(2)), nil)
	})
}

// A node that is slow for a moment is suspected, and its denial has to reach every node that heard that.
func TestANodeThatIsBrieflySlowIsDeclaredByNobody(t *testing.T) {
	for _, size := range []int{7, 31} {
		many := numbered(size)
		runLabOf(t, many, func(t *testing.T, l *lab) {
			for slow := range 7 {
				l.update(fault.Fault{Do: fault.Delay, Targets: many[slow : slow+1], Peers: many, Delay: 150 * time.Millisecond})
				time.Sleep(300 * time.Millisecond)
				l.update()
				time.Sleep(1500 * time.Millisecond)
			}
			for i, name := range many {
				roletest.Equal(t, "declared by "+name, l.declared(i), nil)
			}
		})
	}
}

func numbered(size int) (many []string) {
	for i := range size {
		many = append(many, fmt.Sprint("n", i))
	}
	return many
}

// On a saturated machine every packet waits. Each probe that then times out adds to the load.
func TestASaturatedLabSendsFewPacketsAndDeclaresOnlyTheDead(t *testing.T) {
	many := numbered(31)
	runLabOf(t, many, func(t *testing.T, l *lab) {
		l.update(fault.Fault{Do: fault.Delay, Targets: many, Peers: many, Delay: 50 * time.Millisecond, Jitter: 45 * time.Millisecond})
		time.Sleep(2 * time.Second) // for the news of the joins to end
		before := l.network.packets.Load()
		time.Sleep(5 * time.Second)
		if rate := (l.network.packets.Load() - before) / 5; rate > 600 {
			t.Errorf("%d packets a second", rate)
		}
		l.nodes[0].Stop()
		time.Sleep(6 * time.Second)
		for i := 1; i < len(many); i++ {
			roletest.Equal(t, "declared by "+many[i], l.declared(i), many[:1])
		}
	})
}

func TestAPacketTakesItsLinksDelay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var n network
		from, to := n.listen(netip.MustParseAddrPort("127.0.0.1:1")), n.listen(netip.MustParseAddrPort("127.0.0.1:2"))
		c := &Cluster{options: Options{Links: link.New("a", new(link.Events), slog.New(slog.DiscardHandler))}}
		c.Update([]wire.Address{{Name: "b", Gossip: "127.0.0.1:2"}})
		c.options.Links.Update(wire.Conditions{Faults: []fault.Fault{{Do: fault.Delay, Targets: []string{"a"}, Peers: []string{"b"}, Delay: time.Second}}})
		buffer := []byte("ping")
		sent, err := (&transport{from, c}).WriteTo(buffer, "127.0.0.1:2")
		if err != nil {
			t.Fatal(err)
		}
		clear(buffer) // memberlist may reuse it
		packet := <-to.packets
		roletest.Equal(t, "packet", string(packet.Buf), "ping")
		roletest.Equal(t, "delay", packet.Timestamp.Sub(sent), time.Second)
	})
}

func TestALargeLabProbesNoMoreOftenInAll(t *testing.T) {
	for _, nodes := range []int{2, 32, 33, 128, 500} {
		if probes := float64(nodes) / timings(nodes, min(nodes, 16)).ProbeInterval.Seconds(); probes > 320.001 {
			t.Errorf("%d nodes send %.0f probes a second", nodes, probes)
		}
	}
}

func TestThePoolOfALargeLabDeclaresTheDeadAndNotTheSlow(t *testing.T) {
	for _, size := range []int{85, 512} {
		many := numbered(16)
		runPoolOf(t, size, many, func(t *testing.T, l *lab) {
			probe := timings(size, len(many)).ProbeInterval
			l.update(fault.Fault{Do: fault.Delay, Targets: many[1:2], Peers: many, Delay: probe})
			time.Sleep(2 * probe)
			l.update()
			l.nodes[0].Stop()
			time.Sleep(40 * probe)
			for i := 1; i < len(many); i++ {
				roletest.Equal(t, "declared by "+many[i], l.declared(i), many[:1])
				roletest.Equal(t, "verdicts for other pools", l.nodes[i].told.Load(), 1)
			}
		})
	}
}
