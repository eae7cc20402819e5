package report

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// checkDrawable refuses a result whose parts do not fit together, as after an edit by hand.
func checkDrawable(r *result.Result) error {
	for i, network := range r.Networks {
		if !wellFormed(network) {
			return fmt.Errorf("network %d is empty, has an empty route, or links a node that it lacks", i)
		}
	}
	if r.Plan != nil {
		if err := checkPlan(r.Plan); err != nil {
			return err
		}
	}
	for i, run := range r.Runs {
		if engineRank(run.Engine) < 0 {
			return fmt.Errorf("run %d has the unknown engine %q", i+1, run.Engine)
		}
		if !slices.EqualFunc(run.Point, r.Runs[0].Point, func(a, b experiment.Setting) bool { return a.Key == b.Key }) {
			return fmt.Errorf("run %d sweeps other keys than run 1", i+1)
		}
	}
	return nil
}

func wellFormed(network *topology.Network) bool {
	if len(network.Nodes) == 0 || len(network.Routes) == 0 || network.Layers < 1 {
		return false
	}
	lacks := func(node int) bool { return node < 0 || node >= len(network.Nodes) }
	return !slices.ContainsFunc(network.Links, func(link topology.Link) bool { return lacks(link.A) || lacks(link.B) }) &&
		!slices.ContainsFunc(network.Origins, func(origin topology.Attachment) bool { return lacks(origin.Node) }) &&
		!slices.ContainsFunc(network.Routes, func(route topology.Route) bool { return len(route.Hops) == 0 })
}

// A sweep's points get their own figures until there are this many trials among them.
const (
	maxDrawnTrials  = 24
	maxPickedTrials = 120
)

// detailedPoints picks the points that get their own figures: those that have all the wanted
// settings, or else a few that are spread over the sweep.
func (s *study) detailedPoints(wanted []string) ([][]*trial, error) {
	points, budget := s.points, maxDrawnTrials
	for _, setting := range wanted {
		if len(s.sweptKeys()) == 0 {
			return nil, errors.New("these results have no sweep to pick a point from")
		}
		key, value, _ := strings.Cut(setting, "=")
		asked := experiment.NewSetting(strings.TrimSpace(key), strings.TrimSpace(value))
		matching := slices.DeleteFunc(slices.Clone(points), func(trials []*trial) bool {
			return !slices.ContainsFunc(trials[0].point, func(has experiment.Setting) bool {
				return strings.EqualFold(has.Key, asked.Key) && strings.EqualFold(has.Text, asked.Text)
			})
		})
		if len(matching) == 0 {
			return nil, fmt.Errorf("no point of the sweep has %q: the points are %s", setting, listPoints(points))
		}
		points, budget = matching, maxPickedTrials
	}
	room := max(1, budget/max(1, len(s.policies)))
	if len(points) <= room {
		return points, nil
	}
	var spread [][]*trial
	for i := range room {
		spread = append(spread, points[i*(len(points)-1)/max(1, room-1)])
	}
	return spread, nil
}

func listPoints(points [][]*trial) string {
	names := make([]string, len(points))
	for i, trials := range points {
		names[i] = "(" + plain.Text(trials[0].point.String()) + ")"
	}
	return plain.List(names, 6)
}
