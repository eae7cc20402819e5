package study

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/result"
)

// wantScaled holds a scenario in MiB against the same in GiB: the unit must change nothing but the bytes.
func wantScaled(t *testing.T, text string) {
	t.Helper()
	in := func(unit string) []result.Run {
		return answer(t, parse(t, strings.ReplaceAll(text, "UNIT", unit)), Options{Sim: true, SummaryOnly: true}).Runs
	}
	small, large := in("MiB"), in("GiB")
	if len(small) != len(large) || small[1].Engine != result.Model {
		t.Fatalf("%d runs and %d, the second by the %s", len(small), len(large), small[1].Engine)
	}
	for i, want := range small {
		got, slack := large[i], 0.0
		if got.Engine == result.Model {
			slack = 1e-4
		}
		gotBytes, wantBytes := got.Links[0].Bytes+got.Links[0].PushBytes, (want.Links[0].Bytes+want.Links[0].PushBytes)*(1<<10)
		if want.HitRatio < 0.1 || want.HitRatio > 0.9 || math.Abs(got.HitRatio-want.HitRatio) > slack ||
			math.Abs(got.ByteHitRatio-want.ByteHitRatio) > slack || math.Abs(gotBytes/wantBytes-1) > slack {
			t.Errorf("%s, %s: hit ratios %v and %v and %v bytes, want %v, %v and %v",
				got.Policy, got.Engine, got.HitRatio, got.ByteHitRatio, gotBytes, want.HitRatio, want.ByteHitRatio, wantBytes)
		}
	}
}

func TestCachesOfPetabytes(t *testing.T) {
	wantScaled(t, `
topology: {kind: line, layers: 2, capacity: [1100000UNIT, 2200000UNIT]}
workload: {objects: 100k, size: 100UNIT, warmup: 50k, requests: 10k}`)
}

func TestObjectsOnBothSidesOf4GiB(t *testing.T) {
	var lines strings.Builder
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range 2000 {
		id := rng.IntN(1 + rng.IntN(200))
		fmt.Fprintln(&lines, i, id, []int{1, 3, 4, 5, 8, 100}[id%6])
	}
	path := filepath.Join(t.TempDir(), "trace.txt")
	if err := os.WriteFile(path, []byte(lines.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	wantScaled(t, fmt.Sprintf(`
topology: {layers: 2, arity: 2, capacity: [90UNIT, 500UNIT]}
workload: {trace: {file: %q, size_unit: UNIT}}
policies: [{eviction: lru}, {eviction: arc}, {eviction: s3fifo}, {placement: mcd}, {placement: big}, {placement: static}]`, path))
}
