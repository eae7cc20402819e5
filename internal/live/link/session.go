package link

import (
	"context"
	"net"
	"sync"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/socket"
)

const (
	dialTimeout = 10 * time.Second
	idleTimeout = 30 * time.Second
	// replyHeaderSize holds the Cache-Status and Via of the longest route.
	replyHeaderSize = 8 << 10
)

// session is the connections to one incarnation of a peer. Closing it ends the calls under way,
// which fasthttp has no other means for.
type session struct {
	address wire.Address
	dialer  Dialer
	client  *fasthttp.HostClient
	ctx     context.Context
	close   context.CancelFunc
}

func newSession(address wire.Address, dialer Dialer) *session {
	s := &session{address: address, dialer: dialer}
	s.ctx, s.close = context.WithCancel(context.Background())
	s.client = &fasthttp.HostClient{
		Addr: address.HTTP,
		Dial: s.dial,
		// A repeat would be counted twice upstream, unknown to the caller.
		MaxIdemponentCallAttempts: 1,
		RetryIfErr:                func(*fasthttp.Request, int, error) (bool, bool) { return false, false },
		MaxConns:                  2 * wire.MaxInFlight,
		MaxIdleConnDuration:       idleTimeout,
		ConnPoolStrategy:          fasthttp.LIFO,
		ReadBufferSize:            replyHeaderSize,
		MaxResponseBodySize:       wire.MaxObjectSize,
		NoDefaultUserAgentHeader:  true,
		DisablePathNormalizing:    true,
	}
	return s
}

func (s *session) dial(address string) (net.Conn, error) {
	conn, err := s.dialer(s.ctx, address)
	if err != nil {
		return nil, err
	}
	return &sessionConn{Conn: socket.Lean(conn), release: sync.OnceValue(context.AfterFunc(s.ctx, func() { _ = conn.Close() }))}, nil
}

func dialTCP(ctx context.Context, address string) (net.Conn, error) {
	return (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, "tcp", address)
}

type sessionConn struct {
	net.Conn
	release func() bool
}

func (c *sessionConn) Close() error {
	c.release()
	return c.Conn.Close()
}
