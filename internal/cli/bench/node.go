package bench

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/launch"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

const (
	objectSize    = 1024
	cachedObjects = 10000
	hotObjects    = 1000
	perCPUSecond  = "requests/CPU s"
	edge          = "l1-0"
)

// standing is a lab that is ready, with its status at that moment.
type standing struct {
	*launch.Running
	experiment *experiment.Experiment
	status     lab.Status
	// ready is the time from the first process's start to the last node's joining the gossip.
	ready time.Duration
}

func (b *bench) withLab(ctx context.Context, text string, use func(*standing) error) (err error) {
	parsed, err := scenario.Parse("bench.yaml", []byte(text), b.folder, nil)
	if err != nil {
		return err
	}
	l := &lab.Lab{Name: "bench", Dir: filepath.Join(b.folder, "lab"), Runtime: lab.Local, Out: b.folder}
	if l.Members, err = lab.Members(parsed.Experiments, 1); err != nil {
		return err
	}
	s, start := &standing{experiment: parsed.Experiments[0]}, time.Now()
	if s.Running, err = launch.Start(ctx, l); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Stop(ctx)) }()
	if _, err := s.Deploy(ctx, s.experiment, true); err != nil {
		return err
	}
	s.ready = time.Since(start)
	if s.status, err = s.Status(ctx); err != nil {
		return err
	}
	return use(s)
}

func oneNode(capacity, objects, requests int) string {
	return fmt.Sprintf("topology: {kind: line, layers: 1, capacity: %d}\n"+
		"workload: {objects: %d, alpha: 0, size: %dB, warmup: 0, requests: %d, concurrency: %d}\n",
		capacity, objects, objectSize, requests, connections)
}

func (b *bench) hit(ctx context.Context) error {
	hot := func() (first, count int) { return 1, hotObjects }
	return errors.Join(b.serve(ctx, "node, hit", nginx, 1.7, hot), b.serve(ctx, "node, hit", varnish, 2, hot))
}

// miss asks for no object twice, so each request stores one and, once the cache is full, evicts one.
func (b *bench) miss(ctx context.Context) error {
	const stretch = 10_000_000
	turn := 0
	return b.serve(ctx, "node, miss", nginx, 1.5, func() (first, count int) {
		turn++
		return turn % 400 * stretch, stretch
	})
}

// serve holds a node against a peer, both in front of one origin and driven by wrk.
func (b *bench) serve(ctx context.Context, what string, p peer, target float64, objects func() (first, count int)) error {
	return b.unlessAbsent(b.withLab(ctx, oneNode(cachedObjects, cachedObjects, 1), func(s *standing) error {
		theirs, err := b.startPeer(ctx, p, s.status.Find(topology.Origin).URL)
		if err != nil {
			return err
		}
		defer theirs.stop()
		if err := s.Count(ctx, window); err != nil {
			return err
		}
		drive := func(url string, pid int) func() (float64, error) {
			return func() (requests float64, err error) {
				first, count := objects()
				cpu, err := cpuDuring(pid, func() (err error) {
					requests, _, err = b.wrk(ctx, url, first, count)
					return err
				})
				return requests / cpu, err
			}
		}
		node := s.status.Find(edge)
		figure := Figure{What: what, Unit: perCPUSecond, Against: p.name}
		if err = b.inTurns(&figure, drive(node.URL, node.PID), drive(theirs.url, theirs.pid)); err == nil {
			b.Report(figure.atLeast(target))
		}
		return err
	}))
}

// measure runs the lab's experiment, which must go without a flaw.
func (s *standing) measure(ctx context.Context) error {
	m, err := s.Measure(ctx, s.experiment, false, nil)
	if err == nil && (m.Failed > 0 || !m.Reconciliation.Exact) {
		err = fmt.Errorf("%d requests failed, and the counts are %+v", m.Failed, *m.Reconciliation)
	}
	return err
}

func (b *bench) client(ctx context.Context) error {
	requests := int(100_000 * b.Duration.Seconds())
	return b.withLab(ctx, oneNode(cachedObjects, hotObjects, requests), func(s *standing) (err error) {
		figure := Figure{What: "load generator", Unit: perCPUSecond, Against: "wrk"}
		err = b.inTurns(&figure, func() (float64, error) {
			cpu, err := cpuDuring(s.status.Find(fault.Client).PID, func() error { return s.measure(ctx) })
			return float64(requests) / cpu, err
		}, func() (float64, error) {
			if err := s.Count(ctx, window); err != nil {
				return 0, err
			}
			requests, cpu, err := b.wrk(ctx, s.status.Find(edge).URL, 1, 1)
			return requests / cpu, err
		})
		if err == nil {
			b.Report(figure.atLeast(0.6))
		}
		return err
	})
}

// memory fills a cache, turns it over and has it send its counts.
func (b *bench) memory(ctx context.Context) error {
	const capacity = 256 * mebibyte / objectSize
	return b.withLab(ctx, oneNode(capacity, 2*capacity, 3*capacity), func(s *standing) error {
		return b.weigh(ctx, s, "node, 256 MiB stored", 1.3*256+40)
	})
}

// weigh reports a node's memory under the lab's load.
func (b *bench) weigh(ctx context.Context, s *standing, what string, bound float64) error {
	peak, err := peakMiB(s.status.Nodes, func() error { return s.measure(ctx) })
	if err == nil {
		b.Report(Figure{What: what, Unit: "MiB", Value: peak, Against: "bound", Other: bound}.atMost(1))
	}
	return err
}

func (b *bench) labSize(ctx context.Context) error {
	const tree = "topology: {kind: tree, layers: 3, arity: 10, capacity: 100}\n" +
		"workload: {objects: 10000, alpha: 0.8, warmup: 0, requests: 20000, concurrency: 16}\n"
	return b.withLab(ctx, tree, func(s *standing) error {
		b.Report(Figure{What: "111 nodes ready", Unit: "s", Value: s.ready.Seconds(), Against: "bound", Other: 10}.atMost(1))
		return b.weigh(ctx, s, "one of them, under load", lab.MemberBytes/mebibyte)
	})
}
