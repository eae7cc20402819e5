package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cachenet/cachenet/internal/cli/settings"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/live/launch"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

const healWord = "heal"

// faultValues are the flags that go to the scenario's reader of faults as they are.
var faultValues = []struct{ key, usage string }{
	{"for", "heal it after this `time`"},
	{"layer", "aim at every cache of this `layer`"},
	{"share", "aim at this `share` of the caches, picked from the seed"},
	{"loss", "the `share` of messages that are lost"},
	{"delay", "the added `time`, each way"},
	{"jitter", "the `time` by which that varies"},
	{"bandwidth", "the cap on each link, as a `rate` such as 10Mbit"},
	{"errors", "the `share` of requests that the origin fails"},
}

type faultFlags struct {
	nodes, link, between, and []string
}

func newFaultCommand() *cobra.Command {
	var name labFlag
	var flags faultFlags
	cmd := &cobra.Command{
		Use:   "fault KIND [NODE...]",
		Short: "Break something in a standing lab, or heal it",
		Long: `KIND is one of:
  kill, pause, isolate               a cache, origin, bus or controller
  flush                              a cache
  partition, loss, delay, bandwidth  a link, or all between two groups
  slow, fail                         the origin
  heal                               ends the faults on some members, or all

A fault lasts until it is healed, or for the time that --for gives.`,
		Example: `  cachenet fault kill l2-0 --for 10s
  cachenet fault pause --layer 1 --share 25%
  cachenet fault delay --link l1-0,l2-0 --delay 50ms --jitter 10ms
  cachenet fault partition --between r0,r1 --and r2,r3,origin
  cachenet fault heal`,
		ValidArgs: []string{"kill", "pause", "isolate", "flush", "partition", "loss", "delay", "bandwidth", "slow", "fail", healWord},
		Args:      cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if strings.EqualFold(args[0], string(fault.Purge)) {
				return badInput(errors.New("a purge has a command of its own: write `cachenet purge 1 7`"))
			}
			running, err := name.attach(cmd.Context())
			if err != nil {
				return err
			}
			defer running.Close()
			flags.nodes = append(flags.nodes, args[1:]...)
			words := flags.words(cmd)
			if !strings.EqualFold(args[0], healWord) {
				return inject(cmd, running, append(words, assignment("do", args[0])))
			}
			if len(words) > min(1, len(flags.nodes)) {
				return badInput(errors.New("heal takes only names: with none, it heals everything"))
			}
			return heal(cmd, running, flags.nodes)
		},
	}
	for _, value := range faultValues {
		cmd.Flags().String(value.key, "", value.usage)
	}
	cmd.Flags().StringArrayVar(&flags.nodes, "node", nil, "aim at the member of this `name`, as NODE does")
	cmd.Flags().StringSliceVar(&flags.link, "link", nil, "aim at the link between two `names`")
	cmd.Flags().StringSliceVar(&flags.between, "between", nil, "aim at all links between these `names`...")
	cmd.Flags().StringSliceVar(&flags.and, "and", nil, "...and these `names`")
	cmd.MarkFlagsRequiredTogether("between", "and")
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { settings.MarkTypedOnly(cmd, flag.Name) })
	name.register(cmd)
	return cmd
}

// words turns the flags into the keys of a scenario's fault.
func (f *faultFlags) words(cmd *cobra.Command) []string {
	var words []string
	for _, value := range faultValues {
		if flag := cmd.Flag(value.key); flag.Changed {
			words = append(words, value.key+"="+flag.Value.String())
		}
	}
	if len(f.nodes) == 1 {
		words = append(words, assignment("node", f.nodes[0]))
	} else if len(f.nodes) > 1 {
		words = append(words, assignment("nodes", f.nodes))
	}
	if len(f.link) > 0 {
		words = append(words, assignment("link", f.link))
	}
	if len(f.between) > 0 {
		words = append(words, assignment("between", [][]string{f.between, f.and}))
	}
	return words
}

// assignment quotes its names, so that each stays one name whatever it holds.
func assignment[Value string | []string | [][]string](key string, value Value) string {
	quoted, _ := json.Marshal(value) // strings always encode
	return key + "=" + string(quoted)
}

func inject(cmd *cobra.Command, running *launch.Running, words []string) error {
	s, _, err := recall(cmd.Context(), running.Lab, nil)
	if err != nil {
		return err
	}
	f, err := scenario.ParseFault(words, s.Experiments[0].Network, s.Seed)
	if err != nil {
		return badInput(err)
	}
	if !f.For.IsZero() && !f.For.Timed {
		return badInput(fmt.Errorf("--for needs a unit, such as %ds: only a scenario's faults count requests", f.For.Requests))
	}
	if !slices.Contains(f.Targets, fault.Controller) {
		if _, err := running.AskController(cmd.Context()); err != nil {
			return err
		}
	}
	if slices.Contains(f.Targets, fault.Controller) && f.For.Timed {
		dismiss, err := postStandby(running.Lab, f.For.Time)
		if err != nil {
			return err
		}
		defer dismiss()
	}
	if err := running.Inject(cmd.Context(), f); err != nil {
		return asRefusal(err)
	}
	lasts := ", until `cachenet fault heal`"
	if f.For.Timed {
		lasts = ", for " + f.For.Time.String()
	} else if f.Do == fault.Flush {
		lasts = ""
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), "Fault:", describeFault(string(f.Do), f.Targets, f.Peers)+lasts)
	return err
}

func describeFault(kind string, targets, peers []string) string {
	if len(peers) > 0 {
		return plain.Text(fmt.Sprintf("%s between %s and %s", kind, strings.Join(targets, ", "), strings.Join(peers, ", ")))
	}
	return plain.Text(kind + " on " + strings.Join(targets, ", "))
}

// membersNamed takes a group's name for those of its shards.
func membersNamed(l *lab.Lab, names []string) (members []string, err error) {
	known := append([]lab.Member{{Name: fault.Controller}}, l.Members...)
	for _, name := range names {
		before := len(members)
		for _, m := range known {
			if m.Name == name || m.Group == name && name != "" {
				members = append(members, m.Name)
			}
		}
		if len(members) == before {
			return nil, badInput(fmt.Errorf("the lab has no member %q: `cachenet status` lists them", name))
		}
	}
	return members, nil
}

func heal(cmd *cobra.Command, running *launch.Running, names []string) error {
	healed := cmp.Or(plain.Text(strings.Join(names, ", ")), "everything")
	names, err := membersNamed(running.Lab, names)
	if err != nil {
		return err
	}
	if len(names) == 0 {
		names = []string{""}
	} else if !slices.Contains(names, fault.Controller) {
		if _, err := running.AskController(cmd.Context()); err != nil {
			return err
		}
	}
	// The controller comes first, since it heals the others.
	if i := slices.Index(names, fault.Controller); i > 0 {
		names[0], names[i] = names[i], names[0]
	}
	for _, name := range names {
		if err := running.Heal(cmd.Context(), name); err != nil {
			return err
		}
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Healed %s.\n", healed)
	status, err := running.AskController(cmd.Context())
	printFaults(cmd.OutOrStdout(), status)
	return err
}
