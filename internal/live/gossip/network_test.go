package gossip

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/memberlist"
)

// network carries memberlist's packets and streams in memory, from an address to its socket.
// memberlist's own mock blocks on a node that has stopped, where UDP drops.
type network struct {
	sockets sync.Map
	packets atomic.Int64
}

type socket struct {
	network *network
	address netip.AddrPort
	packets chan *memberlist.Packet
	streams chan net.Conn
}

func (n *network) listen(address netip.AddrPort) *socket {
	s := &socket{network: n, address: address, packets: make(chan *memberlist.Packet, 64), streams: make(chan net.Conn, 64)}
	n.sockets.Store(address.String(), s)
	return s
}

func (s *socket) FinalAdvertiseAddr(string, int) (net.IP, int, error) {
	return s.address.Addr().AsSlice(), int(s.address.Port()), nil
}

func (s *socket) PacketCh() <-chan *memberlist.Packet { return s.packets }

func (s *socket) StreamCh() <-chan net.Conn { return s.streams }

func (s *socket) Shutdown() error {
	s.network.sockets.Delete(s.address.String())
	return nil
}

func (s *socket) WriteTo(packet []byte, address string) (time.Time, error) {
	s.network.packets.Add(1)
	if peer, listens := s.network.sockets.Load(address); listens {
		select {
		case peer.(*socket).packets <- &memberlist.Packet{Buf: slices.Clone(packet), From: net.UDPAddrFromAddrPort(s.address), Timestamp: time.Now()}:
		default:
		}
	}
	return time.Now(), nil
}

func (s *socket) DialTimeout(address string, _ time.Duration) (net.Conn, error) {
	peer, listens := s.network.sockets.Load(address)
	if !listens {
		return nil, errors.New("connection refused")
	}
	near, far := net.Pipe()
	peer.(*socket).streams <- far
	return near, nil
}
