package controller

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/wait"
	"github.com/cachenet/cachenet/internal/testing/labtest"
)

// The caches of every test: two edges under a root.
const left, right, root = "l1-0", "l1-1", "l2-0"

// experimentWith returns a small experiment, changed as --set would.
func experimentWith(t *testing.T, sets ...string) *experiment.Experiment {
	t.Helper()
	const text = `
topology: {kind: tree, layers: 2, arity: 2, capacity: 5}
workload: {objects: 20, alpha: 0.8, warmup: 50, requests: 1000}
policies: [{placement: lce}]
`
	s, err := scenario.Parse("test.yaml", []byte(text), ".", sets)
	must(t, err)
	return s.Experiments[0]
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantList[T comparable](t *testing.T, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: %v, want %v", what, got, want)
	}
}

// world is a real service and a real conductor, with the members, the bus and the runtimes in
// memory, on the clock of testing/synctest.
type world struct {
	*Conductor
	t          *testing.T
	lab        *lab.Lab
	runtime    *labtest.Runtime
	controller *labtest.Runtime
	bus        *fakeBus
	// noRuntime is set for a controller in a container.
	noRuntime bool

	mu      sync.Mutex
	running *incarnation
	// stops is when the last pause of the controller takes hold.
	stops time.Time
}

// incarnation is a controller from its start to its kill.
type incarnation struct {
	*office
	api  http.Handler
	kill func()
}

func standing(w *world) { w.lab.Standing = true }

// inWorld runs a test in a lab with two load generators, to which nothing is deployed yet.
func inWorld(t *testing.T, test func(*testing.T, *world), setUp ...func(*world)) {
	synctest.Test(t, func(t *testing.T) {
		members, err := lab.Members([]*experiment.Experiment{experimentWith(t)}, 2)
		must(t, err)
		w := &world{t: t, lab: labtest.Lab(t, members...), runtime: labtest.NewRuntime(members...), controller: labtest.NewRuntime()}
		w.bus = newFakeBus(w.runtime, members)
		w.controller.BeforeAct = w.actOnController
		for _, change := range setUp {
			change(w)
		}
		w.Conductor = &Conductor{
			options: Options{Lab: w.lab, Runtime: w.runtime, Secret: wire.NewSecret(), Log: slog.New(slog.DiscardHandler)},
			address: "controller.invalid", process: w.controller, asking: newTurn(), own: newTurn(),
			api: &http.Client{Transport: w}, members: w.bus, membersOnce: w.bus,
		}
		w.turnTo(&desk{})
		must(t, w.actOnController(fault.Controller, lab.Restart))
		// Calls that are under way may still save the state, in a folder that is about to go.
		t.Cleanup(func() {
			w.own.take()
			w.standDown()
			w.own.leave()
			time.Sleep(2 * time.Minute)
		})
		test(t, w)
	})
}

// inDeployedWorld is inWorld once the plain experiment is in force.
func inDeployedWorld(t *testing.T, test func(*testing.T, *world), setUp ...func(*world)) {
	inWorld(t, func(t *testing.T, w *world) {
		w.deploy(true)
		test(t, w)
	}, setUp...)
}

func (w *world) service() *service {
	s, _, err := w.incarnation().fill()
	must(w.t, err)
	return s
}

func (w *world) incarnation() *incarnation {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.running
}

func (w *world) actOnController(_ string, action lab.Action) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch {
	case action == lab.Pause:
		w.stops = time.Now().Add(50 * time.Millisecond)
	case action == lab.Kill && w.running != nil:
		w.running.kill()
		w.running = nil
	case action == lab.Restart && w.running == nil:
		options, members := w.options, messenger(w.bus)
		if w.noRuntime {
			options.Runtime, members = nil, supervisor{w.bus}
		}
		life, kill := context.WithCancel(w.t.Context())
		o := newOffice(life, options, members)
		w.running = &incarnation{office: o, api: o.handler(), kill: kill}
		go func() { _ = o.keepFilled() }() // each call gets its error too
	}
	return nil
}

func (w *world) isPaused() bool {
	condition, _ := w.controller.State(fault.Controller)
	w.mu.Lock()
	defer w.mu.Unlock()
	return condition.Paused && time.Now().After(w.stops)
}

// RoundTrip hands a conductor's call to the service.
func (w *world) RoundTrip(request *http.Request) (*http.Response, error) {
	for w.isPaused() && wait.For(request.Context(), time.Millisecond) == nil {
	}
	s := w.incarnation()
	if s == nil || request.Context().Err() != nil {
		return nil, errors.New("no connection")
	}
	reply := httptest.NewRecorder()
	ctx, hangUp := context.WithCancel(request.Context())
	defer hangUp()
	defer context.AfterFunc(s.life, hangUp)()
	s.api.ServeHTTP(reply, request.WithContext(ctx))
	if err := errors.Join(s.life.Err(), request.Context().Err()); err != nil {
		return nil, err
	}
	return reply.Result(), nil
}

func (w *world) deploy(cold bool, sets ...string) Deployed {
	w.t.Helper()
	deployed, err := w.Deploy(w.t.Context(), experimentWith(w.t, sets...), cold)
	must(w.t, err)
	return deployed
}

func (w *world) inject(do fault.Kind, span time.Duration, targets ...string) {
	w.t.Helper()
	f := fault.Fault{Do: do, Targets: targets}
	f.For.Timed, f.For.Time = span > 0, span
	must(w.t, w.Inject(w.t.Context(), f))
}

func (w *world) wantState(member string, want lab.State) {
	w.t.Helper()
	status, err := w.Status(w.t.Context())
	must(w.t, err)
	if got := status.Find(member).State; got != want {
		w.t.Errorf("%s is %s, want %s", member, got, want)
	}
}
