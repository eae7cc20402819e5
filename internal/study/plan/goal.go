package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario/expect"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Request is a goal as the user typed it.
type Request struct {
	Budget, Minimize, Maximize string
	Targets                    []string
	// OneDown asks that no link be overloaded while any one cache is down either.
	OneDown bool
}

// The metrics that a plan treats apart.
const (
	cost        = "cost"
	utilization = "utilization"
)

// higherIsBetter lists the metrics for which a target is a floor. For any other it is a ceiling.
var higherIsBetter = []string{"hit_ratio", "byte_hit_ratio", "lookup_hit_ratio", "distance_reduction", "availability", "transit_saved"}

// aim is a metric, and the way in which it should go.
type aim struct {
	expect.Figure
	higher bool
}

type target struct {
	aim
	limit float64
}

// goal is a checked Request.
type goal struct {
	// objective is nil where the least capacity is wanted.
	objective *aim
	targets   []target
	inBytes   bool
	// budget is 0 for none. If spend is set, all of it is to be used.
	budget int64
	spend  bool
	// ceiling is the most that a link's utilisation may be, or 0 where no link has one.
	ceiling float64
	oneDown bool
}

func newGoal(r Request, today *experiment.Experiment) (g goal, err error) {
	g.oneDown = r.OneDown
	g.inBytes = slices.ContainsFunc(today.Network.Nodes, func(n topology.Node) bool { return n.Capacity.InBytes })
	if hasUtilization(today) {
		g.ceiling = 1
	} else if r.OneDown {
		return g, errors.New("--one-down keeps the links from being overloaded, which takes their bandwidths and the traffic: " + addBandwidths)
	}
	if r.Budget != "" {
		if g.budget, g.inBytes, err = parseBudget(r.Budget, today, g.inBytes); err != nil {
			return g, fmt.Errorf("--budget: %w", err)
		}
	}
	for _, text := range r.Targets {
		t, err := parseTarget(text, today)
		if err != nil {
			return g, fmt.Errorf("--target: %w", err)
		}
		if t.Name() == utilization {
			g.ceiling = t.limit
		}
		g.targets = append(g.targets, t)
	}
	if err := g.readObjective(r, today); err != nil {
		return g, err
	}
	g.spend = g.objective != nil && g.objective.Name() != cost
	if g.spend && g.budget == 0 {
		g.budget = totalOf(today.Network, g.inBytes, today.Workload.MeanSize())
	}
	if g.spend && g.budget == 0 {
		return g, errors.New("the scenario has no capacity to split: give a --budget")
	}
	return g, nil
}

func (g *goal) readObjective(r Request, today *experiment.Experiment) error {
	name := cmp.Or(r.Minimize, r.Maximize)
	switch {
	case r.Minimize != "" && r.Maximize != "":
		return errors.New("give --minimize or --maximize, not both: a --target can bound the other metric")
	case name != "":
	case len(g.targets) > 0:
		return nil
	case g.inBytes:
		name = "byte_hit_ratio"
	default:
		name = "hit_ratio"
	}
	figure, err := figureOf(name, today)
	if err != nil {
		return err
	}
	if figure.Name() == cost && r.Maximize != "" {
		return errors.New("cost has no maximum: write --minimize cost")
	}
	g.objective = &aim{figure, r.Minimize == ""}
	return nil
}

func hasUtilization(e *experiment.Experiment) bool { return e.IsMetered() && e.Network.HasBandwidths() }

const addBandwidths = "give the scenario topology.bandwidth and workload.traffic"

// figureOf refuses a metric that the scenario leaves the same for every layout.
func figureOf(name string, e *experiment.Experiment) (expect.Figure, error) {
	figure, err := expect.FigureNamed(name)
	if err != nil {
		return figure, err
	}
	delayed := slices.ContainsFunc(e.Network.Routes, func(r topology.Route) bool { return r.Delay(0, len(r.Hops)) > 0 })
	switch name := figure.Name(); {
	case name == cost && e.Costs == nil:
		err = errors.New("the scenario has no prices, so nothing has a cost: add costs, as in costs: {storage: 2/TB, transit: 300/Gbit}")
	case name == utilization && !hasUtilization(e):
		err = errors.New("no link has a utilization: " + addBandwidths)
	case strings.HasPrefix(name, "transit") && !e.IsMetered():
		err = fmt.Errorf("%s is in bits a second: give the scenario workload.traffic, or use byte_hit_ratio", name)
	case strings.HasPrefix(name, "latency") && !delayed:
		err = fmt.Errorf("no link has a delay, so %s is 0 for every layout: give the scenario topology.delay, or use mean_hops", name)
	}
	return figure, err
}

