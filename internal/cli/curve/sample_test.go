package curve

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// generate saves a workload's requests as an oracleGeneral trace.
func generate(t *testing.T, text string) string {
	e := parse("topology: {kind: line, layers: 1, capacity: 1}\nworkload: " + text).Experiments[0]
	stream := must(e.Workload.Stream(workload.StreamOptions{Seed: 1, Length: e.Requests}))
	file := must(os.Create(filepath.Join(t.TempDir(), "trace")))
	out, batch := bufio.NewWriterSize(file, 1<<20), make([]workload.Request, 1024)
	record := [24]byte{16: 1}
	for count, err := stream.Read(batch); err == nil; count, err = stream.Read(batch) {
		for _, r := range batch[:count] {
			binary.LittleEndian.PutUint64(record[4:], uint64(r.Object))
			binary.LittleEndian.PutUint32(record[12:], uint32(r.Size))
			must(out.Write(record[:]))
		}
	}
	if err := errors.Join(out.Flush(), file.Close()); err != nil {
		t.Fatal(err)
	}
	return file.Name()
}

// furthest is the largest error of some samples, by requests and by bytes.
type furthest struct {
	requests, bytes float64
	rough, all      int
}

func (f *furthest) sample(t *testing.T, path, evictions, sizes string, rate float64, seeds uint64) {
	whole := ofTrace(t, path, 0, 1, options(t, evictions, sizes, 0))
	for seed := range seeds {
		for i, curve := range ofTrace(t, path, 0, 1+seed, options(t, evictions, sizes, rate)).Curves {
			for j, p := range curve.Points {
				want := whole.Curves[i].Points[j]
				t.Logf("seed %d, %s at %d: %+.4f and %+.4f, rough: %v", 1+seed, curve.Eviction, p.Capacity, p.MissRatio-want.MissRatio, p.ByteMissRatio-want.ByteMissRatio, p.Rough)
				f.all++
				if p.Rough {
					f.rough++
				}
				f.requests, f.bytes = max(f.requests, math.Abs(p.MissRatio-want.MissRatio)), max(f.bytes, math.Abs(p.ByteMissRatio-want.ByteMissRatio))
			}
		}
	}
}

func (f *furthest) wantClose(t *testing.T) {
	t.Helper()
	if f.rough > 0 || !(max(f.requests, f.bytes) <= result.SampleTolerance) {
		t.Errorf("%+v", *f)
	}
}

// The ten most popular objects have a third of the requests, so a sample has far too few or too many.
func TestASampleWithstandsVeryPopularObjects(t *testing.T) {
	var f furthest
	f.sample(t, generate(t, "{objects: 300k, alpha: 1.1, requests: 600k, size: {distribution: uniform, min: 1, max: 9k}}"), "lru,s3fifo", "10k,30k", 0.1, 5)
	f.wantClose(t)
}

func TestASampleSaysWhereItIsTooSmall(t *testing.T) {
	c := ofScenario(t, parse("topology: {layers: 1, capacity: 1}\nworkload: {objects: 200k, warmup: 100k, requests: 300k}"), options(t, "lru", "100,50k", 0.2))
	points := c.Curves[0].Points
	if !points[0].Rough || points[1].Rough || len(c.Warnings) != 1 || !strings.Contains(c.Warnings[0], "too small for 1 point of 2") {
		t.Errorf("%+v, %q", points, c.Warnings)
	}
	if c.Requests != 300_000 || c.Warmup != 100_000 || c.Objects != 200_000 {
		t.Errorf("%+v", c)
	}
}

func TestLongOnePercentOfAHugeTrace(t *testing.T) {
	testenv.VeryLong(t)
	path := generate(t, "{objects: 10M, alpha: 0.9, requests: 100M, size: {distribution: lognormal, mean: 16KiB, sigma: 1}}")
	var f furthest
	f.sample(t, path, "lru,s3fifo", "2GiB,8GiB,32GiB", 0.01, 3)
	f.sample(t, path, "lru", "30k,100k,300k,1M,3M", 0.01, 3)
	f.wantClose(t)
	up := func(x float64) string { return fmt.Sprintf("%.3f", math.Ceil(1000*x)/1000) }
	testenv.PageSays(t, "docs/curve.md", "within %s by requests and %s by bytes", up(f.requests), up(f.bytes))
}
