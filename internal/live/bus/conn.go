// Package bus carries a lab's control messages and statistics over NATS.
package bus

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cachenet/cachenet/internal/live/codec"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// Conn is one member's connection. It outlives any outage of the server.
type Conn struct {
	nats   *nats.Conn
	prefix string
	log    *slog.Logger
	// Connected gets a signal each time that the connection is made.
	Connected chan struct{}
}

// Dial returns at once, and keeps trying to connect until Close.
func Dial(url, name string, secret wire.Secret, log *slog.Logger) (*Conn, error) {
	c := &Conn{prefix: secret.SubjectPrefix(), log: log, Connected: make(chan struct{}, 1)}
	connected := func(*nats.Conn) {
		select {
		case c.Connected <- struct{}{}:
		default:
		}
	}
	var err error
	c.nats, err = nats.Connect(url,
		nats.Name(wire.Token(name)),
		tokenUnlessGiven(url, secret),
		nats.RetryOnFailedConnect(true),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(200*time.Millisecond),
		// A call made during an outage fails and is repeated, instead of arriving late and out of order.
		nats.ReconnectBufSize(-1),
		nats.PingInterval(2*time.Second),
		nats.MaxPingsOutstanding(3),
		nats.ConnectHandler(connected),
		nats.ReconnectHandler(connected),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				log.Warn("lost the bus", "error", err)
			}
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("bus", "error", err) }),
	)
	if err != nil {
		return nil, fmt.Errorf("connecting to NATS: %w", err)
	}
	return c, nil
}

// Close sends what is buffered, if it can, and ends the connection.
func (c *Conn) Close() {
	if c.nats.IsConnected() {
		_ = c.nats.FlushTimeout(time.Second) // nothing depends on a last message
	}
	c.nats.Close()
}

// IsConnected reports whether the server is there, as far as the connection knows.
func (c *Conn) IsConnected() bool { return c.nats.IsConnected() }

// Reconnects counts the times that the connection was made anew. A call to this end that was under
// way at one of them is lost.
func (c *Conn) Reconnects() uint64 { return c.nats.Stats().Reconnects }

// LocalHost is this end's IP address, which the other members can reach too. It is empty while
// there is no connection.
func (c *Conn) LocalHost() string {
	host, _, _ := net.SplitHostPort(c.nats.LocalAddr())
	return host
}

// Publish sends a message to whoever listens now. Delivery is at most once.
func Publish[Message any](c *Conn, subject string, message Message) error {
	data, err := codec.Encode(message)
	if err != nil {
		return err
	}
	return c.nats.Publish(c.prefix+subject, data)
}

// Subscribe hands each message on a subject to receive, one at a time, until ctx ends.
func Subscribe[Message any](ctx context.Context, c *Conn, subject string, receive func(Message)) error {
	subscription, err := c.nats.Subscribe(c.prefix+subject, func(msg *nats.Msg) {
		message, err := codec.Decode[Message](msg.Data)
		if err != nil {
			c.log.Warn("unreadable message", "subject", subject, "error", err)
			return
		}
		receive(message)
	})
	if err == nil {
		context.AfterFunc(ctx, func() { _ = subscription.Unsubscribe() }) // the connection may be closed by then
	}
	return err
}
