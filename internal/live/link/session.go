package link

import (
	"context"
	"errors"
	"net"
	"sync"
	"syscall"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/socket"
)

const (
	dialTimeout = 10 * time.Second
	// A dial that may succeed in a moment is made again, after pauses that double: 1.3 s in all.
	redialPause, mostDials = 10 * time.Millisecond, 8
	idleTimeout            = 30 * time.Second
	// replyHeaderSize holds the Cache-Status and Via of the longest route.
	replyHeaderSize = 8 << 10
)

// session is the connections to one incarnation of a peer. Closing it ends the calls under way,
// which fasthttp has no other means for.
type session struct {
	address wire.Address
	links   *Links
	client  *fasthttp.HostClient
	ctx     context.Context
	close   context.CancelFunc
}

func newSession(address wire.Address, links *Links) *session {
	s := &session{address: address, links: links}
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
	conn, err := s.links.connect(s.ctx, address)
	if err != nil {
		return nil, err
	}
	return &sessionConn{Conn: socket.Lean(conn), release: sync.OnceValue(context.AfterFunc(s.ctx, func() { _ = conn.Close() }))}, nil
}

// connect dials again where the peer's backlog was full, which macOS answers with a reset, or where
// this end had no port or file to spare. A refusal is final: nobody listens there.
func (l *Links) connect(ctx context.Context, address string) (net.Conn, error) {
	for dials := 1; ; dials++ {
		conn, err := l.Dial(ctx, address)
		if err == nil {
			return conn, nil
		}
		short := l.Files.Note(err)
		if short {
			err = ErrOutOfFiles
		}
		if dials == mostDials || !short && !errors.Is(err, syscall.ECONNRESET) && !errors.Is(err, syscall.EADDRNOTAVAIL) {
			return nil, undelivered{err}
		}
		select {
		case <-time.After(redialPause << (dials - 1)):
		case <-ctx.Done():
			return nil, undelivered{ctx.Err()}
		}
	}
}

// answeredBy reports whether a reply comes from the member that was meant.
func answeredBy(address wire.Address, response *fasthttp.Response) bool {
	return string(response.Header.Peek(wire.MemberHeader)) == address.Identity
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
