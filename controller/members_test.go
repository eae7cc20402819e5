package controller

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/wait"
	"github.com/cachenet/cachenet/internal/testing/labtest"
)

// fakeBus is a messenger whose members answer from memory while the runtime lets them.
type fakeBus struct {
	runtime *labtest.Runtime
	started time.Time
	// remote is set where no member's port can be reached, so that there is only the bus.
	remote bool

	mu      sync.Mutex
	members map[string]*fakeMember
}

// fakeMember is one incarnation of a member.
type fakeMember struct {
	beat     wire.Heartbeat
	restarts int
	// deployment and conditions are in force. updates counts the calls, and deployments those with one.
	deployment           wire.Deployment
	conditions           wire.Conditions
	updates, deployments int
	// calls lists the drains and the reports.
	calls []wire.Method
	load  *fakeLoad

	// A mute member neither speaks nor answers. toLose is how many updates get lost on the way to it.
	mute bool
	// stale is set while the bus sends its calls down a connection that it has given up.
	stale  bool
	toLose int
	refuse bus.RemoteError
}

var errUnreachable = errors.New("no responder")

func newFakeBus(runtime *labtest.Runtime, members []lab.Member) *fakeBus {
	b := &fakeBus{runtime: runtime, started: time.Now(), members: map[string]*fakeMember{}}
	for i, member := range members {
		if member.Role != wire.RoleBus {
			address := wire.Address{Name: member.Name, Role: member.Role, Incarnation: uint32(1000 * i), HTTP: member.Name + ":80"}
			b.members[member.Name] = &fakeMember{beat: wire.Heartbeat{Address: address, Alive: 3}}
		}
	}
	return b
}

// member returns a copy of a member's state.
func (b *fakeBus) member(name string) (m fakeMember) {
	b.change(name, func(current *fakeMember) { m = *current })
	return m
}

func (b *fakeBus) change(name string, change func(*fakeMember)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	m := b.members[name]
	if _, restarts := b.runtime.State(name); restarts != m.restarts {
		*m = fakeMember{restarts: restarts, beat: wire.Heartbeat{Address: m.beat.Address, Alive: m.beat.Alive}}
		m.beat.Incarnation++
	}
	change(m)
}

func (b *fakeBus) reach(name string, answer func(*fakeMember) error) error {
	if !b.connected() {
		return errUnreachable
	}
	return b.reachDirectly(name, answer)
}

func (b *fakeBus) reachDirectly(name string, answer func(*fakeMember) error) error {
	err := errUnreachable
	b.change(name, func(m *fakeMember) {
		if condition, _ := b.runtime.State(name); condition == (lab.Condition{}) && !m.mute {
			m.beat.Uptime = time.Since(b.started)
			err = answer(m)
		}
	})
	return err
}

func (b *fakeBus) connected() bool {
	condition, _ := b.runtime.State(fault.Bus)
	return condition == lab.Condition{}
}

func (b *fakeBus) heartbeats() (beats []wire.Heartbeat) {
	for name := range b.members {
		_ = b.reach(name, func(m *fakeMember) error {
			beats = append(beats, m.beat)
			return nil
		})
	}
	return beats
}

func (b *fakeBus) listen(ctx context.Context, hear func(wire.Heartbeat)) error {
	for period := time.Millisecond; wait.For(ctx, period) == nil; period = wire.HeartbeatPeriod / 4 {
		for _, beat := range b.heartbeats() {
			hear(beat)
		}
	}
	return nil
}

func (b *fakeBus) update(ctx context.Context, member string, update wire.Update) (beat wire.Heartbeat, err error) {
	time.Sleep(time.Millisecond)
	if b.member(member).stale {
		return beat, errors.Join(errUnreachable, wait.For(ctx, 15*time.Second))
	}
	return takeUpdate(b.reach, member, update)
}

func (b *fakeBus) updateDirectly(_ context.Context, to wire.Address, update wire.Update) (wire.Heartbeat, error) {
	time.Sleep(time.Millisecond)
	if b.remote {
		return wire.Heartbeat{}, errUnreachable
	}
	return takeUpdate(b.reachDirectly, to.Name, update)
}

