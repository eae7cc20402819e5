// Package client is the load generator. It sends a workload to the edges, checks every body, and
// counts from the replies who served each request.
package client

import (
	"context"
	"errors"
	"reflect"
	"sync"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/input/trace"
	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// steerPatience is how long a steering call waits for the count that it asks for.
const steerPatience = 100 * time.Millisecond

// Run takes jobs until ctx ends or the controller shuts the lab down.
func Run(ctx context.Context, options member.Options) error {
	m, err := member.Join(ctx, wire.RoleClient, options)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	c := &client{member: m}
	m.Site.Refresh = c.serveRefresh
	m.OnBus = func(conn *bus.Conn) error {
		return errors.Join(
			bus.Handle(conn, wire.MethodStart.Subject(m.Name), func(j wire.Job) (wire.Progress, error) { return c.start(ctx, j) }),
			bus.Handle(conn, wire.MethodSteer.Subject(m.Name), c.steer),
		)
	}
	return m.Run(ctx, c)
}

type client struct {
	member   *member.Member
	pulse    pulse
	calendar calendar

	mu    sync.Mutex
	chart *chart
	job   *job
	files *trace.Files
}

// start replaces the job, whose conductor must be gone, since only one runs at a time.
func (c *client) start(ctx context.Context, order wire.Job) (wire.Progress, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.chart == nil {
		return wire.Progress{}, errors.New("the load generator has no routes yet")
	}
	if c.job != nil && c.job.Window == order.Window {
		return c.job.pace.progress(), nil
	}
	if c.job != nil {
		c.job.pace.stop()
	}
	if c.job == nil || c.job.Conductor != order.Conductor {
		c.files = &trace.Files{LatestOnly: true}
	}
	c.job = newJob(order, c.chart, c.member.Links, &c.pulse)
	c.job.sender.calendar = &c.calendar
	go c.job.run(ctx, c.files)
	return wire.Progress{}, nil
}

func (c *client) current() *job {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.job
}

func (c *client) steer(steering wire.Steering) (wire.Progress, error) {
	j := c.current()
	if j == nil || j.Window != steering.Window {
		return wire.Progress{}, errors.New("the load generator has lost its job: it was restarted, or given another")
	}
	if steering.Stop {
		j.pace.stop()
	}
	j.pace.release(steering.Released)
	return j.pace.await(j.Warmup+steering.Await, steerPatience), nil
}

func (c *client) serveRefresh(ctx *fasthttp.RequestCtx) {
	refresh, ok := wire.ParseRefresh(ctx.Request.Header.Peek(wire.RefreshHeader))
	if !ok {
		c.member.Site.RefuseTag(ctx)
		return
	}
	if j := c.current(); j != nil && j.Window == refresh.Window {
		j.tally.countRefresh(refresh)
	}
	ctx.SetStatusCode(fasthttp.StatusNoContent)
}

func (c *client) Deploy(deployment *wire.Deployment) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.calendar.deploy(deployment)
	c.follow(deployment.Network, deployment.Routing)
	return nil
}

func (c *client) Adapt(conditions wire.Conditions) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.calendar.adapt(conditions)
	if !reflect.DeepEqual(conditions.Routing, c.chart.Routing) {
		c.follow(c.chart.deployed, conditions.Routing)
	}
	return nil
}

// follow sends the requests by a new chart, those of the job under way too.
func (c *client) follow(network *topology.Network, routing wire.Routing) {
	c.chart = newChart(network, routing, c.member.Links)
	if c.job != nil {
		c.job.tally.follow(c.chart.atlas.Detours) // first, for the replies that will come by them
		c.job.sender.chart.Store(c.chart)
	}
}

func (c *client) Describe(beat *wire.Heartbeat) {
	beat.Now, beat.Vitals = c.calendar.now(), c.pulse.vitals()
}

func (c *client) Drain() {}

func (c *client) Account(report *wire.Report) {
	if j := c.current(); j != nil {
		report.Load = j.tally.report()
	}
}