// A whole budget may go to one cache.
const maxBudget, maxObjects = topology.MaxCapacityBytes, topology.MaxCapacityObjects

// parseBudget reads bytes, objects, or a share of the catalogue in the unit of today's caches.
func parseBudget(text string, e *experiment.Experiment, bytesToday bool) (amount int64, inBytes bool, err error) {
	switch {
	case units.IsBytes(text):
		amount, err = units.Bytes(text)
		inBytes = true
	case units.IsPercent(text):
		var share float64
		share, err = units.Fraction(text)
		amount, inBytes = int64(math.Round(min(share*catalogueOf(e, bytesToday), 2*maxBudget))), bytesToday
	default:
		amount, err = units.Count(text)
	}
	switch {
	case err != nil:
		err = fmt.Errorf("%w; a budget is objects (700), a share of the catalogue (5%%) or bytes (10TB)", err)
	case amount < 1 || amount > maxBudget || !inBytes && amount > maxObjects:
		err = fmt.Errorf("%s is out of range: give more than 0, and at most %s or %s", text, plain.Bytes(maxBudget), plain.Counted(int64(maxObjects), "object"))
	}
	return amount, inBytes, err
}

func catalogueOf(e *experiment.Experiment, inBytes bool) float64 {
	if inBytes {
		return float64(e.Workload.Objects()) * e.Workload.MeanSize()
	}
	return float64(e.Workload.Objects())
}

// totalOf adds up a network's capacities in one unit, by the objects' mean size.
func totalOf(network *topology.Network, inBytes bool, meanSize float64) (total int64) {
	for _, node := range network.Nodes {
		switch c := node.Capacity; {
		case c.InBytes == inBytes:
			total += c.Amount
		case inBytes:
			total += int64(float64(c.Amount) * meanSize)
		default:
			total += int64(float64(c.Amount) / meanSize)
		}
	}
	return total
}

var targetPattern = regexp.MustCompile(`^([^<>=]+)(>=|<=|=|>|<)([^<>=]+)$`)

func parseTarget(text string, e *experiment.Experiment) (t target, err error) {
	parts := targetPattern.FindStringSubmatch(text)
	if parts == nil {
		return t, fmt.Errorf("%q is not a target: write a metric and its value, as in byte_hit_ratio=0.6 or latency_mean=20ms", text)
	}
	if t.Figure, err = figureOf(parts[1], e); err != nil {
		return t, err
	}
	t.higher = parts[2][0] == '>' || parts[2] == "=" && slices.Contains(higherIsBetter, t.Name())
	t.limit, err = t.Parse(strings.TrimSpace(parts[3]))
	if err == nil && t.Name() == utilization && (t.higher || t.limit <= 0 || t.limit > 1) {
		err = errors.New("a target for utilization is a ceiling above 0 and up to 100%, as in utilization=80%")
	}
	return t, err
}

// headline is the metric that the answer is about.
func (g *goal) headline() aim {
	if g.objective != nil {
		return *g.objective
	}
	return g.targets[0].aim
}

func (g *goal) describe() *result.Plan {
	p := &result.Plan{Budget: g.budget, OneDown: g.oneDown, InBytes: g.inBytes, Metric: g.headline().Name()}
	if g.objective != nil && g.objective.higher {
		p.Maximize = p.Metric
	} else if g.objective != nil {
		p.Minimize = p.Metric
	}
	for _, t := range g.targets {
		p.Targets = append(p.Targets, result.Target{Metric: t.Name(), Value: t.limit, AtLeast: t.higher})
	}
	return p
}
