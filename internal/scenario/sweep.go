package scenario

import (
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/scenario/document"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

// sweepSource marks a value that a sweep put in its place.
const sweepSource = "sweep"

// via adds a step to the way by which a value came to its place.
func via(source, step string) string { return strings.TrimPrefix(source+": "+step, ": ") }

// choice is one value of one swept key.
type choice struct {
	key   string
	paths []string
	value *document.Value
}

// flattenSweep turns nested maps, which is how TOML reads a dotted key, back into dotted keys.
func flattenSweep(sweep *document.Value) {
	if sweep == nil || sweep.Kind != document.Map {
		return
	}
	var flat []*document.Value
	for _, axis := range sweep.Items {
		if axis.Kind != document.Map {
			flat = append(flat, axis)
			continue
		}
		flattenSweep(axis)
		for _, inner := range axis.Items {
			inner.Key = axis.Key + "." + inner.Key
			flat = append(flat, inner)
		}
	}
	sweep.Items = flat
}

// sweptKey finds the key by which a map of swept keys reaches one of these paths.
func (l *loader) sweptKey(sweep *document.Value, paths []string) (string, bool) {
	if sweep == nil || sweep.Kind != document.Map {
		return "", false
	}
	for _, axis := range sweep.Items {
		swept, _ := l.locate(l.document, axis.Key) // readSweep refuses a bad key
		if slices.ContainsFunc(swept, func(path string) bool { return slices.Contains(paths, path) }) {
			return axis.Key, true
		}
	}
	return "", false
}

// setAxis applies --set sweep.key=values.
func (l *loader) setAxis(f field, key string, values *document.Value) {
	paths, err := l.locate(l.document, key)
	f.check(err)
	sweep := l.document.Get("sweep")
	if sweep == nil || sweep.Kind == document.Null {
		sweep = l.document.Put("sweep", &document.Value{Kind: document.Map})
	} else if sweep.Kind != document.Map {
		f.fail("the sweep is a list of points, which has no keys of its own: set all of sweep")
		return
	}
	if existing, found := l.sweptKey(sweep, paths); found {
		key = existing
	}
	l.reshaped = true
	if values.Kind == document.Null {
		sweep.Remove(key)
	} else {
		sweep.Put(key, values)
	}
	l.normalise()
}

// narrowSweep keeps a sweep from undoing a --set of one of its keys.
func (l *loader) narrowSweep(f field, paths []string, value *document.Value) {
	sweep := l.document.Get("sweep")
	if key, found := l.sweptKey(sweep, paths); found {
		if swept, _ := l.locate(l.document, key); len(without(swept, paths)) > 0 {
			f.fail("the sweep's %s would undo it: set %[1]s itself", key)
		} else if l.reshaped = true; value.Kind == document.Null {
			sweep.Remove(key)
		} else {
			sweep.Put(key, &document.Value{Kind: document.List, Items: []*document.Value{value}, Source: value.Source})
		}
	} else if sweep != nil && sweep.Kind == document.List && len(sweep.Items) > 0 {
		if key, found := l.sweptKey(sweep.Items[0], paths); found {
			f.fail("each point of the sweep gives %s, which would undo it: put --set sweep= before it", key)
		}
	}
}

// readSweep lists the points. With no sweep there is one, which changes nothing.
func (l *loader) readSweep(f field) [][]choice {
	switch {
	case f.is(document.Scalar):
		f.fail("%s is not a sweep: write {capacity: [50, 100]}", quote(f.value))
	case f.is(document.List) && len(f.value.Items) > 0:
		return l.readListedPoints(f)
	case f.is(document.Map):
		return l.readGrid(f)
	}
	return [][]choice{nil}
}

func (l *loader) readGrid(f field) [][]choice {
	points := [][]choice{nil}
	for _, axis := range l.readAxes(f) {
		values := f.entry(axis.value).items()
		if len(values) == 0 {
			f.entry(axis.value).refuse("has no values: list some, or remove the key")
		} else if len(points)*len(values) > maxExperiments {
			f.fail("it has more than the limit of %d points: sweep fewer values", maxExperiments)
		}
		checkDecimalComma(f.entry(axis.value))
		if !f.ok() {
			continue
		}
		var longer [][]choice
		for _, point := range points {
			for _, value := range values {
				longer = append(longer, append(slices.Clone(point), choice{axis.key, axis.paths, value.value}))
			}
		}
		points = longer
	}
	return points
}

// checkDecimalComma refuses alpha: [0,8], which is two values in YAML and one in much of Europe.
func checkDecimalComma(axis field) {
	parts := steps(axis.value.Key)
	if len(axis.value.Items)%2 == 0 && slices.Contains([]string{"alpha", "q"}, parts[len(parts)-1]) {
		checkDecimalList(axis)
	}
}

func checkDecimalList(f field) {
	if values := f.items(); len(values) >= 2 && values[0].says("0") && values[1].value.Tight {
		f.refuse("the comma in \"0,%s\" is ambiguous: write decimals with a point (0.%[1]s), and a space after a comma that parts two values", values[1].value.Text)
	}
}

func (l *loader) readListedPoints(f field) [][]choice {
	if len(f.value.Items) > maxExperiments {
		f.fail("it has more than the limit of %d points: list fewer", maxExperiments)
		return nil
	}
	var points [][]choice
	for _, entry := range f.items() {
		if !entry.is(document.Map) {
			entry.fail("%s is not a point: write {capacity: 50, alpha: 0.8}", quote(entry.value))
			return nil
		}
		if points == nil {
			points = append(points, l.readAxes(entry))
			continue
		}
		var point []choice
		for _, first := range points[0] {
			if value := entry.value.Get(first.key); value != nil {
				point = append(point, choice{first.key, first.paths, value})
			}
		}
		if len(point) != len(points[0]) || len(point) != len(entry.value.Items) {
			entry.fail("has other keys than the first point: give every point the same keys")
		}
		points = append(points, point)
	}
	return points
}

// readAxes reads the keys of a map, and gives each with the whole of its value.
func (l *loader) readAxes(f field) []choice {
	var axes []choice
	for _, item := range f.value.Items {
		paths, err := l.locate(l.document, item.Key)
		if err != nil {
			f.entry(item).refuse("%w", err)
			continue
		}
		for _, path := range paths {
			if !canSweep(path) {
				f.entry(item).refuse("cannot be swept: sweep seed, faults, or a key of the topology, the workload, the costs or a policy")
			}
			if l.isSwept(path) || slices.ContainsFunc(l.swept, func(swept string) bool { return isUnder(swept, path) }) {
				f.entry(item).refuse("an earlier key sweeps %s too: keep one", printable(path))
			}
		}
		l.swept = append(l.swept, paths...)
		axes = append(axes, choice{item.Key, paths, item})
	}
	return axes
}

func canSweep(path string) bool {
	parts := steps(path)
	if parts[0] == "policies" {
		return len(parts) > 2 && parts[2] != "name"
	}
	return slices.Contains([]string{"seed", "topology", "workload", "costs", "faults"}, parts[0])
}

func isUnder(path, parent string) bool {
	return path == parent || strings.HasPrefix(path, parent+".") || strings.HasPrefix(path, parent+"[")
}

func (l *loader) isSwept(path string) bool {
	return slices.ContainsFunc(l.swept, func(swept string) bool { return isUnder(path, swept) })
}

func (l *loader) sweepsKeyOf(section field) bool {
	return slices.ContainsFunc(l.swept, func(swept string) bool { return isUnder(swept, section.path) })
}

// atPoint gives the document with a point's values in their places.
func (l *loader) atPoint(point []choice) *document.Value {
	root := &document.Value{Kind: document.Map}
	for _, section := range l.document.Items {
		if section.Key != "sweep" && section.Key != "expect" {
			root.Put(section.Key, section.Clone())
		}
	}
	for _, choice := range point {
		for _, path := range choice.paths {
			value := choice.value.Clone()
			value.Walk(func(part *document.Value) { part.Source = via(part.Source, sweepSource) })
			override(root, path, value)
		}
	}
	return root
}

// label gives a point as results show it.
func (l *loader) label(point []choice) experiment.Point {
	var settings experiment.Point
	for _, choice := range point {
		settings = append(settings, experiment.NewSetting(choice.key, l.show(choice.value)))
	}
	return settings
}

func (l *loader) show(value *document.Value) string {
	value = value.Clone()
	value.Walk(func(part *document.Value) {
		if part.IsPath {
			part.Text = l.shortPath(part.Text)
		}
	})
	if value.Kind == document.Null {
		return "default"
	}
	return strings.Join(strings.Fields(value.String()), " ")
}

// checkPoints refuses a sweep that would run one point twice, or take too long to prepare.
func (l *loader) checkPoints(f field, points [][]choice) {
	values := 0
	l.atPoint(nil).Walk(func(*document.Value) { values++ })
	if values*len(points) > maxWork {
		f.fail("%d points of a scenario of %d values are past the limit of %d in all: sweep fewer", len(points), values, maxWork)
		return
	}
	seen := map[string]bool{}
	for _, point := range points {
		label := l.label(point).String()
		if seen[label] {
			f.fail("it has the point %s twice: keep one", printable(label))
		}
		seen[label] = true
	}
}
