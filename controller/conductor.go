package controller

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

// Conductor drives a lab from outside its controller.
type Conductor struct {
	options     Options
	id, address string
	conn        *bus.Conn
	// api reaches the service. members repeats a call until it is answered, and membersOnce does not.
	api                  *http.Client
	members, membersOnce messenger
	// process runs the controller, and is nil where that is this process.
	process lab.Runtime

	desk atomic.Pointer[desk]

	// asking guards answered, which is when the service was last found after a call had failed.
	asking   turn
	answered time.Time

	// own guards the faults on the controller itself, which it cannot act out.
	own       turn
	ownFaults []fault.Fault
	condition lab.Condition
	// stopWatch, if set, ends the wait for the controller to come back.
	stopWatch context.CancelFunc
}

// Connect returns a conductor for the service at an address, which process runs unless it is nil.
func Connect(address string, process lab.Runtime, options Options) (*Conductor, error) {
	conn, err := bus.Dial(options.Bus, "conductor", options.Secret, options.Log)
	if err != nil {
		return nil, err
	}
	c := &Conductor{
		options: options, id: rand.Text(), address: address, conn: conn, process: process, asking: newTurn(), own: newTurn(),
		api: apiClient, members: overBus{conn: conn, insist: true}, membersOnce: overBus{conn: conn, secret: options.Secret},
	}
	c.turnTo(&desk{})
	return c, nil
}

// Close leaves the lab as it is.
func (c *Conductor) Close() {
	c.own.take()
	defer c.own.leave()
	c.standDown()
	c.conn.Close()
}

// Dismiss tells the bus, which tells every member, to exit. It is how a lab without a runtime ends.
func (c *Conductor) Dismiss(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	if _, err := bus.Insist[bool](ctx, c.conn, wire.DismissSubject, true); err != nil {
		c.options.Log.Warn("the members were not dismissed", "error", err)
	}
}

// Check returns an ErrRefused if the lab has no means for one of an experiment's faults.
func Check(e *experiment.Experiment, l *lab.Lab, hasRuntime bool) error {
	for _, f := range e.Faults {
		if !hasRuntime && onController(f) {
			return refusal("a controller in a container runs the whole study, so no fault can take it away: use `cachenet run --runtime docker`")
		}
		if err := checkFault(f, l, hasRuntime); err != nil {
			return err
		}
		if takesBus(f) && f.For.Time == 0 {
			return refusal(fmt.Sprintf("without the bus nobody knows how far the load is, so this %s would never end: "+
				"give it a time, such as `for: 5s`", f.Do))
		}
	}
	return nil
}

// Deploy sends out an experiment's routes and policy, and returns once they are acknowledged.
// Unless cold, the caches keep what they can.
func (c *Conductor) Deploy(ctx context.Context, e *experiment.Experiment, cold bool) (Deployed, error) {
	plan, err := planOf(e)
	if err != nil {
		return Deployed{}, err
	}
	return deployEndpoint.call(ctx, c, deployRequest{Plan: plan, Cold: cold})
}

// Count has every server count the requests that are tagged with a window, or none for 0.
func (c *Conductor) Count(ctx context.Context, window uint32) error {
	_, err := windowEndpoint.call(ctx, c, window)
	return err
}

// Status returns what the controller knows of the members.
func (c *Conductor) Status(ctx context.Context) (lab.Status, error) {
	return statusEndpoint.call(ctx, c, true)
}

// Inject starts a fault by hand. The controller ends it after its For, so Inject returns at once,
// unless the fault is on the controller: then Inject stays to end it.
func (c *Conductor) Inject(ctx context.Context, f fault.Fault) error {
	request := injectRequest{Key: rand.Text(), Fault: f, Hurried: onController(f)}
	if f.For.Time > 0 {
		request.Due = time.Now().Add(f.For.Time)
	}
	if !onController(f) {
		_, err := injectEndpoint.call(ctx, c, request)
		return err
	}
	// The controller puts it on record, and strikes the other targets. It may be away already.
	telling, cancel := context.WithTimeout(ctx, lastWord)
	defer cancel()
	_, err := injectEndpoint.callOnce(telling, c, request)
	if err != nil && len(f.Targets) > 1 {
		return err
	}
	recorded := err == nil
	if err := c.strikeController(ctx, f, !f.For.IsZero()); err != nil || f.For.IsZero() {
		return err
	}
	err = errors.Join(wait.For(ctx, time.Until(request.Due)), c.spareController(ctx, f))
	if recorded {
		telling, cancel := context.WithTimeout(context.WithoutCancel(ctx), lastWord)
		defer cancel()
		_, _ = healEndpoint.call(telling, c, healRequest{Key: request.Key, Hurried: true}) // or else it does at request.Due
	}
	return err
}

// lastWord bounds a call to a controller that another command may have paused.
const lastWord = 5 * time.Second

// Heal ends the faults on a member and restarts it if it is dead. With no name, it does so for all.
func (c *Conductor) Heal(ctx context.Context, member string) error {
	if member == "" || member == fault.Controller {
		// Both are harmless to a controller that runs.
		if _, err := c.options.Lab.Shift(ctx, c.process, fault.Controller, lab.Condition{Killed: true}, lab.Condition{}); err != nil {
			return err
		}
		if err := c.process.Act(ctx, fault.Controller, lab.Resume); err != nil {
			return err
		}
	}
	_, err := healEndpoint.call(ctx, c, healRequest{Member: member})
	return err
}

func onController(f fault.Fault) bool { return slices.Contains(f.Targets, fault.Controller) }

// strikeController starts a fault on the controller. A conductor that stays until its end stands in.
func (c *Conductor) strikeController(ctx context.Context, f fault.Fault, stays bool) error {
	c.own.take()
	defer c.own.leave()
	if stays {
		if err := c.standIn(ctx); err != nil {
			c.options.Log.Warn("the other faults wait for the controller", "error", err) // and the result flags them
		}
	}
	c.ownFaults = append(c.ownFaults, f)
	return c.shiftController(ctx)
}

// spareController ends a fault on the controller.
func (c *Conductor) spareController(ctx context.Context, f fault.Fault) error {
	c.own.take()
	defer c.own.leave()
	if i := slices.IndexFunc(c.ownFaults, func(own fault.Fault) bool { return own.Do == f.Do }); i >= 0 {
		c.ownFaults = slices.Delete(c.ownFaults, i, i+1)
	}
	return c.shiftController(ctx)
}

// shiftController makes the controller as its faults say, also when ctx has ended.
func (c *Conductor) shiftController(ctx context.Context) (err error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
	defer cancel()
	c.condition, err = c.options.Lab.Shift(ctx, c.process, fault.Controller, c.condition, lab.ConditionUnder(c.ownFaults, fault.Controller).Silenced())
	// An answer from before this shift says nothing.
	if c.stopWatch != nil {
		c.stopWatch()
	}
	if d := c.desk.Load(); d.standIn != nil {
		var watching context.Context
		watching, c.stopWatch = context.WithCancel(d.open)
		go c.standDownOnceAnswered(watching, c.condition != lab.Condition{})
	}
	return err
}
