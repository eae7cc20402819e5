package e2e

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/cachenet/cachenet/internal/input/units"
	"github.com/cachenet/cachenet/internal/live/lab"
	"github.com/cachenet/cachenet/internal/scenario"
	"github.com/cachenet/cachenet/internal/study"
	"github.com/cachenet/cachenet/internal/sys/machine"
	"github.com/cachenet/cachenet/internal/testing/testenv"
)

// startUnder starts the program under a shell's ulimit, such as "-n 1024".
func (u *user) startUnder(limit string, args ...string) *job {
	return u.startTool("/bin/sh", append([]string{"-c", "ulimit " + limit + ` && exec "$0" "$@"`, u.program}, args...)...)
}

func manyPolicies(count int) string {
	var entries []string
	for i := range count {
		entries = append(entries, fmt.Sprintf("{q: %.5f}", float64(i+1)/float64(count)))
	}
	return "policies: [" + strings.Join(entries, ", ") + "]\n"
}

const pausedUnderLoad = `
topology: {kind: line, layers: 2, capacity: 20}
workload: {objects: 500, warmup: 0, rate: 1500, requests: 6000}
faults: [{at: 1s, do: pause, node: l2-0, for: 2s}]`

func TestWhatCannotFitIsRefusedBeforeItStarts(t *testing.T) {
	t.Parallel()
	const tree, files, memory = "topology: {layers: 3, capacity: 100}\n", "-n 1024", "-v 4000000"
	for name, c := range map[string]struct{ limit, command, scenario, words string }{
		"a pause in an open loop": {files, "run", pausedUnderLoad, "(`ulimit -n`). Most of that is for two connections for each request in flight"},
		"many in flight":          {files, "up", tree + "workload: {concurrency: 600}", "lower workload.concurrency"},
		"many policies":           {memory, "sim", tree + manyPolicies(5000), "give fewer policies"},
		"many objects":            {memory, "sim", "topology: {layers: 2, capacity: 9}\nworkload: {objects: 80M}", "lower workload.objects"},
		"large caches": {files, "run", "topology: {layers: 3, capacity: 100TiB}\nworkload: {objects: 10M, size: 64MiB, concurrency: 1}",
			"lower topology.capacity"},
		"large objects in flight": {"-n 4096", "run", "topology: {kind: line, layers: 1, capacity: 1}\nworkload: {size: 64MiB, concurrency: 1024}",
			"the objects in flight"},
	} {
		t.Run(name, func(t *testing.T) {
			if c.limit == memory && runtime.GOOS != "linux" || name == "large objects in flight" && machine.Memory().Most > 64<<30 {
				t.Skip("it fits this machine")
			}
			u := newUser(t, lab.Local)
			j := u.startUnder(c.limit, c.command, u.write("s.yaml", c.scenario), "--out", "out")
			u.ends(j, 2)
			if _, err := os.Stat(filepath.Join(u.folder, "out")); err == nil || !strings.Contains(j.stderr.String(), c.words) {
				t.Errorf("it made its folder, or said %q", &j.stderr)
			}
		})
	}
}

func TestASweepThatWouldFillTheDiskIsRefused(t *testing.T) {
	t.Parallel()
	s, err := scenario.Parse("s.yaml", []byte("topology: {layers: 3}\nworkload: {objects: 1M}\nsweep: {capacity: [1, 2, 3, 4, 5, 6, 7, 8], alpha: [0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2]}"), ".", nil)
	if err != nil {
		t.Fatal(err)
	}
	disk := machine.Disk(filepath.Join(t.TempDir(), "not", "yet"))
	if disk.Most == 0 {
		t.Fatal("the disk's room is unknown")
	}
	disk.Most, disk.Free = 5e9, 5e9
	for cells, refused := range map[int]bool{0: true, study.UsualCells: false} {
		needs := study.New(s, study.Options{Sim: true, Cells: cells}).Needs.Disk
		if _, err := disk.Fit(needs, units.FormatBytes); refused != (err != nil) || refused && !strings.Contains(err.Error(), "leave out --full-matrices") {
			t.Errorf("with a bound of %d cells: %v", cells, err)
		}
	}
}

func TestWhatIsCloseOrIgnoredGetsAWarning(t *testing.T) {
	t.Parallel()
	u := newUser(t, lab.Local)
	for words, args := range map[string][]string{"may run out": {"--set", "concurrency=450"}, "the limit is": {"--set", "concurrency=600", "--ignore-limits"}} {
		j := u.startUnder("-n 1024", append([]string{"up", u.write("s.yaml", oneCache)}, args...)...)
		u.ends(j, 0)
		u.do("down")
		if said := j.stderr.String(); !strings.HasPrefix(said, "warning: ") || !strings.Contains(said, words) {
			t.Errorf("%q said %q", args, said)
		}
	}
}

// The collector is made eager, since the estimates leave out garbage.
func TestLongEstimatesAreNearTheTruth(t *testing.T) {
	testenv.Long(t)
	const tree, brief = "topology: {layers: 3, capacity: 100}\n", "warmup: 1000, requests: 20k}\nmodels: none\n"
	for name, text := range map[string]string{
		"counts":   tree + "workload: {objects: 3M, " + brief,
		"clocks":   "topology: {layers: 2, arity: 8, capacity: 9}\nworkload: {objects: 1M, arrivals: pareto, " + brief,
		"caches":   "topology: {kind: line, layers: 2, capacity: 1M}\nworkload: {objects: 1M, alpha: 0, warmup: 2M, requests: 1000}\nmodels: none",
		"edges":    tree + "workload: {objects: 100k, warmup: 0, requests: 500k}\npolicies: [lce, lcd]",
		"verdicts": tree + "workload: {objects: 20, warmup: 0, requests: 100}\nmodels: none\n" + manyPolicies(150),
	} {
		u := newUser(t, lab.Local)
		u.environment = append(u.environment, "GOGC=10", "GOMAXPROCS=1")
		j := u.start("sim", u.write("s.yaml", text), "--full-matrices", "--out", "out")
		u.ends(j, 0)
		peak := float64(j.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
		if runtime.GOOS == "linux" {
			peak *= 1024
		}
		var written float64
		walkErr := filepath.Walk(filepath.Join(u.folder, "out"), func(_ string, info fs.FileInfo, err error) error {
			if err == nil && !info.IsDir() {
				written += float64(info.Size())
			}
			return err
		})
		s, err := scenario.Parse("s.yaml", []byte(text), ".", nil)
		if err := errors.Join(err, walkErr); err != nil {
			t.Fatal(err)
		}
		needs := study.New(s, study.Options{Sim: true}).Needs
		for what, ratio := range map[string]float64{"memory": machine.Total(needs.Memory) / peak, "disk": machine.Total(needs.Disk) / written} {
			t.Logf("%s: %s %.2f", name, what, ratio)
			if ratio < 0.5 || ratio > 2 {
				t.Errorf("%s: the estimate of %s is %.2f times the truth", name, what, ratio)
			}
		}
	}
}
