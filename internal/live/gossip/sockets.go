package gossip

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/hashicorp/memberlist"
)

// sockets is memberlist's way to the network. Its own takes 64 KiB of new memory for each packet,
// which is most of what an idle node would allocate.
type sockets struct {
	udp     *net.UDPConn
	tcp     *net.TCPListener
	packets chan *memberlist.Packet
	streams chan net.Conn
	closed  chan struct{}
}

const (
	// largestPacket is well above memberlist's UDPBufferSize.
	largestPacket = 4 << 10
	// errorPause follows a failed read or accept, as for want of files.
	errorPause = 50 * time.Millisecond
)

// listen takes one port for both protocols. It tries again where the one that was free for TCP is taken for UDP.
func listen(host string) (_ *sockets, err error) {
	s := &sockets{packets: make(chan *memberlist.Packet), streams: make(chan net.Conn), closed: make(chan struct{})}
	ip := net.ParseIP(host)
	for range 20 {
		if s.tcp, err = net.ListenTCP("tcp", &net.TCPAddr{IP: ip}); err != nil {
			continue
		}
		if s.udp, err = net.ListenUDP("udp", &net.UDPAddr{IP: ip, Port: s.port()}); err != nil {
			_ = s.tcp.Close()
			continue
		}
		buffer := make([]byte, largestPacket)
		go feed(s.streams, s.closed, s.tcp.Accept)
		go feed(s.packets, s.closed, func() (*memberlist.Packet, error) {
			size, from, err := s.udp.ReadFromUDP(buffer)
			return &memberlist.Packet{Buf: slices.Clone(buffer[:max(0, size)]), From: from, Timestamp: time.Now()}, err
		})
		return s, nil
	}
	return nil, err
}

// feed hands memberlist what arrives, until the sockets are closed.
func feed[Arrival any](to chan<- Arrival, closed <-chan struct{}, next func() (Arrival, error)) {
	for {
		arrival, err := next()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			time.Sleep(errorPause)
			continue
		}
		select {
		case to <- arrival:
		case <-closed:
			return
		}
	}
}

func (s *sockets) port() int { return s.tcp.Addr().(*net.TCPAddr).Port }

func (s *sockets) FinalAdvertiseAddr(host string, port int) (net.IP, int, error) {
	ip, err := netip.ParseAddr(host)
	return ip.AsSlice(), port, err
}

func (s *sockets) PacketCh() <-chan *memberlist.Packet { return s.packets }

func (s *sockets) StreamCh() <-chan net.Conn { return s.streams }

func (s *sockets) WriteTo(packet []byte, address string) (time.Time, error) {
	to, err := netip.ParseAddrPort(address)
	if err == nil {
		_, err = s.udp.WriteToUDPAddrPort(packet, to)
	}
	return time.Now(), err
}

func (s *sockets) DialTimeout(address string, timeout time.Duration) (net.Conn, error) {
	return net.DialTimeout("tcp", address, timeout)
}

func (s *sockets) Shutdown() error {
	close(s.closed)
	return errors.Join(s.tcp.Close(), s.udp.Close())
}
