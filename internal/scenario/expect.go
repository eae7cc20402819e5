package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/scenario/document"
	"github.com/cachenet/cachenet/internal/scenario/expect"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

var expectKeys = []string{
	"name", "engine", "method", "policy", "point", "metric", "layer", "node", "edge", "fault",
	"min", "max", "value", "within", "order", "p", "q", "verdict", "of", "known_miss",
}

// subjects is all that an expectation can be about.
type subjects struct {
	*loader
	experiments            []*experiment.Experiment
	policies, nodes, edges directory
	layers, faults         int
	// guessed is set where a mistake has left the networks or faults unknown.
	guessed bool
	// sound is set where the experiments have no mistake at all.
	sound bool
}

func (l *loader) subjectsOf(experiments []*experiment.Experiment) subjects {
	s := subjects{loader: l, experiments: experiments, guessed: len(l.meant) > 0 || len(experiments) == 0, sound: l.ok()}
	var policies []string
	for _, e := range experiments {
		if !slices.Contains(policies, e.Policy) {
			policies = append(policies, e.Policy)
		}
		s.layers, s.faults = max(s.layers, e.Network.Layers), max(s.faults, len(e.Faults))
	}
	var nodes, edges []string
	for _, plan := range l.built.layouts {
		nodes, edges = append(nodes, plan.nodes.names...), append(edges, edgeDirectory(plan.network).names...)
		s.guessed = s.guessed || plan.standIn
	}
	slices.Sort(nodes)
	slices.Sort(edges)
	s.policies = newDirectory("the name of a policy", policies)
	s.nodes, s.edges = newDirectory("a node of the network", slices.Compact(nodes)), newDirectory("an edge of the network", slices.Compact(edges))
	return s
}

func (l *loader) readExpectations(f field, experiments []*experiment.Experiment) []expect.Expectation {
	entries := f.items()
	if len(entries) == 0 {
		return nil
	}
	s := l.subjectsOf(experiments)
	var expectations []expect.Expectation
	kept := &document.Value{Kind: document.List}
	for _, entry := range entries {
		entry = entry.apart()
		e := s.read(entry.section(expectKeys...))
		selection := entry.apart()
		selection.reader = &reader{file: l.file, registry: l.registry}
		s.readSelection(selection, &e)
		if !selection.ok() && l.reshaped {
			continue
		}
		for _, m := range selection.mistakes {
			l.record(m)
		}
		if selection.ok() && !slices.ContainsFunc(expectKeys, func(key string) bool { return entry.get(key).unsure }) {
			entry.check(e.Check())
		}
		expectations, kept.Items = append(expectations, e), append(kept.Items, entry.value)
	}
	if dropped := len(entries) - len(expectations); dropped > 0 {
		l.note("expectations about policies, points or faults that --set removed (%d of %d): left out", dropped, len(entries))
		l.document.Put("expect", kept)
	}
	return expectations
}

func (s subjects) read(f field) expect.Expectation {
	scalar := func(key string) expect.Scalar { return expect.Scalar(f.get(key).text()) }
	why, pin := readKnownMiss(f.get("known_miss"))
	return expect.Expectation{
		Name: f.get("name").label(), Engine: word(f.get("engine"), "live", "sim", "model"), Method: word(f.get("method"), experiment.Methods()...),
		Metric: strings.ToLower(f.get("metric").text()), Verdict: f.get("verdict").text(), KnownMiss: why, Pin: pin,
		Min: scalar("min"), Max: scalar("max"), Value: scalar("value"), Within: scalar("within"),
	}
}

// readKnownMiss reads a reason alone, or a reason with the value that was measured.
func readKnownMiss(f field) (why string, pin expect.Pin) {
	if !f.is(document.Map) {
		return f.text(), pin
	}
	f.section("why", "value", "within")
	why = f.get("why").need("why: LCD is still settling").text()
	return why, expect.Pin{Value: expect.Scalar(f.get("value").need("value: 0.145").text()), Within: expect.Scalar(f.get("within").text())}
}

// readSelection reads the keys that name a part of the study.
func (s subjects) readSelection(f field, e *expect.Expectation) {
	f.blind = s.unnamed || len(s.experiments) == 0
	e.Policy, e.Of = s.policies.name(f.get("policy")), s.policies.name(f.get("of"))
	e.P, e.Q = s.policies.name(f.get("p")), s.policies.name(f.get("q"))
	if order := f.get("order"); order.given() {
		for _, policy := range s.policies.findAll(order) {
			e.Order = append(e.Order, s.policies.names[policy])
		}
	}
	f.blind = s.guessed
	e.Node, e.Edge = s.nodes.name(f.get("node")), s.edges.name(f.get("edge"))
	if layer := f.get("layer"); layer.says(topology.Origin) {
		e.Layer = topology.Origin
	} else if layer.given() {
		e.Layer = expect.Scalar(fmt.Sprint(layer.ordinal(s.layers)))
	}
	if f.get("fault").given() && s.faults == 0 && f.sees() {
		f.get("fault").refuse("the scenario has no faults: add one, or remove this expectation")
	}
	e.Fault = f.get("fault").ordinal(s.faults)
	f.blind = !s.sound
	e.Point = s.readPointOf(f.get("point"))
}

// readPointOf gives each key and value as the sweep spells it.
func (s subjects) readPointOf(f field) map[string]expect.Scalar {
	if !f.given() || !f.sees() {
		return nil
	}
	if !f.is(document.Map) {
		f.fail("%s is not a point: write {capacity: 100}", quote(f.value))
		return nil
	}
	keys := s.document.Get("sweep")
	if keys != nil && keys.Kind == document.List && len(keys.Items) > 0 {
		keys = keys.Items[0]
	}
	point, candidates := map[string]expect.Scalar{}, s.experiments
	for _, item := range f.value.Items {
		paths, err := s.locate(s.document, item.Key)
		f.entry(item).check(err)
		key, swept := s.sweptKey(keys, paths)
		if !swept {
			f.entry(item).fail("is not a key of the sweep: sweep it, or remove it here")
			return nil
		}
		var spelt []string
		var matching []*experiment.Experiment
		for text := range strings.SplitSeq(s.show(item), " or ") {
			found := atSetting(candidates, experiment.NewSetting(key, text))
			if len(found) > 0 {
				setting, _ := found[0].Point.Get(key)
				spelt, matching = append(spelt, setting.Text), append(matching, found...)
			} else if !s.reshaped {
				f.entry(item).fail("no point of the sweep has %q there: give one of its values", shorten(text))
			}
		}
		if len(matching) == 0 {
			f.entry(item).fail("no point of the sweep is left")
		}
		point[key], candidates = expect.Scalar(strings.Join(spelt, " or ")), matching
		*item = document.Value{Kind: document.Scalar, Key: item.Key, Text: string(point[key]), Line: item.Line}
	}
	return point
}

func atSetting(experiments []*experiment.Experiment, wanted experiment.Setting) []*experiment.Experiment {
	return slices.DeleteFunc(slices.Clone(experiments), func(e *experiment.Experiment) bool {
		at, _ := e.Point.Get(wanted.Key)
		return !at.Matches(wanted)
	})
}