func takeUpdate(reach func(string, func(*fakeMember) error) error, member string, update wire.Update) (beat wire.Heartbeat, err error) {
	err = reach(member, func(m *fakeMember) error {
		m.updates++
		if m.toLose > 0 {
			m.toLose--
			return errUnreachable
		}
		if m.refuse != "" {
			return m.refuse
		}
		if update.Conditions.Version > m.beat.Version && (update.Deployment != nil || m.beat.Generation != 0) {
			if update.Deployment != nil {
				m.deployment, m.beat.Generation = *update.Deployment, update.Deployment.Generation
				m.deployments++
			}
			m.conditions, m.beat.Version = update.Conditions, update.Conditions.Version
		}
		beat = m.beat
		return nil
	})
	return beat, err
}

func (b *fakeBus) start(_ context.Context, client string, job wire.Job) (wire.Progress, error) {
	return wire.Progress{}, b.reach(client, func(m *fakeMember) error {
		m.load = &fakeLoad{job: job}
		return nil
	})
}

func (b *fakeBus) steer(ctx context.Context, client string, steering wire.Steering) (wire.Progress, error) {
	for !b.connected() {
		if err := wait.For(ctx, time.Millisecond); err != nil {
			return wire.Progress{}, err
		}
	}
	load := b.member(client).load
	if load == nil || load.job.Window != steering.Window {
		return wire.Progress{}, bus.RemoteError("another job")
	}
	return load.steer(ctx, steering)
}

func (b *fakeBus) drain(_ context.Context, member string, window uint32) (uint32, error) {
	return window, b.reach(member, func(m *fakeMember) error {
		m.calls = append(m.calls, wire.MethodDrain)
		return nil
	})
}

func (b *fakeBus) report(_ context.Context, member string, window uint32) (report wire.Report, err error) {
	err = b.reach(member, func(m *fakeMember) error {
		if window != m.conditions.Window {
			return bus.RemoteError("no counts of this measurement")
		}
		m.calls = append(m.calls, wire.MethodReport)
		// Each node holds one object, so a measurement's Copies counts the nodes that reported.
		report = wire.Report{Address: m.beat.Address, Generation: m.beat.Generation, Held: []uint32{1}}
		if m.load != nil {
			report.Load = m.load.report()
		}
		return nil
	})
	return report, err
}

// fakeLoad is a load generator that sends a request each millisecond.
type fakeLoad struct {
	job wire.Job

	mu               sync.Mutex
	sent, released   int64
	running, stopped bool
	// start and end are those of the measured requests.
	start, end time.Time
}

// steerPatience is how long a load generator takes to answer if it does not get to the count awaited.
const steerPatience = 100 * time.Millisecond

func (l *fakeLoad) steer(ctx context.Context, steering wire.Steering) (wire.Progress, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.released, l.stopped = max(l.released, steering.Released), l.stopped || steering.Stop
	// It went on since the last call.
	var behind time.Duration
	if l.running {
		behind = time.Since(l.end)
	}
	for asked := time.Now(); ctx.Err() == nil; l.sent++ {
		measured := l.sent - l.job.Warmup
		progress := wire.Progress{Sent: l.sent, Finished: l.stopped || measured == l.job.Requests}
		progress.Holding = !progress.Finished && measured >= l.released && (measured == 0 || slices.Contains(l.job.Holds, measured))
		l.running, l.end = !progress.Finished && !progress.Holding, time.Now()
		if measured == 0 {
			l.start = l.end
		}
		if l.running && behind >= time.Millisecond {
			behind -= time.Millisecond
			continue
		}
		if !l.running || measured >= steering.Await || time.Since(asked) >= steerPatience {
			return progress, nil
		}
		l.mu.Unlock()
		time.Sleep(time.Millisecond)
		l.mu.Lock()
	}
	return wire.Progress{}, ctx.Err()
}

// report has the load's times, and no request.
func (l *fakeLoad) report() *wire.LoadReport {
	l.mu.Lock()
	defer l.mu.Unlock()
	// No time passes between its end and the heals that follow, as some does in a real lab.
	return &wire.LoadReport{Start: l.start, Duration: l.end.Sub(l.start) - time.Microsecond, Latency: result.NewHistogram().Export()}
}

func (l *fakeLoad) state() (measured int64, stopped bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.sent - l.job.Warmup, l.stopped
}
