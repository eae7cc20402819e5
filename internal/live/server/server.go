// Package server runs a real HTTP cache, such as nginx or Varnish, between two doors on loopback:
// requests go in at the front, and its misses come out at the back. It writes the config, and sees
// to it that no process or file outlives the program that started them.
package server

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/sys/wait"
)

// ErrDown means that the server has ended, and is not back yet.
var ErrDown = errors.New("the server is not running")

// revivalPause comes before each new start of a server that has ended by itself.
const revivalPause = 200 * time.Millisecond

// Options says how a server fits into its node.
type Options struct {
	// Back answers the requests that come out of the server. It may be nil for a trial.
	Back fasthttp.RequestHandler
	// Record may be empty. Output gets what the server prints.
	Record Record
	Output io.Writer
	Log    *slog.Logger
}

// Server is a cache that is started again, empty, whenever it ends.
type Server struct {
	Setup   Setup
	options Options
	back    net.Listener
	// greeting is what the back door says to the first request of each process.
	greeting string
	life     context.Context
	end      context.CancelFunc

	// change orders starts and stops. A flush also holds gate, at which requests wait.
	change  sync.Mutex
	gate    sync.RWMutex
	running atomic.Pointer[instance]
	crashes atomic.Int64
}

// Start returns once a request has gone through the server. Its error has the server's own words.
func Start(ctx context.Context, setup Setup, options Options) (*Server, error) {
	if err := setup.Check(); err != nil {
		return nil, err
	}
	back, err := net.Listen("tcp", loopback)
	if err != nil {
		return nil, err
	}
	s := &Server{Setup: setup, options: options, back: back, greeting: rand.Text()}
	s.life, s.end = context.WithCancel(ctx)
	door := &fasthttp.Server{
		Handler: s.serveBack, ReadBufferSize: largestHeader, NoDefaultServerHeader: true,
		Logger: slog.NewLogLogger(options.Log.Handler(), slog.LevelDebug),
	}
	go func() { _ = door.Serve(back) }() // it ends with Stop
	s.change.Lock()
	err = s.start()
	s.change.Unlock()
	if err != nil {
		s.Stop()
		return nil, err
	}
	return s, nil
}

// Try starts a server and ends it, to learn before a run whether it works.
func Try(ctx context.Context, setup Setup) error {
	s, err := Start(ctx, setup, Options{Output: io.Discard, Log: slog.New(slog.DiscardHandler)})
	if err == nil {
		s.Stop()
	}
	return err
}

func (s *Server) serveBack(ctx *fasthttp.RequestCtx) {
	if string(ctx.Path()) != greetingPath && s.options.Back != nil {
		s.options.Back(ctx)
		return
	}
	ctx.Response.Header.Set(fasthttp.HeaderCacheControl, "no-store")
	ctx.SetBodyString(s.greeting)
}

// start needs s.change.
func (s *Server) start() error {
	in, err := s.launch()
	// Another program can take a free port before the server has bound it.
	for tries := 1; errors.Is(err, errPortTaken) && tries < 3; tries++ {
		in, err = s.launch()
	}
	if err == nil {
		s.running.Store(in)
		go s.revive(in)
	}
	return err
}

// stop needs s.change.
func (s *Server) stop() {
	if in := s.running.Swap(nil); in != nil {
		in.stop()
	}
}

// revive waits for a process to end, and starts another unless that was meant.
func (s *Server) revive(in *instance) {
	<-in.ended
	s.change.Lock()
	defer s.change.Unlock()
	if s.running.Load() != in {
		return
	}
	s.crashes.Add(1)
	s.stop()
	for err := in.failure("ended by itself"); err != nil; err = s.start() {
		s.options.Log.Warn("starting the server again", "cause", err)
		s.change.Unlock()
		ended := wait.For(s.life, revivalPause)
		s.change.Lock()
		if ended != nil || s.running.Load() != nil {
			return
		}
	}
}

// Do sends a request in at the front.
func (s *Server) Do(request *fasthttp.Request, response *fasthttp.Response, timeout time.Duration) error {
	s.gate.RLock()
	in := s.running.Load()
	s.gate.RUnlock()
	if in == nil {
		return ErrDown
	}
	in.used.Store(true)
	return in.do(request, response, timeout)
}

// Flush empties the cache in the one way that every server has: it starts it anew.
func (s *Server) Flush() error {
	s.change.Lock()
	defer s.change.Unlock()
	s.gate.Lock()
	defer s.gate.Unlock()
	if in := s.running.Load(); in == nil || !in.used.Load() {
		return nil
	}
	s.stop()
	return s.start()
}

// Crashes counts the times that the server has ended by itself.
func (s *Server) Crashes() int64 { return s.crashes.Load() }

// DiskBytes is by how much the files in the scratch folder have grown since the server was ready.
func (s *Server) DiskBytes() int64 {
	if in := s.running.Load(); in != nil {
		return max(0, bytesIn(in.scratch)-in.bytesAtStart)
	}
	return 0
}

// Stop returns once the server's processes and files are gone.
func (s *Server) Stop() {
	s.end()
	s.change.Lock()
	defer s.change.Unlock()
	s.stop()
	_ = s.back.Close() // nothing is lost with it
}
