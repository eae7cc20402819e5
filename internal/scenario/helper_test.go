package scenario

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/scenario/experiment"
)

const (
	tree = "topology: {layers: 3, capacity: 100}\n"
	ring = "topology: {kind: ring, nodes: 4, layers: 2, capacity: 10}\n"
)

// parse reads a scenario, and checks that its resolved form reads back to the same.
func parse(t *testing.T, text string, sets ...string) *Scenario {
	t.Helper()
	s, err := Parse("s.yaml", []byte(text), "testdata", sets)
	if err != nil {
		t.Fatal(err)
	}
	checkReadsBack(t, s)
	return s
}

func first(t *testing.T, text string, sets ...string) *experiment.Experiment {
	t.Helper()
	return parse(t, text, sets...).Experiments[0]
}

func checkReadsBack(t *testing.T, s *Scenario) {
	t.Helper()
	again, err := Parse("resolved.yaml", s.Resolved(), "/nowhere", nil)
	if err != nil {
		t.Fatalf("%v\n%s", err, s.Resolved())
	}
	if !same(s, again) {
		t.Fatalf("the resolved scenario reads back to another study:\n%s", s.Resolved())
	}
}

func same(a, b *Scenario) bool {
	sameExperiment := func(a, b *experiment.Experiment) bool {
		x, y := *a, *b
		x.Workload, y.Workload = nil, nil
		return reflect.DeepEqual(x, y) && reflect.DeepEqual(a.Workload.Spec(), b.Workload.Spec())
	}
	return a.Name == b.Name && a.Seed == b.Seed && a.Replications == b.Replications && slices.Equal(a.Models, b.Models) &&
		reflect.DeepEqual(a.Expect, b.Expect) && slices.EqualFunc(a.Experiments, b.Experiments, sameExperiment)
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

// column shows one thing of each item, with spaces between them.
func column[T, V any](items []T, get func(T) V) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = fmt.Sprint(get(item))
	}
	return strings.Join(texts, " ")
}

func capacities(e *experiment.Experiment) string {
	var texts []string
	for _, node := range e.Network.Nodes {
		texts = append(texts, fmt.Sprint(node.Capacity.Amount)+map[bool]string{true: "B"}[node.Capacity.InBytes])
	}
	return strings.Join(texts, " ")
}

func hasNote(t *testing.T, s *Scenario, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !slices.ContainsFunc(s.Notes, func(note string) bool { return strings.Contains(note, part) && !strings.Contains(note, "\n") }) {
			t.Errorf("no note says %q: %q", part, s.Notes)
		}
	}
}

func write(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func testdata(t testing.TB, name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}
