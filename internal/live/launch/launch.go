// Package launch starts, finds and ends whole labs, on either runtime.
package launch

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"time"

	"github.com/cachenet/cachenet/compose"
	"github.com/cachenet/cachenet/controller"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// stopTime bounds the removal of a lab, which goes on after an interrupt.
const stopTime = 5 * time.Minute

// Running is a lab that has been started.
type Running struct {
	*controller.Conductor
	Lab *lab.Lab

	members    lab.Runtime
	controller lab.Runtime
	secret     wire.Secret
	address    string
	// lifeline is both ends of the pipe that a lab which is not standing lives by.
	lifeline [2]*os.File
}

// Runtime returns what runs a lab's members. A local one ends when lifeline, if set, closes.
func Runtime(l *lab.Lab, lifeline *os.File) lab.Runtime {
	if l.Runtime == lab.Docker {
		return compose.Runtime(l)
	}
	return &processes{Lab: l, Members: l.Members, Lifeline: lifeline}
}

// Start creates a lab and launches its members. After an error nothing of it is left but the logs.
func Start(ctx context.Context, l *lab.Lab) (*Running, error) {
	if err := reservePorts(l); err != nil {
		return nil, err
	}
	if err := l.Create(); errors.Is(err, lab.ErrExists) {
		return nil, err
	} else if err != nil {
		return nil, errors.Join(err, l.Remove())
	}
	r := &Running{Lab: l}
	if err := r.start(ctx); err != nil {
		return nil, errors.Join(err, r.Stop(ctx))
	}
	return r, nil
}

func (r *Running) start(ctx context.Context) (err error) {
	if !r.Lab.Standing {
		if r.lifeline[0], r.lifeline[1], err = os.Pipe(); err != nil {
			return err
		}
	}
	r.members, r.controller = Runtime(r.Lab, r.lifeline[0]), controllerProcess(r.Lab, r.lifeline[0])
	order := []lab.Runtime{r.members, r.controller}
	// Containers have no lifeline. The controller removes them if this process dies, so it comes first.
	if r.Lab.Runtime == lab.Docker {
		slices.Reverse(order)
	}
	for _, runtime := range order {
		if err := runtime.Start(ctx); err != nil {
			return err
		}
	}
	return r.connect(ctx)
}

// Attach finds a standing lab.
func Attach(ctx context.Context, l *lab.Lab) (*Running, error) {
	r := &Running{Lab: l, members: Runtime(l, nil), controller: controllerProcess(l, nil)}
	if err := r.connect(ctx); err != nil {
		return nil, fmt.Errorf("the lab did not finish starting, and `cachenet down` removes it: %w", err)
	}
	return r, nil
}

func (r *Running) connect(ctx context.Context) (err error) {
	if r.secret, err = wire.ReadSecret(r.Lab.SecretPath()); err != nil {
		return err
	}
	url, err := r.members.BusURL(ctx)
	if err != nil {
		return err
	}
	if r.address, err = controllerProcess(r.Lab, nil).Address(ctx, fault.Controller); err != nil {
		return err
	}
	// The roles log their own troubles with the bus.
	options := controller.Options{Lab: r.Lab, Runtime: r.members, Bus: url, Secret: r.secret, Log: slog.New(slog.DiscardHandler)}
	r.Conductor, err = controller.Connect(r.address, r.controller, options)
	return err
}

// Dashboard is the address of the live page, with the key to its buttons.
func (r *Running) Dashboard() string {
	return "http://" + r.address + "/#secret=" + r.secret.ControlToken()
}

// Stop ends the lab, also when ctx has ended.
func (r *Running) Stop(ctx context.Context) error {
	if r.Conductor != nil {
		r.Close()
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopTime)
	defer cancel()
	_, err := Down(ctx, r.Lab)
	for _, end := range r.lifeline {
		_ = end.Close() // a standing lab has none
	}
	return err
}
