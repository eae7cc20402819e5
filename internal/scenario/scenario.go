// Package scenario reads a scenario file, checks it and expands it into experiments.
package scenario

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/input/mapfile"
	"github.com/cachenet/cachenet/internal/input/textio"
	"github.com/cachenet/cachenet/internal/scenario/document"
	"github.com/cachenet/cachenet/internal/scenario/expect"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// Scenario is a study, checked and ready to run.
type Scenario struct {
	Name         string
	Seed         uint64
	Replications int
	// Resolution is the largest shortfall that a verdict takes for none.
	Resolution float64
	// Models is empty where the most accurate one that applies is to be used.
	Models []string
	// NoModels leaves the models out.
	NoModels bool
	Expect   []expect.Expectation
	// Experiments has every policy at the sweep's first point, then at its second, and so on.
	Experiments []*experiment.Experiment
	// Notes says, a line each, what was mended, skipped or without effect.
	Notes []string
	// Warnings say why the results may not be what the user takes them for.
	Warnings []string
	// Maps says how each map file was read.
	Maps []*mapfile.Reading
	// Sites says, by node, where the sweep's first point may have a cache. Any other node is a plain router.
	Sites []bool

	file     string
	files    []string
	resolved *document.Value
	// first is the document at the sweep's first point, without the sweep and the expectations.
	first *document.Value
}

// topKeys is also the order of the resolved scenario.
var topKeys = []string{"name", "seed", "replications", "resolution", "topology", "workload", "costs", "policies", "models", "sweep", "faults", "expect"}

// Parser reads scenarios that may name the policies of a registry.
type Parser struct{ Registry *cache.Registry }

// Load is Parser.Load for the built-in policies.
func Load(path string, sets []string) (*Scenario, error) { return Parser{}.Load(path, sets) }

// Parse is Parser.Parse for the built-in policies.
func Parse(name string, data []byte, dir string, sets []string) (*Scenario, error) {
	return Parser{}.Parse(name, data, dir, sets)
}

// Load reads a scenario file. Each of sets is key=value, and changes the file's content.
func (p Parser) Load(path string, sets []string) (*Scenario, error) {
	file, err := textio.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: no such file: check the path, or write an example with `cachenet init`", path)
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, document.MaxBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return p.Parse(path, data, filepath.Dir(path), sets)
}

// Parse is Load for a file's content. Its name shows in errors, and its paths start from dir.
func (p Parser) Parse(name string, data []byte, dir string, sets []string) (*Scenario, error) {
	if len(data) > document.MaxBytes {
		return nil, fmt.Errorf("%s: it is larger than the limit of %d MiB, decompressed: put a large network in a map file", name, document.MaxBytes>>20)
	}
	text, err := textio.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	l := &loader{reader: &reader{file: name, registry: p.Registry}, dir: dir, built: newBuilt()}
	if l.document, err = document.Read(name, text); err != nil {
		place := l.root(nil)
		if syntax, ok := errors.AsType[*document.Error](err); ok {
			place.line = syntax.Line
		}
		place.check(err)
		return nil, l.err()
	}
	if !utf8.Valid(data) && bytes.IndexByte(data, 0) < 0 {
		l.note("the scenario is not Unicode, so it was read as Windows-1252: if names look wrong, save it as UTF-8")
	}
	l.normalise()
	for _, set := range sets {
		l.set(set)
	}
	if s := l.read(); l.ok() {
		return s, nil
	}
	return nil, l.err()
}

// loader reads one scenario.
type loader struct {
	*reader
	document *document.Value
	dir      string
	maps     []*mapfile.Reading
	files    []string
	// swept lists the paths that the sweep changes.
	swept []string
	// reshaped is set once a --set has replaced policies, points or faults.
	reshaped bool
	// unnamed is set once a mistake has left a policy's name unknown.
	unnamed bool
	built   built
}

// normalise spells out the short forms in which keys have to be found.
func (l *loader) normalise() {
	flattenSweep(l.document.Get("sweep"))
	if policies := l.document.Get("policies"); policies != nil && policies.Kind == document.List && len(policies.Items) > 0 {
		l.spellOutPolicies(policies)
		return
	}
	list := &document.Value{Kind: document.List, Items: []*document.Value{{Kind: document.Map}}}
	if given := l.root(l.document).get("policies").items(); len(given) > 0 {
		list.Items[0], list.Line, list.Source = given[0].value, given[0].line, given[0].source
	}
	l.spellOutPolicies(l.document.Put("policies", list))
}

func (l *loader) read() *Scenario {
	f := l.root(l.document).section(topKeys...)
	s := &Scenario{
		file:         l.file,
		Name:         f.get("name").or(stem(l.file)).label(),
		Seed:         f.get("seed").or("1").seed(),
		Replications: int(f.get("replications").or("1").count(1, maxReplications)),
		Resolution:   f.get("resolution").or(fmt.Sprint(matrix.DefaultResolution)).share(),
	}
	models := f.get("models")
	s.NoModels = models.says("none") || models.is(document.List) && len(models.items()) == 0
	for _, entry := range models.items() {
		if s.NoModels {
			break
		}
		if method := word(entry, experiment.Methods()...); !slices.Contains(s.Models, method) {
			s.Models = append(s.Models, method)
		}
	}
	sweep := f.apart().get("sweep")
	points := l.readSweep(sweep)
	l.resolvePaths("", l.document)
	for _, point := range points {
		for _, choice := range point {
			l.resolvePaths(choice.paths[0], choice.value)
		}
	}
	l.checkPoints(sweep, points)
	if !sweep.ok() {
		points = [][]choice{nil}
		if sweep.given() {
			l.doubtAbsentKeys()
		}
	}
	s.Experiments = l.readPoints(points, s.Seed)
	s.Expect = l.readExpectations(f.get("expect"), s.Experiments)
	if !l.ok() {
		return nil
	}
	s.Notes, s.Warnings, s.Maps, s.resolved = l.notes, l.warnings, l.maps, l.resolve()
	s.first = l.atPoint(points[0])
	s.Sites = l.layout(l.root(s.first).get("topology")).isCache
	s.files = slices.DeleteFunc(l.files, func(path string) bool { return !exists(path) })
	return s
}

// stem is a file's name without its extensions, fit to be a label.
func stem(file string) string {
	name := textio.Unpacked(filepath.Base(file))
	name = strings.TrimSpace(strings.TrimSuffix(name, filepath.Ext(name)))
	if name == "" || printable(name) != name {
		return "scenario"
	}
	return name
}

// resolve fills the defaults into the document, and puts its sections in their usual order.
func (l *loader) resolve() *document.Value {
	for _, fallback := range l.defaults {
		if !l.isSwept(fallback.path) {
			assign(l.document, fallback.path, document.Text(fallback.text))
		}
	}
	sortKeys(l.document, topKeys)
	sortKeys(l.document.Get("topology"), topologyKeys)
	sortKeys(l.document.Get("workload"), workloadKeys)
	for _, policy := range l.document.Get("policies").Items {
		sortKeys(policy, l.policyKeys())
	}
	return l.document
}

func sortKeys(section *document.Value, order []string) {
	if section != nil && section.Kind == document.Map {
		slices.SortStableFunc(section.Items, func(a, b *document.Value) int { return slices.Index(order, a.Key) - slices.Index(order, b.Key) })
	}
}
