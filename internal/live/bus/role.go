package bus

import (
	"context"
	"log/slog"
	"net"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/cachenet/cachenet/internal/live/httpd"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/socket"
)

// Run serves the health check and the metrics on monitor, until ctx ends or the controller shuts the
// lab down.
func (s *Server) Run(ctx context.Context, monitor net.Listener, secret wire.Secret, log *slog.Logger) error {
	defer monitor.Close()
	name := string(wire.RoleBus)
	site := &httpd.Site{Name: name, Log: log, Metrics: httpd.Samples(func(sampler httpd.Sampler) {
		sampler.Gauge("info", "The role and name of this process.", 1, prometheus.Labels{"role": name, "name": name})
		sampler.Gauge("bus_connections", "Open connections to NATS.", float64(s.nats.NumClients()), nil)
	})}
	go func() { _ = site.Server().Serve(socket.Listener(monitor, new(socket.Shortage))) }() // a health check shows its end

	_, port, _ := net.SplitHostPort(s.Address())
	host := s.nats.Addr().(*net.TCPAddr).IP
	if host.IsUnspecified() {
		host = net.IPv4(127, 0, 0, 1)
	}
	conn, err := Dial("nats://"+net.JoinHostPort(host.String(), port), name, secret, log)
	if err != nil {
		return err
	}
	defer conn.Close()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	err = Handle(conn, wire.DismissSubject, func(bool) (bool, error) {
		go func() {
			defer stop()
			s.sendEveryoneAway(conn)
		}()
		return true, nil
	})
	if err != nil {
		return err
	}
	log.Info("listening", "address", s.Address())
	<-ctx.Done()
	return nil
}

// sendEveryoneAway goes on for a moment after the last has left, for a member that is only starting.
func (s *Server) sendEveryoneAway(own *Conn) {
	const period, quietPeriods, mostPeriods = 100 * time.Millisecond, 20, 200
	for periods, quiet := 0, 0; periods < mostPeriods && quiet < quietPeriods; periods++ {
		_ = Publish(own, wire.ShutdownSubject, true) // it is repeated
		time.Sleep(period)
		quiet++
		if s.nats.NumClients() > 1 {
			quiet = 0
		}
	}
}
