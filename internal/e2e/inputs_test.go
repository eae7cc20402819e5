package e2e

import (
	"fmt"
	"testing"

	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/result"
	"github.com/cachenet/cachenet/internal/testing/testenv"
	"github.com/cachenet/cachenet/internal/testing/tracetest"
)

// web07Misses is libCacheSim's count for one cold cache of 200, 1,000 and 5,000 objects.
var web07Misses = []struct {
	eviction string
	misses   [3]int64
}{
	{"lru", [3]int64{46439, 37750, 28416}}, {"fifo", [3]int64{48586, 39818, 30035}},
	{"lfu", [3]int64{52848, 41889, 27987}}, {"clock", [3]int64{45935, 37307, 28022}},
	{"sieve", [3]int64{44132, 35582, 27399}}, {"belady", [3]int64{35590, 27720, 20623}},
	{"arc", [3]int64{44346, 35745, 27163}}, {"s3fifo", [3]int64{42916, 34926, 27597}},
}

// The formats share out the cells of the table. Each replays only its first, unless the tests are exhaustive.
func TestLongWeb07LiveInEachFormat(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	requests := tracetest.ReadIDs(t, testenv.Data(t, "traces/web07.txt.gz"))
	for i, format := range tracetest.Formats() {
		t.Run(format, func(t *testing.T) {
			if i > 1 {
				testenv.VeryLong(t)
			}
			t.Parallel()
			u := newUser(t, lab.Local)
			path := tracetest.Write(t, format, requests)
			for cell := range 3 * len(web07Misses) {
				if cell%len(tracetest.Formats()) != i || cell != i && !testenv.Exhaustive() {
					continue
				}
				row, size := web07Misses[cell%len(web07Misses)], cell%3
				r := u.run("out", fmt.Sprintf("topology: {kind: line, layers: 1, capacity: %d}\n"+
					"workload: {trace: %q, concurrency: 1}\npolicies: [%s]\n", []int{200, 1000, 5000}[size], path, row.eviction))
				u.identical("out", r, 1)
				if got, want := u.live(r, 1)[0].Served[1], row.misses[size]; got != want {
					t.Errorf("%s, size %d: %d misses, want %d", row.eviction, size, got, want)
				}
			}
		})
	}
}

func TestLongRotatedLogsInSlicesRunLiveAsSimulated(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	var ids []uint64
	for i := range uint64(300) {
		ids = append(ids, i*i%23)
	}
	requests := tracetest.FromIDs(ids)
	onBothRuntimes(t, func(u *user) {
		u.write("access.log", string(tracetest.Encode(u, "combined", requests[200:])))
		u.write("access.log.1.xz", string(tracetest.Encode(u, "combined.xz", requests[:200])))
		r := u.run("out", "topology: {kind: tree, layers: 2, capacity: 8}\nworkload: {trace: {file: access.log*, slice: 50B}, concurrency: 1}\n")
		u.identical("out", r, 1)
		u.flawless(u.live(r, 1)[0], 600)
	})
}

func TestLongGeantInAllThreeEngines(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	u := newUser(t, lab.Local)
	r := u.run("out", fmt.Sprintf("topology: {file: %q, capacity: 20}\n", testenv.Data(t, "topologies/Geant2012.graphml"))+
		"workload: {objects: 500, alpha: 0.8, warmup: 4000, requests: 12000, concurrency: 32}\n")
	live := u.live(r, 1)[0]
	u.flawless(live, 12000)
	u.near(r, 0.02)
	if len(live.Nodes) < 39 || len(runsOf(r, result.Model)) != 1 {
		t.Errorf("%d nodes and %d model runs", len(live.Nodes), len(runsOf(r, result.Model)))
	}
}
