package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/controller"
	"github.com/cachenet/cachenet/internal/live/httpd"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/launch"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/study"
	"github.com/cachenet/cachenet/internal/sys/process"
)

type controllerFlags struct {
	roleFlags
	labDir, results, ownerOf string
	ignoreLimits, supervised bool
	clients                  clientsFlag
	nats                     busFlag
	allow                    commandFlag
}

func newControllerCommand() *cobra.Command {
	var flags controllerFlags
	cmd := &cobra.Command{
		Use:   string(wire.RoleController),
		Short: "Distribute routes and policy, and collect the counts",
		Long: `With --lab-dir it serves a lab that "run" or "up" started. With --results it
runs the scenario in $` + lab.ScenarioVariable + `, or the built-in one, on members that
Compose or Swarm started, and then dismisses them.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if flags.labDir != "" {
				return flags.serve(cmd)
			}
			return flags.runAlone(cmd)
		},
	}
	flags.register(cmd)
	flags.clients.register(cmd)
	flags.allow.register(cmd)
	flags.nats.register(cmd, "the `URL` of the lab's NATS server")
	cmd.Flags().StringVar(&flags.labDir, "lab-dir", "", "the `folder` that describes the lab")
	cmd.Flags().StringVar(&flags.results, "results", "", "the `folder` in which to make one for the results")
	cmd.Flags().StringVar(&flags.ownerOf, "owner-of", "", "a `folder` whose owner gets --results, if that is empty and root's")
	cmd.Flags().BoolVar(&flags.supervised, lab.SupervisedFlag, false, "count on Swarm or Compose to restart a node or the origin that fails")
	registerLimits(cmd, &flags.ignoreLimits)
	cmd.MarkFlagsOneRequired("lab-dir", "results")
	cmd.MarkFlagsMutuallyExclusive("lab-dir", "results")
	return cmd
}

func (f *controllerFlags) serve(cmd *cobra.Command) error {
	ctx, secret, log, err := f.begin(cmd)
	if err != nil {
		return err
	}
	l, err := lab.Open(f.labDir)
	if err != nil {
		return badInput(err)
	}
	// The members that it restarts live by the same line as it does.
	var lifeline *os.File
	if f.lifeline {
		lifeline = os.Stdin
	}
	options := controller.Options{Lab: l, Runtime: launch.Runtime(l, lifeline), Secret: secret, Log: log}
	if options.Bus, err = options.Runtime.BusURL(ctx); err == nil {
		err = f.listenAndServe(ctx, options)
	}
	if errors.Is(context.Cause(ctx), process.ErrOrphaned) {
		log.Warn("removing the lab", "cause", process.ErrOrphaned)
		return errors.Join(options.Runtime.Stop(context.WithoutCancel(ctx)), l.Remove())
	}
	return err
}

func (f *controllerFlags) listenAndServe(ctx context.Context, options controller.Options) error {
	listener, err := httpd.Listen(ctx, f.listen, f.addressFile)
	if err != nil {
		return err
	}
	return controller.Serve(ctx, listener, options)
}

// runAlone is the whole of `cachenet run`, inside a container.
func (f *controllerFlags) runAlone(cmd *cobra.Command) error {
	ctx, secret, _, err := f.begin(cmd)
	if err != nil {
		return err
	}
	url, err := f.nats.url(true)
	if err != nil {
		return err
	}
	listener, err := httpd.Listen(ctx, f.listen, "")
	if err != nil {
		return err
	}
	// Its output is the table, and only trouble comes between.
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	l := &lab.Lab{Name: "compose", Runtime: lab.Docker, Supervised: f.supervised, AllowCommand: bool(f.allow)}
	options := controller.Options{Lab: l, Bus: url, Secret: secret, Log: log}
	conductor, err := controller.Connect(listener.Addr().String(), nil, options)
	if err != nil {
		return err
	}
	defer conductor.Close()
	// Whatever goes wrong, the other containers must not run on.
	defer conductor.Dismiss(ctx)

	flags := studyFlags{out: f.results, ignoreLimits: f.ignoreLimits}
	s, err := flags.load(ctx, nil)
	if text := os.Getenv(lab.ScenarioVariable); text != "" {
		s, err = parserOf(ctx).Parse(lab.ScenarioVariable+".yaml", []byte(text), "/", nil)
	}
	if err != nil {
		return badInput(err)
	}
	if err := f.allow.check(s); err != nil {
		return err
	}
	if l.Members, err = f.clients.members(s); err != nil {
		return err
	}
	if err := checkFaults(s, l, false); err != nil {
		return err
	}
	if f.ownerOf != "" {
		if err := process.Adopt(f.results, f.ownerOf); err != nil {
			return fmt.Errorf("making a folder for the results: %w", err)
		}
	}
	// The other containers may be on any host, so only the study is held to this one's limits.
	live := &conducted{Conductor: conductor, cold: true}
	st, err := flags.plan(cmd, s, study.Options{Live: live, Sim: true, Runtime: lab.Docker}, nil)
	if err != nil {
		return err
	}
	st.Out, err = process.DropRoot(f.results, func() (string, error) { return newResultFolder(f.results, s.Name) })
	if err != nil {
		return fmt.Errorf("making a folder for the results: %w", err)
	}

	// The service outlasts an interrupt, so that what was measured can be collected.
	serving, stopServing := context.WithCancel(context.WithoutCancel(ctx))
	defer stopServing()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go func() { stop(controller.Serve(serving, listener, options)) }()
	go func() { stop(awaitDeath(ctx, conductor, l)) }()
	cmd.SetContext(ctx)
	return flags.execute(cmd, st)
}

// busPatience is how long a lab that has had its bus may be without it.
const busPatience = 10 * time.Second

// awaitDeath returns once a member that was up has fallen silent, and nothing will restart it.
func awaitDeath(ctx context.Context, conductor *controller.Conductor, l *lab.Lab) error {
	var hadBus time.Time
	for ; ; time.Sleep(time.Second) {
		status, err := conductor.Status(ctx)
		if err != nil {
			return err
		}
		for _, member := range slices.Concat(status.Nodes, status.Roles) {
			gone := member.State == lab.Dead && member.URL != "" && !l.Restarts(member.Role)
			if member.Role == wire.RoleBus && member.State != lab.Unknown {
				hadBus = time.Now()
			} else if member.Role == wire.RoleBus {
				gone = !hadBus.IsZero() && time.Since(hadBus) > busPatience
			}
			if gone {
				return fmt.Errorf("%q ended unexpectedly, or its host was lost: the log of its service, %s, may say why", member.Name, wire.Token(member.Name))
			}
		}
	}
}
