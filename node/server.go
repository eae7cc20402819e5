package node

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"reflect"
	"time"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/server"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// noProbe is wrapper.probed outside a census.
const noProbe = -1

// deployServer starts, keeps, replaces or ends the real server, as a deployment asks. No server
// can be given another capacity or config and keep its content, so a changed one starts empty.
func (n *node) deployServer(deployment *wire.Deployment) error {
	config := deployment.Cache
	if config.Policy.Server == nil {
		n.stopServer()
		return nil
	}
	if config.Policy.Server.IsOwn() && !n.member.AllowCommand {
		return errors.New("the policy has a command to run, and this node was not started with --allow-command")
	}
	setup := server.SetupOf(&config.Policy, config.Capacity, deployment.MeanSize)
	if w := n.wrapper.Load(); w != nil && reflect.DeepEqual(w.server.Setup, setup) {
		if deployment.Epoch == w.epoch {
			return nil
		}
		w.epoch = deployment.Epoch
		return w.server.Flush()
	}
	n.stopServer()
	w := &wrapper{node: n, epoch: deployment.Epoch, serial: rand.Uint64() >> 1, waiting: map[uint32][]*errand{}, objects: map[uint32]knownObject{}, probed: noProbe}
	var ctx context.Context
	ctx, w.cancel = context.WithCancel(context.Background())
	var err error
	w.server, err = server.Start(ctx, setup, server.Options{
		Back: w.serveBack, Record: server.RecordBeside(n.member.AddressFile), Output: os.Stderr, Log: n.member.Log,
	})
	if err != nil {
		w.cancel()
		return err
	}
	go w.watchDisk(ctx)
	n.wrapper.Store(w)
	n.store.flush()
	return nil
}

func (n *node) stopServer() {
	if w := n.wrapper.Swap(nil); w != nil {
		w.cancel()
		w.server.Stop()
	}
}

// adapt, like the next two, does nothing for a node without a server.
func (w *wrapper) adapt(window uint32, flush bool) error {
	if w == nil {
		return nil
	}
	w.mu.Lock()
	if window != w.window {
		w.window, w.tally, w.held, w.crashesBefore = window, wire.ServerReport{}, nil, w.server.Crashes()
	}
	w.mu.Unlock()
	if flush {
		return w.server.Flush()
	}
	return nil
}

func (w *wrapper) drain() {
	if w != nil {
		w.takeCensus()
	}
}

func (w *wrapper) account(report *wire.Report) {
	if w == nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	tally := w.tally
	tally.Name, tally.Capacity, tally.Crashes = w.server.Setup.Name, w.server.Setup.Capacity, w.server.Crashes()-w.crashesBefore
	report.Server, report.Held = &tally, w.held
}

// The store of a node with a server stays empty. It keeps the ledger, and speaks for the node in a
// reply's flags, which the placements below it read.

// enter reports whether the node has heard of a request's deployment and window.
func (s *store) enter(v *visit) bool {
	s.date(v)
	s.mu.Lock()
	defer s.mu.Unlock()
	v.generation = s.ledger.Generation
	return s.ledger.Admit(v.tag)
}

// date has a visit carry the workload's time upstream, where that matters.
func (s *store) date(v *visit) {
	s.mu.Lock()
	defer s.mu.Unlock()
	v.stamped = s.clock.IsUsed()
	s.clock.Hear(&v.stamp)
}

// countServerHit returns the copy's age.
func (s *store) countServerHit(v *visit, c serverCopy) time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	v.reply.Size = int64(len(v.content.body))
	s.cache.Answer(&v.request, &v.reply)
	v.count = s.ledger.Serve(v.tag.Window, wire.Served{Object: v.request.Object, Column: v.crossing.columns[v.crossing.position]})
	s.saved += v.reply.Size
	v.reply.Copy = c.Copy
	if !c.IsDated() || c.MaxAge == cache.Forever {
		return s.now() - c.arrived
	}
	age := max(0, v.stamp.Now-c.Born)
	v.reply.Stale = age >= c.MaxAge
	return age
}

// passDown is for a miss. To the caches below, one that renewed a stale copy is a hit here.
func (s *store) passDown(v *visit, renewed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if renewed {
		s.cache.Answer(&v.request, &v.reply)
	} else {
		s.cache.Takes(&v.request, &v.reply, true)
	}
}

// mayKeep is false for a body from before the caches last started cold, which may have another size.
func (s *store) mayKeep(generation uint64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return generation >= s.epoch
}
