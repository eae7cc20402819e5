package cli

import (
	"cmp"
	"fmt"
	"os"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/study"
	"github.com/cachenet/cachenet/internal/sys/machine"
)

func registerLimits(cmd *cobra.Command, ignore *bool) {
	cmd.Flags().BoolVar(ignore, "ignore-limits", false, "start although memory, disk or open files are estimated to run out")
}

// resource is one limit, and what is asked of it.
type resource struct {
	limit   machine.Limit
	demands []machine.Demand
	spell   func(amount float64) string
}

func inMemory(bytes float64) string { return units.FormatBytes(bytes) + " of memory" }

func onDisk(bytes float64) string { return units.FormatBytes(bytes) + " of disk" }

func openFiles(files float64) string { return fmt.Sprintf("%.0f open files in a process", files) }

// studyResources is what a study asks of this process and its disk.
func (f *studyFlags) studyResources(needs study.Needs) []resource {
	own := machine.Own()
	if own.Most > 0 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(0.85 * own.Most)) // the estimate leaves out garbage
	}
	return []resource{{own, needs.Memory, inMemory}, {machine.Disk(cmp.Or(f.out, resultsFolder)), needs.Disk, onDisk}}
}

// admitLab refuses a standing lab that cannot fit this machine. Other clients can fill it, however short the scenario's load is.
func (f *studyFlags) admitLab(cmd *cobra.Command, e *experiment.Experiment, l *lab.Lab) error {
	scaled, err := e.Scaled()
	if err != nil {
		return badInput(err)
	}
	endless := *scaled
	endless.Warmup = experiment.AutoWarmup
	return f.admit(cmd, labResources(l, []*experiment.Experiment{&endless}, nil))
}

func labResources(l *lab.Lab, experiments []*experiment.Experiment, beside []machine.Demand) []resource {
	needs := l.Needs(experiments)
	memory := slices.Concat(needs.Memory, beside)
	if l.Runtime == lab.Docker { // containers are the engine's children, and have its limits
		return []resource{{machine.Physical(), memory, inMemory}}
	}
	return []resource{
		{machine.Memory(), memory, inMemory}, {machine.AddressSpace(), needs.LargestNode, inMemory}, {machine.OpenFiles(), needs.Files, openFiles},
	}
}

func (f *studyFlags) admit(cmd *cobra.Command, resources []resource) error {
	var warnings []string
	for _, r := range resources {
		warning, err := r.limit.Fit(r.demands, r.spell)
		switch {
		case err != nil && !f.ignoreLimits:
			return badInput(fmt.Errorf("%w\n--ignore-limits starts it all the same", err))
		case err != nil:
			warnings = append(warnings, err.Error())
		case warning != "":
			warnings = append(warnings, warning)
		}
	}
	printWarnings(cmd.ErrOrStderr(), warnings)
	return nil
}
