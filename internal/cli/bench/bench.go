// Package bench measures cachenet against its peers and its targets. Each pair runs in turn on one
// machine, so that its ratio means something where the figures alone do not.
package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// Options says what to measure.
type Options struct {
	// Parts is some of Parts(), or empty for all.
	Parts []string
	// Duration is the length of one turn under wrk. Rounds is the number of turns whose median counts,
	// or 0 for each part's own.
	Duration time.Duration
	Rounds   int
	// Cachesim is the path of libCacheSim's cachesim, or empty.
	Cachesim string
	// Report gets each figure as soon as it is known, and Log what is left out.
	Report func(Figure)
	Log    io.Writer
}

// Figure is one measurement, with the one that it is held against.
type Figure struct {
	What  string  `json:"what"`
	Unit  string  `json:"unit"`
	Value float64 `json:"value"`
	// Against names a peer or a bound, Other is its figure, and Ratio is Value over Other.
	Against string  `json:"against"`
	Other   float64 `json:"other"`
	Ratio   float64 `json:"ratio"`
	// Turns has the ratio of each turn, where the two sides took turns.
	Turns []float64 `json:"turns,omitempty"`
	// Target is a bound on Ratio, such as ">= 1.1".
	Target string `json:"target"`
	Met    bool   `json:"met"`
}

func (f Figure) atLeast(ratio float64) Figure {
	f.Ratio, f.Target = f.Value/f.Other, fmt.Sprintf(">= %g", ratio)
	f.Met = f.Ratio >= ratio
	return f
}

func (f Figure) atMost(ratio float64) Figure {
	f.Ratio, f.Target = f.Value/f.Other, fmt.Sprintf("<= %g", ratio)
	f.Met = f.Ratio <= ratio
	return f
}

type part struct {
	name   string
	rounds int
	run    func(*bench, context.Context) error
}

// A server's speed differs most from one turn to the next.
var parts = []part{
	{"hit", 9, (*bench).hit},
	{"miss", 9, (*bench).miss},
	{"client", 3, (*bench).client},
	{"memory", 1, (*bench).memory},
	{"lab", 1, (*bench).labSize},
	{"replay", 3, withTrace((*bench).replay)},
	{"curve", 1, withTrace((*bench).curve)},
	{"trace", 3, (*bench).logs},
	{"tree", 3, (*bench).trees},
	{"clock", 3, (*bench).clock},
	{"cores", 3, (*bench).cores},
	{"growth", 1, (*bench).growth},
}

// Parts names what can be measured.
func Parts() []string {
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	return names
}

// Check refuses options that cannot be run.
func (o Options) Check() error {
	for _, name := range o.Parts {
		if !slices.Contains(Parts(), name) {
			return fmt.Errorf("there is no part %q: the parts are %s", name, strings.Join(Parts(), ", "))
		}
	}
	switch _, err := os.Stat(o.Cachesim); {
	case runtime.GOOS != "linux":
		return errors.New("the benchmark reads other processes' CPU time from /proc, so it needs Linux")
	case o.Cachesim != "" && err != nil:
		return fmt.Errorf("--cachesim: %w", err)
	case o.Rounds < 0 || o.Duration < time.Second:
		return errors.New("a benchmark needs at least one round, of at least a second")
	}
	return nil
}

type bench struct {
	Options
	self, folder string
}

// errAbsent leaves out a measurement whose peer is not installed.
var errAbsent = errors.New("is not installed")

// Run measures each part in turn.
func Run(ctx context.Context, options Options) (err error) {
	b := &bench{Options: options}
	if b.self, err = os.Executable(); err != nil {
		return err
	}
	// The peers keep their caches in files, and are at their best where those are in memory.
	if b.folder, err = os.MkdirTemp("/dev/shm", "cachenet-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.folder)
	if err := os.Chmod(b.folder, 0o755); err != nil { // their workers run as other users
		return err
	}
	for _, p := range parts {
		if len(b.Parts) > 0 && !slices.Contains(b.Parts, p.name) {
			continue
		}
		b.Rounds = cmp.Or(options.Rounds, p.rounds)
		if err := b.unlessAbsent(p.run(b, ctx)); err != nil {
			return fmt.Errorf("measuring %s: %w", p.name, err)
		}
	}
	return nil
}

func (b *bench) unlessAbsent(err error) error {
	if errors.Is(err, errAbsent) {
		_, err = fmt.Fprintln(b.Log, "left out:", err)
	}
	return err
}

func (b *bench) write(name, content string) (string, error) {
	path := filepath.Join(b.folder, name)
	return path, os.WriteFile(path, []byte(content), 0o644)
}

// inTurns alternates two measurements, so that a drift of the machine touches both, and gives a
// figure their medians.
func (b *bench) inTurns(f *Figure, ours, theirs func() (float64, error)) error {
	var values, others, ratios []float64
	for range b.Rounds {
		value, err := ours()
		if err != nil {
			return err
		}
		other, err := theirs()
		if err != nil {
			return err
		}
		values, others, ratios = append(values, value), append(others, other), append(ratios, value/other)
	}
	f.Value, f.Other, f.Turns = median(values), median(others), ratios
	return nil
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
