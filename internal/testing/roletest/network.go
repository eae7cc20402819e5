// Package roletest runs the roles of a live lab without processes or sockets. Their connections are
// in memory and their clock is testing/synctest's, so a test of a timeout is exact and takes no time.
package roletest

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// Network connects the servers of one test. A server's address is its name.
type Network struct {
	t *testing.T

	mu      sync.Mutex
	servers map[string]*fasthttp.Server
	conns   map[string][]net.Conn
}

// Run runs a test in a synctest bubble, with an empty network.
func Run(t *testing.T, test func(*testing.T, *Network)) {
	t.Helper()
	// The first header starts fasthttp's clock for Date, which never ends and must stay outside.
	new(fasthttp.ResponseHeader).Header()
	synctest.Test(t, func(t *testing.T) {
		n := &Network{t: t, servers: map[string]*fasthttp.Server{}, conns: map[string][]net.Conn{}}
		t.Cleanup(n.close)
		test(t, n)
	})
}

func (n *Network) close() {
	n.mu.Lock()
	clear(n.servers)
	for name := range n.conns {
		n.disconnect(name)
	}
	n.mu.Unlock()
	time.Sleep(24 * time.Hour) // a bubble cannot end while fasthttp's housekeeping or a slow stub sleeps
}

// Serve has a server take the connections to a name from now on.
func (n *Network) Serve(name string, server *fasthttp.Server) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.servers[name] = server
}

// Stub is Serve for a bare handler, which passes for whoever a request is meant for.
func (n *Network) Stub(name string, handler fasthttp.RequestHandler) {
	n.Serve(name, &fasthttp.Server{Handler: func(ctx *fasthttp.RequestCtx) {
		handler(ctx)
		ctx.Response.Header.SetBytesV(wire.MemberHeader, ctx.Request.Header.Peek(wire.MemberHeader))
	}})
}

// Kill breaks the connections to a name, and refuses new ones.
func (n *Network) Kill(name string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	delete(n.servers, name)
	n.disconnect(name)
}

func (n *Network) disconnect(name string) {
	for _, conn := range n.conns[name] {
		_ = conn.Close()
	}
	delete(n.conns, name)
}

// Dial is a link.Dialer.
func (n *Network) Dial(_ context.Context, name string) (net.Conn, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	server := n.servers[name]
	if server == nil {
		return nil, fmt.Errorf("%s refused the connection", name)
	}
	near, far := net.Pipe()
	n.conns[name] = append(n.conns[name], far)
	go func() { _ = server.ServeConn(far) }() // the near end sees what goes wrong
	return near, nil
}

// Send writes any text to a server, and returns the reply, or nil if the server hangs up instead.
func (n *Network) Send(name, text string) *fasthttp.Response {
	conn, err := n.Dial(n.t.Context(), name)
	if err != nil {
		n.t.Error(err)
		return nil
	}
	defer conn.Close()
	go func() { _, _ = io.WriteString(conn, text) }() // a server may answer before it has read all
	response := &fasthttp.Response{SkipBody: strings.HasPrefix(text, fasthttp.MethodHead)}
	if response.Read(bufio.NewReader(conn)) != nil {
		return nil
	}
	return response
}

// Request is the text of a request, such as Request("GET /objects/1", "Via: 1.1 a"). Any body follows it.
func Request(line string, headers ...string) string {
	return strings.Join(append([]string{line + " HTTP/1.1", "Host: lab"}, headers...), "\r\n") + "\r\n\r\n"
}
