package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/compose"
	"github.com/cachenet/cachenet/controller"
	"github.com/cachenet/cachenet/internal/live/bus"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/launch"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario"
)

const mostClients = 64

// clientsFlag is the number of load generators.
type clientsFlag int

func (f *clientsFlag) register(cmd *cobra.Command) {
	*f = 1
	cmd.Flags().Var(f, "clients", "the `number` of load generators that share the requests")
}

// Set implements pflag.Value. The library's own parser would read 010 as 8.
func (f *clientsFlag) Set(text string) error {
	number, err := strconv.Atoi(text)
	if err != nil {
		return errors.New("write a whole number")
	}
	*f = clientsFlag(number)
	return nil
}

func (f *clientsFlag) String() string { return strconv.Itoa(int(*f)) }

func (f *clientsFlag) Type() string { return "int" }

// members checks that a scenario can run live, and lists who that takes.
func (f clientsFlag) members(s *scenario.Scenario) ([]lab.Member, error) {
	if f < 1 || f > mostClients {
		return nil, badInput(fmt.Errorf("--clients is %d: give a number from 1 to %d", f, mostClients))
	}
	if err := s.CheckLive(); err != nil {
		return nil, badInput(err)
	}
	members, err := lab.Members(s.Experiments, int(f))
	return members, badInput(err)
}

// checkFaults refuses a scenario with a fault that a lab has no means for.
func checkFaults(s *scenario.Scenario, l *lab.Lab, hasRuntime bool) error {
	for _, e := range s.Experiments {
		if err := controller.Check(e, l, hasRuntime); err != nil {
			return badInput(err)
		}
	}
	return nil
}

// startFlags say how to start a lab.
type startFlags struct {
	runtime string
	clients clientsFlag
	nats    busFlag
	allow   commandFlag
}

func (f *startFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.runtime, "runtime", lab.Local, "where the nodes run: local (processes) or docker (containers)")
	_ = cmd.RegisterFlagCompletionFunc("runtime", // it was just defined
		cobra.FixedCompletions([]string{lab.Local, lab.Docker}, cobra.ShellCompDirectiveNoFileComp))
	f.clients.register(cmd)
	f.allow.register(cmd)
	f.nats.register(cmd, "the `URL` of a NATS server to use in place of the lab's own")
}

// describe returns the lab for a scenario, but for its Out, having checked all that it can without
// starting it.
func (f *startFlags) describe(ctx context.Context, name string, s *scenario.Scenario) (*lab.Lab, error) {
	l, err := lab.Named(name)
	if err != nil {
		return nil, badInput(err)
	}
	if err := f.allow.check(s); err != nil {
		return nil, err
	}
	l.Runtime, l.Files, l.AllowCommand = f.runtime, lab.Traces(s.Experiments), bool(f.allow)
	if l.Runtime != lab.Local && l.Runtime != lab.Docker {
		return nil, badInput(fmt.Errorf("there is no --runtime %q: use local or docker", l.Runtime))
	}
	if l.Members, err = f.clients.members(s); err != nil {
		return nil, err
	}
	if l.OutsideBus, err = f.nats.url(false); err != nil {
		return nil, err
	}
	if l.OutsideBus != "" {
		if l.Runtime == lab.Docker && bus.IsLoopback(l.OutsideBus) {
			return nil, badInput(errors.New("--nats names a loopback address, which no container can reach: give another address of the server"))
		}
		if err := bus.Probe(l.OutsideBus); err != nil {
			return nil, badInput(fmt.Errorf("--nats: %w", err))
		}
		l.Members = slices.DeleteFunc(l.Members, func(m lab.Member) bool { return m.Role == wire.RoleBus })
	}
	if l.Runtime == lab.Docker {
		if err := compose.Check(ctx, len(l.Members)); err != nil {
			return nil, badInput(err)
		}
	}
	if err := checkFaults(s, l, true); err != nil {
		return nil, err
	}
	return l, tryServers(ctx, l, s)
}

// labFlag names a standing lab.
type labFlag string

func (f *labFlag) register(cmd *cobra.Command) {
	cmd.Flags().StringVar((*string)(f), "lab", "default", "the lab's `name`; CACHENET_LAB sets it too")
}

// attach finds the lab. The caller closes it.
func (f labFlag) attach(ctx context.Context) (*launch.Running, error) {
	named, err := lab.Named(string(f))
	if err != nil {
		return nil, badInput(err)
	}
	l, err := lab.Open(named.Dir)
	if errors.Is(err, lab.ErrNotFound) && launch.Remains(ctx, named) {
		return nil, badInput(fmt.Errorf("the lab %s has lost its state in %s, and some of it still runs: `cachenet down --lab %[1]s` removes that", f, named.Dir))
	} else if errors.Is(err, lab.ErrNotFound) {
		return nil, badInput(fmt.Errorf("no lab named %s is up: `cachenet up FILE` starts one", f))
	} else if err != nil {
		return nil, err
	}
	return launch.Attach(ctx, l)
}

// setOut gives a lab its results folder by an absolute path, since the roles run elsewhere.
func setOut(l *lab.Lab, out string) (err error) {
	l.Out, err = filepath.Abs(out)
	return err
}

// asRefusal makes what the controller refused bad input.
func asRefusal(err error) error {
	if errors.Is(err, controller.ErrRefused) {
		return badInput(err)
	}
	return err
}
