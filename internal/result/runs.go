package result

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/cachenet/cachenet/internal/result/plain"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// A column of runs.csv. Its cell is empty where a run has no such figure.
type column struct {
	name string
	cell func(*Run) string
}

// WriteRuns writes runs.csv: a row for each run, and a column for each swept key and metric.
func (r *Result) WriteRuns(w io.Writer) error {
	fixed := slices.Concat(labelColumns, metricColumns(), r.shareColumns(), r.gapColumns(), liveColumns(), doubtColumns(), r.freshnessColumns(), r.operatorColumns(), r.cooperationColumns(), r.serverColumns())
	columns := slices.Insert(slices.Clone(fixed), len(labelColumns), r.sweptColumns(fixed)...)
	rows := make([][]string, 1+len(r.Runs))
	for _, c := range columns {
		rows[0] = append(rows[0], plain.Cell(c.name))
		for i := range r.Runs {
			rows[1+i] = append(rows[1+i], c.cell(&r.Runs[i]))
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

var labelColumns = []column{
	{"engine", func(run *Run) string { return string(run.Engine) }},
	{"method", func(run *Run) string { return run.Method }},
	{"policy", func(run *Run) string { return plain.Cell(run.Policy) }},
}

func number(name string, value func(*Run) float64) column {
	return column{name, func(run *Run) string {
		if x := value(run); !math.IsNaN(x) {
			return strconv.FormatFloat(x, 'f', -1, 64)
		}
		return ""
	}}
}

// where empties the cells of the runs that lack a figure.
func where(has func(*Run) bool, columns ...column) []column {
	for i, c := range columns {
		columns[i].cell = func(run *Run) string {
			if !has(run) {
				return ""
			}
			return c.cell(run)
		}
	}
	return columns
}

func isMeasured(run *Run) bool { return run.Engine != Model }

func hasInterval(run *Run) bool { return len(run.Interval) > 0 }

// sweptColumns has each key as it was written and, if its values have a unit, as a number beside that.
func (r *Result) sweptColumns(taken []column) (columns []column) {
	if len(r.Runs) == 0 {
		return nil
	}
	for _, swept := range r.Runs[0].Point {
		name := swept.Key
		if slices.ContainsFunc(taken, func(c column) bool { return c.name == name }) {
			name = "swept_" + name
		}
		setting := func(run *Run) experiment.Setting {
			found, _ := run.Point.Get(swept.Key)
			return found
		}
		columns = append(columns, column{name, func(run *Run) string { return plain.Cell(setting(run).Text) }})
		for _, unit := range []struct{ sign, word string }{{"%", "percent"}, {"bytes", "bytes"}, {"ms", "ms"}, {"bit/s", "bits_per_second"}, {"/s", "per_second"}} {
			has := func(run *Run) bool { return setting(run).Unit == unit.sign }
			if slices.ContainsFunc(r.Runs, func(run Run) bool { return has(&run) }) {
				columns = append(columns, where(has, number(name+"_"+unit.word, func(run *Run) float64 { return setting(run).Number }))...)
			}
		}
	}
	return columns
}

func metricColumns() []column {
	return slices.Concat(
		[]column{number("hit_ratio", func(run *Run) float64 { return run.HitRatio })},
		where(hasInterval, number("hit_ratio_interval", func(run *Run) float64 { return run.HitRatioInterval })),
		[]column{
			number("byte_hit_ratio", func(run *Run) float64 { return run.ByteHitRatio }),
			number("lookup_hit_ratio", func(run *Run) float64 { return run.LookupHitRatio }),
			number("origin_load", func(run *Run) float64 { return run.OriginLoad }),
			number("mean_hops", func(run *Run) float64 { return run.MeanHops }),
			number("distance_reduction", func(run *Run) float64 { return run.DistanceReduction }),
			number("copies", func(run *Run) float64 { return run.Copies }),
			number("redundancy", func(run *Run) float64 { return run.Redundancy }),
			number("availability", func(run *Run) float64 { return run.Availability }),
			number("latency_mean", func(run *Run) float64 { return run.Latency.Mean }),
			number("latency_p50", func(run *Run) float64 { return run.Latency.P50 }),
			number("latency_p90", func(run *Run) float64 { return run.Latency.P90 }),
			number("latency_p99", func(run *Run) float64 { return run.Latency.P99 }),
			number("latency_p999", func(run *Run) float64 { return run.Latency.P999 }),
			number("latency_max", func(run *Run) float64 { return run.Latency.Max }),
		},
		where(isMeasured,
			number("replications", func(run *Run) float64 { return float64(run.Replications) }),
			number("warmup", func(run *Run) float64 { return float64(run.Warmup) }),
			number("requests", func(run *Run) float64 { return float64(run.Requests) }),
			number("failed", func(run *Run) float64 { return float64(run.Failed) }),
			number("coalesced", func(run *Run) float64 { return float64(run.Coalesced) })),
	)
}

// shareColumns keeps the origin in one column, however many layers each run has.
func (r *Result) shareColumns() (columns []column) {
	add := func(name string, has func(*Run) bool, index func(*Run) int) {
		columns = slices.Concat(columns, where(has, slices.Concat(
			[]column{number(name, func(run *Run) float64 { return run.Share[index(run)] })},
			where(hasInterval, number(name+"_interval", func(run *Run) float64 { return run.Interval[index(run)] })))...))
	}
	layers := 0
	for _, run := range r.Runs {
		layers = max(layers, len(run.Share)-1)
	}
	for layer := range layers {
		add(fmt.Sprint("share_", layer+1), func(run *Run) bool { return layer < len(run.Share)-1 }, func(*Run) int { return layer })
	}
	add("share_origin", func(*Run) bool { return true }, func(run *Run) int { return len(run.Share) - 1 })
	return columns
}

func (r *Result) gapColumns() []column {
	type key struct {
		policy, point   string
		engine, against Engine
	}
	largest := map[key]float64{}
	for _, a := range r.Agreement {
		k := key{a.Policy, a.Point.String(), a.Engine, a.Against}
		largest[k] = max(largest[k], math.Abs(a.ByLayer.Gap))
	}
	gapTo := func(against Engine) column {
		return number(string(against)+"_gap", func(run *Run) float64 {
			if gap, compared := largest[key{run.Policy, run.Point.String(), run.Engine, against}]; compared {
				return gap
			}
			return math.NaN()
		})
	}
	return []column{gapTo(Sim), gapTo(Model)}
}

func liveColumns() []column {
	return slices.Concat(
		where(func(run *Run) bool { return run.Load != nil && run.Load.Offered > 0 },
			number("offered_rate", func(run *Run) float64 { return run.Load.Offered })),
		where(func(run *Run) bool { return run.Load != nil },
			number("achieved_rate", func(run *Run) float64 { return run.Load.Achieved }),
			number("corrupt", func(run *Run) float64 { return float64(run.Load.Corrupt) }),
			number("false_alarms", func(run *Run) float64 { return float64(run.Load.FalseAlarms) })),
		where(func(run *Run) bool { return run.Reconciliation != nil },
			number("unexplained", func(run *Run) float64 { return float64(run.Reconciliation.Unexplained) })),
	)
}

// freshnessColumns are there only where objects go stale or change.
func (r *Result) freshnessColumns() []column {
	has := func(run *Run) bool { return run.Freshness != nil }
	if !slices.ContainsFunc(r.Runs, func(run Run) bool { return has(&run) }) {
		return nil
	}
	return where(has,
		number("stale", func(run *Run) float64 { return run.Stale }),
		number("outdated", func(run *Run) float64 { return run.Outdated }),
		number("revalidated", func(run *Run) float64 { return run.Revalidated }),
		number("refreshes", func(run *Run) float64 { return run.Refreshes }))
}

// operatorColumns are there only for a scenario that has such units.
func (r *Result) operatorColumns() (columns []column) {
	add := func(has func(*Run) bool, more ...column) {
		if slices.ContainsFunc(r.Runs, func(run Run) bool { return has(&run) }) {
			columns = append(columns, where(has, more...)...)
		}
	}
	add(func(run *Run) bool { return run.Peak != nil },
		number("traffic_bits_per_second", func(run *Run) float64 { return run.TrafficBits }),
		number("peak_seconds", func(run *Run) float64 { return run.PeakSeconds }),
		number("transit_bits_per_second", func(run *Run) float64 { return run.TransitBits }),
		number("transit_saved_bits_per_second", func(run *Run) float64 { return run.TransitSavedBits }))
	add(func(run *Run) bool { return run.Peak != nil && run.Utilization > 0 }, number("utilization", func(run *Run) float64 { return run.Utilization }))
	add(func(run *Run) bool { return run.Bill != nil }, number("cost", func(run *Run) float64 { return run.Cost }))
	return columns
}

// doubtColumns say how far to trust a row.
func doubtColumns() []column {
	return slices.Concat(
		[]column{{"exactness", func(run *Run) string { return run.Exactness }}},
		where(func(run *Run) bool { return run.Error != nil }, number("error", func(run *Run) float64 { return *run.Error })),
		where(func(run *Run) bool { return run.Iterations > 0 }, number("iterations", func(run *Run) float64 { return float64(run.Iterations) })),
		[]column{
			{"partial", func(run *Run) string { return strconv.FormatBool(run.Partial) }},
			{"unsettled", func(run *Run) string { return strconv.FormatBool(run.Unsettled) }},
		},
	)
}
