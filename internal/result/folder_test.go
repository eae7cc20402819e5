package result

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/matrix"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/input/matrixcsv"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func saved(t *testing.T, dir string) (*Result, *Outcome) {
	t.Helper()
	o := pooled(t, hundredRequests())
	must(t, o.SaveMatrices(dir, (&Namer{Dir: dir}).Name("sim", "LCE")))
	r := &Result{Format: Format, Runs: []Run{o.Run}, Networks: []*topology.Network{smallTree(t).Network}}
	must(t, r.Save(dir))
	return r, o
}

func TestASavedStudyReadsBackTheSame(t *testing.T) {
	dir := t.TempDir()
	r, o := saved(t, dir)
	read, err := Read(dir)
	must(t, err)
	if !reflect.DeepEqual(read, r) {
		t.Errorf("got %+v, want %+v", read, r)
	}
	again, err := ReadOutcome(dir, read.Runs[0])
	must(t, err)
	occupancy, err := matrixcsv.ReadFile(filepath.Join(dir, read.Runs[0].Occupancy))
	must(t, err)
	for i, pair := range [][2]*matrix.Matrix{{again.Matrix, o.Matrix}, {again.Edges[1], o.Edges[1]}, {occupancy, o.Occupancy}} {
		if !slices.Equal(pair[0].Cells, pair[1].Cells) || pair[0].Requests != pair[1].Requests {
			t.Errorf("matrix %d: got %+v, want %+v", i, pair[0], pair[1])
		}
	}
}

func TestAResultThatAShellRedirectedReads(t *testing.T) {
	dir := t.TempDir()
	r, _ := saved(t, dir)
	text := bytes.NewBufferString("\ufeff")
	must(t, r.WriteJSON(text))
	must(t, os.WriteFile(filepath.Join(dir, ResultFile), text.Bytes(), 0o600))
	_, err := Read(dir)
	must(t, err)
}

func TestDamagedResultsAreRefused(t *testing.T) {
	dir := t.TempDir()
	saved(t, dir)
	good, err := os.ReadFile(filepath.Join(dir, ResultFile))
	must(t, err)
	for _, c := range [][3]string{
		{`"format": 1`, `"format": 2`, "its format is 2"},
		{`"sim-lce.csv"`, `"../secret.csv"`, "outside the folder"},
		{`"network": 0`, `"network": 3`, "does not fit its network"},
		{`"node": 2`, `"node": 9`, "leaves its network"},
		{`"runs": [`, `"runs": `, "not a result"},
	} {
		must(t, os.WriteFile(filepath.Join(dir, ResultFile), []byte(strings.Replace(string(good), c[0], c[1], 1)), 0o600))
		if _, err := Read(dir); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: got %v", c[1], err)
		}
	}
}

func TestFileNamesAreSafeAndDistinct(t *testing.T) {
	namer := Namer{Dir: t.TempDir()}
	must(t, os.WriteFile(filepath.Join(namer.Dir, "sim-mine.csv"), nil, 0o600))
	for _, c := range [][2]string{
		{"LRU(B) alpha=0.8", "sim-lru-b-alpha-0.8"}, {"lru/b alpha 0.8", "sim-lru-b-alpha-0.8_2"}, {"../../etc/x", "sim-..-..-etc-x"},
		{"=cmd|' /C calc'!A0", "sim-cmd-c-calc-a0"}, {"缓存", "sim"}, {"кэш", "sim_2"}, {"mine", "sim-mine_2"},
		{strings.Repeat("x", 500), "sim-" + strings.Repeat("x", maxSlug-4)},
	} {
		if got := namer.Name("sim", c[0]); got != c[1] {
			t.Errorf("%q: got %q, want %q", c[0], got, c[1])
		}
	}
}

func TestClaimLosesNothing(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "notes.txt"), nil, 0o600))
	for _, want := range []string{"", "earlier-1", "earlier-2"} {
		movedTo, err := Claim(dir)
		must(t, err)
		if want != "" {
			r, err := Read(filepath.Join(dir, want))
			must(t, err)
			_, err = ReadOutcome(movedTo, r.Runs[0])
			must(t, err)
		}
		if r, _ := saved(t, dir); r.Runs[0].Matrix != "sim-lce.csv" || !exists(filepath.Join(dir, "notes.txt")) {
			t.Errorf("the matrix is %s", r.Runs[0].Matrix)
		}
	}
	for _, name := range []string{ScenarioFile, ResultFile, ReportFile} {
		dir := t.TempDir()
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("mine"), 0o600))
		if _, err := Claim(dir); err == nil || !strings.Contains(err.Error(), name+" is in the way") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestTwoStudiesCannotShareAFolder(t *testing.T) {
	parent, now := t.TempDir(), time.Now()
	first, err := NewFolder(parent, "../x", now)
	must(t, err)
	second, err := NewFolder(parent, "../x", now)
	must(t, err)
	if first == second || filepath.Dir(first) != parent {
		t.Errorf("got %s and %s", first, second)
	}
	unlock, err := Lock(first)
	must(t, err)
	defer unlock()
	if _, err := Claim(first); err == nil || !strings.Contains(err.Error(), "another study") {
		t.Errorf("got %v", err)
	}
}
