package gossip

import (
	"errors"
	"net"
	"slices"
	"time"

	"github.com/hashicorp/memberlist"
)

// errUnreachable is a local failure to memberlist, so an isolated node suspects nobody, just as
// when its interface is really gone.
var errUnreachable = errors.New("network is unreachable")

// transport puts the lab's link faults on the packets that a node sends.
type transport struct {
	memberlist.Transport
	cluster *Cluster
}

func (t *transport) WriteTo(packet []byte, to string) (time.Time, error) {
	if t.cluster.options.Links.Isolated() {
		return time.Now(), errUnreachable
	}
	wait, arrives := t.fate(to)
	switch {
	case !arrives:
		return time.Now(), nil
	case wait > 0:
		packet = slices.Clone(packet)
		time.AfterFunc(wait, func() { _, _ = t.Transport.WriteTo(packet, to) }) // as unreliable as UDP
		return time.Now(), nil
	}
	return t.Transport.WriteTo(packet, to)
}

func (t *transport) DialTimeout(to string, timeout time.Duration) (net.Conn, error) {
	if _, arrives := t.fate(to); !arrives || t.cluster.options.Links.Isolated() {
		return nil, errUnreachable
	}
	return t.Transport.DialTimeout(to, timeout)
}

// fate says what the link to an address does to a packet.
func (t *transport) fate(to string) (wait time.Duration, arrives bool) {
	c := t.cluster
	c.mu.Lock()
	book := c.book
	c.mu.Unlock()
	for i := range book {
		if book[i].Gossip == to {
			return c.options.Links.Datagram(book[i].Name)
		}
	}
	return 0, true
}
