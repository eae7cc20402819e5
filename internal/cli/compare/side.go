// Package compare holds saved runs, or matrix files from elsewhere, against each other.
package compare

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/input/matrixcsv"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Side is one argument of a comparison: a matrix file, or some of a study's runs.
type Side struct {
	path string
	file *matrixcsv.File
	dir  string
	runs []result.Run
	// resolution is the study's, if it states one.
	resolution *float64
	warnings   []string
}

// Open reads a matrix CSV, an output folder or its result.json. Each pick is key=value, and keeps
// the runs with that engine, method, policy or swept value. A bare word may be any of the first three.
func Open(path string, picks []string) (*Side, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	side := &Side{path: path, dir: path}
	var r *result.Result
	switch {
	case info.IsDir():
		r, err = result.Read(path)
	case strings.EqualFold(filepath.Ext(path), ".json"):
		side.dir = filepath.Dir(path)
		r, err = result.ReadFile(path)
	case len(picks) > 0:
		return nil, fmt.Errorf("%s is one matrix, so there is no run to pick with %q", path, picks[0])
	default:
		return side, side.openFile()
	}
	if err != nil {
		return nil, err
	}
	side.runs, side.resolution, side.warnings = r.Runs, r.Resolution, r.Warnings
	if len(r.Runs) == 0 {
		return nil, fmt.Errorf("%s has no runs", path)
	}
	if r.SummaryOnly {
		return nil, fmt.Errorf("%s has no hit matrices to compare, since it was saved with --keep summary: run its %s again with --keep all. "+
			"`cachenet report --verbose` shows the verdicts between its own policies", path, result.ScenarioFile)
	}
	for _, pick := range picks {
		kept := slices.DeleteFunc(slices.Clone(side.runs), func(run result.Run) bool { return !matches(run, pick) })
		if len(kept) == 0 {
			return nil, fmt.Errorf("no run of %s has %q: there are %s", path, pick, side.list())
		}
		side.runs = kept
	}
	return side, nil
}

func (s *Side) openFile() (err error) {
	if s.file, err = matrixcsv.Open(s.path); err != nil {
		return err
	}
	if s.file.Content != matrixcsv.Hits {
		return fmt.Errorf("%s is a matrix of %s, not of hits", s.path, s.file.Content)
	}
	s.runs = []result.Run{{Policy: s.path}}
	return nil
}

func (s *Side) matrixPath(run result.Run) string {
	if s.file != nil {
		return s.path
	}
	return filepath.Join(s.dir, run.Matrix)
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

func matches(run result.Run, pick string) bool {
	key, value, _ := strings.Cut(pick, "=")
	key, value = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
	for name, own := range map[string]string{"engine": string(run.Engine), "method": run.Method, "policy": run.Policy} {
		if own != "" && strings.EqualFold(own, pick) || key == name && strings.EqualFold(own, value) {
			return true
		}
	}
	setting, swept := run.Point.Get(key)
	return swept && setting.Matches(experiment.NewSetting(key, value))
}

// label names a run, as in "LCD (sim, capacity=100)".
func label(run result.Run) string {
	if run.Engine == "" {
		return run.Policy
	}
	details := strings.TrimSpace(run.Method + " " + string(run.Engine))
	if len(run.Point) > 0 {
		details += ", " + run.Point.String()
	}
	return fmt.Sprintf("%s (%s)", run.Policy, details)
}

func (s *Side) list() string {
	const most = 8
	var labels []string
	for _, run := range s.runs[:min(most, len(s.runs))] {
		labels = append(labels, label(run))
	}
	if more := len(s.runs) - most; more > 0 {
		labels = append(labels, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(labels, "; ")
}

// traits are what tells a side's runs apart: the engine, the policy and each swept value.
// The method counts only where a policy has several.
func (s *Side) traits(run result.Run) map[string]string {
	traits := map[string]string{"engine": string(run.Engine), "policy": run.Policy}
	if slices.ContainsFunc(s.runs, func(other result.Run) bool {
		return run.Method != "" && other.Method != "" && other.Method != run.Method && other.Policy == run.Policy && other.Point.Equal(run.Point)
	}) {
		traits["method"] = run.Method
	}
	for _, setting := range run.Point {
		traits["at "+setting.Key] = setting.Text
	}
	return traits
}

// varying gives each run's traits, but for those that all the runs share.
func (s *Side) varying() []map[string]string {
	var all []map[string]string
	for _, run := range s.runs {
		all = append(all, s.traits(run))
	}
	for key, value := range all[0] {
		if !slices.ContainsFunc(all, func(traits map[string]string) bool { return traits[key] != value }) {
			for _, traits := range all {
				delete(traits, key)
			}
		}
	}
	return all
}

// pairs matches the runs that agree in every trait that varies on both sides.
func pairs(p, q *Side) (matched [][2]result.Run) {
	others := q.varying()
	for i, own := range p.varying() {
		for j, other := range others {
			agree := true
			for key, value := range own {
				theirs, varies := other[key]
				agree = agree && (!varies || theirs == value)
			}
			if agree {
				matched = append(matched, [2]result.Run{p.runs[i], q.runs[j]})
			}
		}
	}
	return matched
}
