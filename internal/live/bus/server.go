package bus

import (
	"fmt"
	"log/slog"
	"net"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// Server is the embedded nats-server.
type Server struct{ nats *server.Server }

// Serve starts a server that admits only the holders of a secret. Port 0 lets the system pick one.
func Serve(address string, secret wire.Secret, log *slog.Logger) (*Server, error) {
	host, portText, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	port, err := strconv.Atoi(portText)
	if err != nil {
		return nil, fmt.Errorf("the port of %s is not a number", address)
	}
	if port == 0 {
		port = server.RANDOM_PORT
	}
	embedded, err := server.NewServer(&server.Options{
		Host: host, Port: port, Authorization: secret.BusToken(), NoSigs: true,
		// Hundreds of members connect at once, on few cores.
		AuthTimeout: 30,
	})
	if err != nil {
		return nil, err
	}
	logger := &serverLog{log: log}
	embedded.SetLogger(logger, false, false)
	embedded.Start()
	if failure := logger.fatal.Load(); failure != nil {
		embedded.Shutdown()
		return nil, fmt.Errorf("starting NATS: %s", *failure)
	}
	if !embedded.ReadyForConnections(30 * time.Second) {
		embedded.Shutdown()
		return nil, fmt.Errorf("NATS did not come up on %s", address)
	}
	return &Server{embedded}, nil
}

// Address is the host and port that the server listens on.
func (s *Server) Address() string { return s.nats.Addr().String() }

// Close stops the server.
func (s *Server) Close() {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
}

// serverLog is a server.Logger that keeps a fatal error for Serve to return.
type serverLog struct {
	log   *slog.Logger
	fatal atomic.Pointer[string]
}

func (l *serverLog) Noticef(string, ...any)            {}
func (l *serverLog) Debugf(string, ...any)             {}
func (l *serverLog) Tracef(string, ...any)             {}
func (l *serverLog) Warnf(format string, args ...any)  { l.log.Warn(fmt.Sprintf(format, args...)) }
func (l *serverLog) Errorf(format string, args ...any) { l.log.Error(fmt.Sprintf(format, args...)) }
func (l *serverLog) Fatalf(format string, args ...any) {
	l.fatal.Store(new(fmt.Sprintf(format, args...)))
}
