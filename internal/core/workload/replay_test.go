package workload

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/cachenet/cachenet/internal/testing/tracetest"
)

func traceOf(t *testing.T, content string) *TraceSpec {
	t.Helper()
	path := filepath.Join(t.TempDir(), "day.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return &TraceSpec{Paths: []string{path}}
}

func routesOf(requests []Request) (routes []int32) {
	for _, r := range requests {
		routes = append(routes, r.Route)
	}
	return routes
}

func TestAnEdgeColumnDecidesTheRoute(t *testing.T) {
	for values, want := range map[string][]int32{
		"l1-2 L1-0 l1-2":       {2, 0, 2},
		"2 0 2":                {2, 0, 2},
		"3 1 2":                {2, 0, 1},
		"pop10 pop9 ams pop11": {2, 1, 0, 0},
	} {
		content := "id,client,edge\n7,192.0.2.1," + strings.ReplaceAll(values, " ", "\n7,192.0.2.1,") + "\n"
		if got := routesOf(take(t, Spec{Trace: traceOf(t, content), Edges: edges(3, Demand{})}, 0)); !slices.Equal(got, want) {
			t.Errorf("%s: the routes are %v, want %v", values, got, want)
		}
	}
	_, err := Open(Spec{Trace: traceOf(t, "id,edge\n7,l1-0\n7,l1-9\n"), Edges: edges(3, Demand{})}, NewFiles())
	if err == nil || !strings.Contains(err.Error(), `"l1-9" is not one`) {
		t.Errorf("a misspelt edge gives %v", err)
	}
}

func TestAClientKeepsToOneEdge(t *testing.T) {
	const clients = 2000
	content := []byte("id,client\n")
	for i := range 2 * clients {
		content = fmt.Appendf(content, "%d,10.0.%d.%d\n", i%7, i%clients/256, i%clients%256)
	}
	spec := Spec{Trace: traceOf(t, string(content)), Edges: []Demand{{Weight: 1}, {Weight: 3}}}
	if routes := routesOf(take(t, spec, 0)); !slices.Equal(routes[:clients], routes[clients:]) {
		t.Error("a client moved")
	}
	wantNear(t, "the heavier edge's share", mustOpen(t, spec).Share(1), 0.75, 0.04)
}

func TestALogFromBehindOneProxyIsPointedOut(t *testing.T) {
	spec := Spec{Trace: traceOf(t, "id,client\n"+strings.Repeat("7,192.0.2.1\n", 100)), Edges: edges(4, Demand{})}
	notes := mustOpen(t, spec).Notes()
	if len(notes) != 1 || !strings.HasPrefix(notes[0], "day.csv: no request reaches 3 of the 4 edges") || strings.Contains(notes[0], "192") {
		t.Errorf("the notes are %q", notes)
	}
	spec.Trace.Columns.Client = "none"
	if notes := mustOpen(t, spec).Notes(); !slices.Equal(notes, []string{"day.csv: columns that are not read: client"}) {
		t.Errorf("without its clients the notes are %q", notes)
	}
}

func TestModelsSeeThePopularityThatIsReplayed(t *testing.T) {
	var ids []uint64
	for i := range uint64(5000) {
		ids = append(ids, i*i%101)
	}
	spec := Spec{Seed: 1, Trace: &TraceSpec{Paths: []string{tracetest.Write(t, "ids", tracetest.FromIDs(ids))}}, Edges: edges(3, Demand{}), Sizes: Sizes{Mean: 9}}
	w := mustOpen(t, spec)
	requests := drain(t, w, StreamOptions{Seed: 99}, 64)
	if w.Length() != 5000 || len(requests) != 5000 || w.Objects() != 51 || w.MeanSize() != 9 || requests[0].Size != 9 {
		t.Fatalf("%d requests (%d read) for %d objects of %v bytes", w.Length(), len(requests), w.Objects(), w.MeanSize())
	}
	for route := -1; route < 3; route++ {
		counts := make([]float64, w.Objects())
		for _, r := range requests {
			if route < 0 || int(r.Route) == route {
				counts[r.Object]++
			}
		}
		total := floats.Sum(counts)
		floats.Scale(1/total, counts)
		if !floats.EqualApprox(w.Popularity(route), counts, 1e-12) {
			t.Errorf("route %d has another popularity", route)
		}
		if route >= 0 {
			wantNear(t, "a share", w.Share(route), total/5000, 0)
			wantNear(t, "an even share", w.Share(route), 1.0/3, 0.03)
		}
	}
	spec.Seed++
	if slices.Equal(routesOf(take(t, spec, 0)), routesOf(requests)) {
		t.Error("another seed gives the same spread")
	}
}

func TestATraceKeepsItsOwnPaceUnlessGivenARate(t *testing.T) {
	spec := Spec{Trace: traceOf(t, "100 7 10\n100 8 20\n104 7 10\n"), Edges: edges(1, Demand{}), Speed: 2}
	want := []Request{{Size: 10}, {Object: 1, Size: 20, Time: 250 * time.Millisecond}, {Size: 10, Time: 2 * time.Second}}
	if got := take(t, spec, 100); !slices.Equal(got, want) || mustOpen(t, spec).Rate() != 1.5 {
		t.Errorf("got %v at %v a second", got, mustOpen(t, spec).Rate())
	}
	spec.Rate = 1e6
	if last := take(t, spec, 0)[2].Time; last <= 0 || last > 50*time.Microsecond {
		t.Errorf("at a million a second the third request is at %v", last)
	}
}
