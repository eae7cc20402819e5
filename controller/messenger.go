package controller

import (
	"context"

	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// messenger takes a call to one member, and brings back its reply. See wire.Method for each.
type messenger interface {
	update(ctx context.Context, member string, update wire.Update) (wire.Heartbeat, error)
	// updateDirectly is update at the member's own port, without the bus.
	updateDirectly(ctx context.Context, to wire.Address, update wire.Update) (wire.Heartbeat, error)
	start(ctx context.Context, client string, job wire.Job) (wire.Progress, error)
	steer(ctx context.Context, client string, steering wire.Steering) (wire.Progress, error)
	drain(ctx context.Context, member string, window uint32) (uint32, error)
	report(ctx context.Context, member string, window uint32) (wire.Report, error)
	// connected reports whether a call can reach anyone now.
	connected() bool
	// listen hands each heartbeat to hear, until ctx ends.
	listen(ctx context.Context, hear func(wire.Heartbeat)) error
}

// overBus is the messenger of a real lab.
type overBus struct {
	conn   *bus.Conn
	secret wire.Secret
	// insist repeats each call until the member answers.
	insist bool
}

func ask[Reply, Request any](ctx context.Context, b overBus, method wire.Method, member string, request Request) (Reply, error) {
	if b.insist {
		return bus.Insist[Reply](ctx, b.conn, method.Subject(member), request)
	}
	return bus.Call[Reply](ctx, b.conn, method.Subject(member), request)
}

func (b overBus) update(ctx context.Context, member string, update wire.Update) (wire.Heartbeat, error) {
	return ask[wire.Heartbeat](ctx, b, wire.MethodUpdate, member, update)
}

func (b overBus) updateDirectly(ctx context.Context, to wire.Address, update wire.Update) (wire.Heartbeat, error) {
	return member.UpdateDirectly(ctx, b.secret, to, update)
}

func (b overBus) start(ctx context.Context, client string, job wire.Job) (wire.Progress, error) {
	return ask[wire.Progress](ctx, b, wire.MethodStart, client, job)
}

func (b overBus) steer(ctx context.Context, client string, steering wire.Steering) (wire.Progress, error) {
	return ask[wire.Progress](ctx, b, wire.MethodSteer, client, steering)
}

func (b overBus) drain(ctx context.Context, member string, window uint32) (uint32, error) {
	return ask[uint32](ctx, b, wire.MethodDrain, member, window)
}

func (b overBus) report(ctx context.Context, member string, window uint32) (wire.Report, error) {
	return ask[wire.Report](ctx, b, wire.MethodReport, member, window)
}

func (b overBus) connected() bool { return b.conn.IsConnected() }

// listen asks for everyone's heartbeat at once, and again each time that the connection is made.
func (b overBus) listen(ctx context.Context, hear func(wire.Heartbeat)) error {
	if err := bus.Subscribe(ctx, b.conn, wire.HeartbeatSubject, hear); err != nil {
		return err
	}
	for {
		_ = bus.Publish(b.conn, wire.RollCallSubject, true) // the heartbeats come anyway
		select {
		case <-ctx.Done():
			return nil
		case <-b.conn.Connected:
		}
	}
}
