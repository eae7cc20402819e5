package scenario

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/words"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/input/trace"
	"github.com/cachenet/cachenet/internal/scenario/document"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// built holds what the points of a sweep can share, since a map or a trace takes time to read.
type built struct {
	layouts   map[string]*layout
	workloads map[[sha256.Size]byte]*workload.Workload
	traces    *trace.Files
	// unreadable saves reading a bad trace again at each point.
	unreadable bool
}

func newBuilt() built {
	return built{layouts: map[string]*layout{}, workloads: map[[sha256.Size]byte]*workload.Workload{}, traces: new(trace.Files)}
}

func (l *loader) readPoints(points [][]choice, seed uint64) []*experiment.Experiment {
	general := slices.Clone(l.defaults)
	if !l.checkWork(points) {
		return nil
	}
	var experiments []*experiment.Experiment
	// common keeps the defaults that hold at every point.
	var common []assignment
	for i, point := range points {
		l.defaults = nil
		label, before := l.label(point), len(l.mistakes)
		experiments = append(experiments, l.readPoint(l.root(l.atPoint(point)), label, seed)...)
		for m := before; i > 0 && m < len(l.mistakes); m++ {
			l.mistakes[m].err = fmt.Errorf("%w (at %s)", l.mistakes[m].err, printable(label.String()))
		}
		if l.full() {
			return nil
		}
		if i == 0 {
			common = l.defaults
		} else if !slices.Equal(common, l.defaults) {
			common = slices.DeleteFunc(common, func(fallback assignment) bool { return !slices.Contains(l.defaults, fallback) })
		}
	}
	l.defaults = append(general, common...)
	if l.ok() {
		markOverlap(experiments)
		l.warnOfTwins(experiments, len(experiments)/len(points))
	}
	return experiments
}

// markOverlap has the simulator treat all policies alike if any of them merges concurrent misses.
func markOverlap(experiments []*experiment.Experiment) {
	overlap := slices.ContainsFunc(experiments, func(e *experiment.Experiment) bool {
		return slices.ContainsFunc(e.Policies, func(policy cache.Policy) bool { return policy.Coalesce })
	})
	for _, e := range experiments {
		e.Overlap = overlap
	}
}

// readPoint gives one experiment for each policy.
func (l *loader) readPoint(f field, point experiment.Point, seed uint64) []*experiment.Experiment {
	shared := experiment.Experiment{Point: point, Seed: f.get("seed").orQuietly(strconv.FormatUint(seed, 10)).seed()}
	// First, so that a topology does not miss a key that was put here.
	f.apart().get("workload").section(workloadKeys...)
	plan := l.layout(f.apart().get("topology"))
	f.blind = plan.standIn

	load := f.apart().get("workload")
	spec := readSpec(load, plan.network, shared.Seed)
	shared.Workload = l.workload(load, spec)
	readLoad(load.apart(), spec, &shared)

	sizes := f.apart().get("topology")
	shared.Network = plan.sharedNetwork(sizes, f.get("policies").items(), catalogue(&shared))
	readOperator(f.apart(), &shared)
	shared.Faults = readFaults(f.apart().get("faults"), &shared)
	experiments := l.readPolicies(f.get("policies"), plan, shared, sizes.ok())
	if l.ok() {
		alignLayers(experiments)
	}
	return experiments
}

// catalogue counts an experiment's objects. Where a mistake hides that, no share of them is too small.
func catalogue(e *experiment.Experiment) int {
	if e.Workload == nil {
		return maxObjects
	}
	return e.Workload.Objects()
}

// checkWork refuses a study whose networks alone would fill the memory, before it builds the rest.
func (l *loader) checkWork(points [][]choice) (fits bool) {
	policies := l.root(l.document).get("policies")
	count := len(policies.value.Items)
	if count*len(points) > maxExperiments {
		policies.refuse("%d policies at %s are past the limit of %d runs: give fewer", count, words.Counted(len(points), "point"), maxExperiments)
		return false
	}
	nodes, hops, counted := 0, 0, map[*layout]bool{}
	for _, point := range points {
		f := l.root(l.atPoint(point)).get("topology")
		plan := l.layout(f)
		nodes += len(plan.network.Nodes) * count
		if nodes > maxWork {
			f.refuse("over all policies and points, it has more than the limit of %d nodes: give fewer of any", maxWork)
			return false
		}
		if !counted[plan] {
			for _, route := range plan.network.Routes {
				hops += len(route.Hops)
			}
		}
		counted[plan] = true
		if hops > maxWork {
			f.refuse("its routes have more than the limit of %d hops in all: give fewer edges, layers or points", maxWork)
			return false
		}
	}
	return true
}

func (l *loader) layout(f field) *layout {
	var key string
	if f.given() {
		// Capacities come later, unless a list of them gives the number of layers.
		shape := f.value.Clone()
		if capacity := shape.Get("capacity"); capacity != nil && capacity.Kind != document.List {
			shape.Remove("capacity")
		}
		shape.Remove("total_capacity")
		key = string(shape.YAML())
	}
	if known, found := l.built.layouts[key]; found {
		l.defaults = append(l.defaults, known.defaults...)
		return known
	}
	before := len(l.defaults)
	plan := l.readLayout(f)
	plan.defaults = slices.Clone(l.defaults[before:])
	l.built.layouts[key] = plan
	return plan
}

// workload gives nil after a mistake.
func (l *loader) workload(f field, spec workload.Spec) *workload.Workload {
	if !f.ok() || !f.sees() || l.built.unreadable {
		return nil
	}
	untraced := spec
	untraced.Trace = nil
	key := sha256.Sum256(fmt.Appendf(nil, "%#v %#v", spec.Trace, untraced))
	if known, found := l.built.workloads[key]; found {
		return known
	}
	opened, err := workload.Open(spec, l.built.traces)
	if spec.Trace != nil {
		f = f.get("trace")
	}
	f.check(err)
	if err != nil {
		l.built.unreadable = true
		return nil
	}
	for _, note := range opened.Notes() {
		l.note("%s", note)
	}
	for _, warning := range opened.Warnings() {
		l.warn("%s", warning)
	}
	l.built.workloads[key] = opened
	return opened
}

func readFaults(f field, e *experiment.Experiment) []fault.Fault {
	entries := f.items()
	if len(entries) == 0 {
		return nil
	}
	if len(entries)*len(e.Network.Nodes) > maxWork {
		f.fail("faults × nodes is past the limit of %d: give fewer", maxWork)
		return nil
	}
	reader := newFaultReader(e.Network, e.Seed, catalogue(e))
	faults := make([]fault.Fault, len(entries))
	for i, entry := range entries {
		faults[i] = reader.read(entry.apart())
		if faults[i].Do == fault.Purge && e.Workload != nil && e.Workload.Length() > 0 {
			f.warn("in a purge, %s", idsOfATrace)
		}
		checkStart(entry.apart().get("at"), faults[i].At, e)
		doubtCounts(e, entry.apart().get("at"), entry.apart().get("for"))
	}
	return faults
}
