// Package gossip detects the failure of cache nodes, through memberlist. A node gossips within its
// pool only, so what it costs does not grow with the lab.
package gossip

import (
	"context"
	"fmt"
	"io"
	"log"
	"log/slog"
	"math"
	"math/rand/v2"
	"net"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/memberlist"

	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// Options configures one node's gossip.
type Options struct {
	Name        string
	Incarnation uint32
	// BindHost is where to listen, and Host the IP address that the others use.
	BindHost, Host string
	// Nodes is the size of the lab, which sets the pace, and Pool that of this node's pool.
	Nodes, Pool int
	Secret      wire.Secret
	// Links applies its faults to the packets, and hears the verdicts.
	Links *link.Links
	// Declared hears them too, for the nodes of other pools.
	Declared func(name string, incarnation uint32)
	// Complete is called each time that the node comes to see all of its pool.
	Complete func()
	Log      *slog.Logger
}

// Cluster is one node's part in the gossip.
type Cluster struct {
	options Options
	list    *memberlist.Memberlist
	address string
	stop    context.CancelFunc
	changed chan struct{}

	mu sync.Mutex
	// book lists the nodes that should be there, and alive the ones that are, by identity.
	book  []entry
	alive map[string]bool
}

type entry struct {
	wire.Address
	identity string
}

// silent is memberlist's log. It would note each failed probe, which the verdicts sum up.
var silent = log.New(io.Discard, "", 0)

// Start listens on a port that the system picks, and keeps joining whichever nodes are missing.
func Start(options Options) (*Cluster, error) {
	network, err := listen(options.BindHost)
	if err != nil {
		return nil, fmt.Errorf("listening for gossip: %w", err)
	}
	return startOn(network, network.port(), options)
}

func startOn(network memberlist.Transport, port int, options Options) (*Cluster, error) {
	c := &Cluster{options: options, alive: map[string]bool{}, changed: make(chan struct{}, 1)}
	c.address = net.JoinHostPort(options.Host, strconv.Itoa(port))

	config := timings(options.Nodes, options.Pool)
	config.Name = identity(wire.Address{Name: options.Name, Incarnation: options.Incarnation, Gossip: c.address})
	config.AdvertiseAddr, config.AdvertisePort = options.Host, port
	config.SecretKey = options.Secret.GossipKey()
	config.Transport = &transport{Transport: network, cluster: c}
	config.Events = (*verdicts)(c)
	config.Logger = silent
	var err error
	if c.list, err = memberlist.Create(config); err != nil {
		_ = network.Shutdown()
		return nil, fmt.Errorf("starting gossip: %w", err)
	}
	ctx, stop := context.WithCancel(context.Background())
	c.stop = stop
	go c.rejoin(ctx)
	return c, nil
}

// timings aim at a verdict in 1.3 to 1.6 s for up to 32 nodes. Larger labs take longer, which keeps the
// packets a second constant on the machine that runs them all.
func timings(nodes, pool int) *memberlist.Config {
	slowdown := max(1, float64(nodes)/32)
	config := memberlist.DefaultLANConfig()
	config.ProbeInterval = time.Duration(max(slowdown, min(float64(nodes)/16, 2)) * float64(100*time.Millisecond))
	// A probe that times out is repeated through other nodes, at four packets each. On a saturated
	// machine that makes more probes time out, so it is done late, and through one.
	config.ProbeTimeout, config.IndirectChecks = config.ProbeInterval*2/3, 1
	// About e^−repeats of the nodes never hear a piece of news, and one that heard a suspicion but not
	// its denial declares a healthy node dead. The repeats ride on the probes: more packets of their own
	// would slow a saturated machine, cause more suspicions, and so more news.
	const repeats = 16
	config.GossipInterval, config.GossipNodes = config.ProbeInterval, 1
	config.RetransmitMult = repeats / int(math.Ceil(math.Log10(float64(max(1, pool)+1)))) // which memberlist multiplies back
	// A suspicion outlasts a wait for the CPU, and the rounds that its denial takes to go round the pool.
	suspicion := max(1.1*min(slowdown, 4), 5.5*config.ProbeInterval.Seconds())
	// memberlist multiplies this by the probe interval and by log10 of the pool's size.
	config.SuspicionMult = int(math.Round(suspicion / config.ProbeInterval.Seconds() / max(1, math.Log10(float64(pool)))))
	// A suspicion that no other node shares lasts this many times as long. A dead node
	// fails everyone's probes, and one that waited for the CPU only a few.
	config.SuspicionMaxTimeoutMult = 6
	config.AwarenessMaxMultiplier = 4
	config.DisableTcpPings = true
	config.TCPTimeout = time.Duration(slowdown * float64(time.Second))
	config.PushPullInterval = time.Duration(slowdown * float64(config.PushPullInterval))
	config.QueueCheckInterval = time.Hour // it feeds a gauge that nobody reads
	config.GossipToTheDeadTime = 5 * time.Second
	config.EnableCompression = false
	return config
}

// identity is a node's name in memberlist. Each incarnation and address is a new member there,
// so a restart never conflicts with its former self.
func identity(a wire.Address) string {
	return fmt.Sprintf("%s %x %s", wire.Token(a.Name), a.Incarnation, a.Gossip)
}

// Address is the host and port that the other nodes gossip to.
func (c *Cluster) Address() string { return c.address }

// Update takes in the addresses of the pool.
func (c *Cluster) Update(addresses []wire.Address) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.book = nil
	for _, address := range addresses {
		if address.Gossip != "" {
			c.book = append(c.book, entry{address, identity(address)})
		}
	}
	c.signal()
}

