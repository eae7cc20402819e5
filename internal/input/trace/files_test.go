package trace

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/cachenet/cachenet/internal/core/workload"
)

func saved(t *testing.T, content []byte) workload.TraceSpec {
	t.Helper()
	path := filepath.Join(t.TempDir(), "ids.txt")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return workload.TraceSpec{Paths: []string{path}}
}

func TestFilesReadATraceOnce(t *testing.T) {
	for _, latestOnly := range []bool{false, true} {
		files := &Files{LatestOnly: latestOnly}
		first, other := saved(t, []byte("7\n8\n7\n")), saved(t, []byte("7\n7\n"))
		if _, err := files.Trace(first); err != nil {
			t.Fatal(err)
		}
		if err := os.Remove(first.Paths[0]); err != nil {
			t.Fatal(err)
		}
		if again, err := files.Trace(first); err != nil || again.Requests != 3 {
			t.Errorf("the same trace gives %v", err)
		}
		if loaded, err := files.Trace(other); err != nil || loaded.Requests != 2 {
			t.Errorf("another trace gives %v", err)
		}
		if _, err := files.Trace(first); (err != nil) != latestOnly {
			t.Errorf("with LatestOnly %v, going back to the first gives %v", latestOnly, err)
		}
	}
}

func TestTheFittedAlphaIsThatOfTheTraffic(t *testing.T) {
	for _, alpha := range []float64{0.6, 0.8, 1, 1.5} {
		w, err := workload.Open(workload.Spec{Objects: 10_000, Edges: []workload.Demand{{Weight: 1, Alpha: alpha}}}, nil)
		if err != nil {
			t.Fatal(err)
		}
		stream, err := w.Stream(workload.StreamOptions{Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		requests := make([]workload.Request, 60_000)
		if _, err := stream.Read(requests); err != nil {
			t.Fatal(err)
		}
		var content []byte
		for _, r := range requests {
			content = fmt.Appendln(content, r.Object)
		}
		loaded, err := Load(t.Context(), saved(t, content))
		if err != nil {
			t.Fatal(err)
		}
		if fitted := *loaded.Summary().Alpha; !(math.Abs(fitted-alpha) <= 0.03) {
			t.Errorf("the fitted α is %v, want %v", fitted, alpha)
		}
	}
}