// Alive counts the pool's nodes that this one sees, itself included.
func (c *Cluster) Alive() int {
	known, missing := c.missing()
	return known - len(missing)
}

// Stop leaves without a word, as a crash would.
func (c *Cluster) Stop() {
	c.stop()
	_ = c.list.Shutdown() // it fails only in closing the sockets
}

func (c *Cluster) signal() {
	select {
	case c.changed <- struct{}{}:
	default:
	}
}

func (c *Cluster) missing() (known int, missing []wire.Address) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, address := range c.book {
		if !c.alive[address.identity] {
			missing = append(missing, address.Address)
		}
	}
	return len(c.book), missing
}

// rejoin is what heals a split: memberlist itself never looks for the members that it has dropped.
func (c *Cluster) rejoin(ctx context.Context) {
	// A join costs both ends in proportion to the pool's size, so the nodes of a large lab take turns.
	turn := time.Duration(c.options.Nodes*c.options.Pool) * 100 * time.Microsecond
	select {
	case <-time.After(rand.N(turn + 1)):
	case <-ctx.Done():
	}
	pause := max(300*time.Millisecond, turn)
	for ctx.Err() == nil {
		known, missing := c.missing()
		if len(missing) == 0 {
			if known > 0 {
				c.options.Complete()
			}
			select {
			case <-c.changed:
			case <-ctx.Done():
			}
			continue
		}
		// If all try the first one first, it soon knows everyone, and can tell them all.
		if _, err := c.list.Join([]string{missing[0].Gossip}); err != nil && len(missing) > 1 {
			_, _ = c.list.Join([]string{missing[1+rand.IntN(len(missing)-1)].Gossip}) // tried again below
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
}

// verdicts is the Cluster as memberlist's event delegate. It must not call back into memberlist.
type verdicts Cluster

func (v *verdicts) NotifyUpdate(*memberlist.Node) {}

func (v *verdicts) NotifyJoin(node *memberlist.Node) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.alive[node.Name] = true
}

func (v *verdicts) NotifyLeave(node *memberlist.Node) {
	c := (*Cluster)(v)
	fields := strings.Fields(node.Name)
	c.mu.Lock()
	delete(c.alive, node.Name)
	book := c.book
	c.mu.Unlock()
	c.signal()
	for _, address := range book {
		if strings.HasPrefix(address.identity, fields[0]+" ") {
			incarnation, _ := strconv.ParseUint(fields[1], 16, 32)
			c.options.Log.Warn("gossip declared a node dead", "node", address.Name)
			c.options.Links.Declared(address.Name, uint32(incarnation))
			c.options.Declared(address.Name, uint32(incarnation))
		}
	}
}
