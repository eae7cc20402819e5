package study

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/cachenet/cachenet/internal/report"
	"github.com/cachenet/cachenet/internal/result"
)

func TestTheSavedFilesGiveTheSameReport(t *testing.T) {
	dir, again := t.TempDir(), t.TempDir()
	r, err := New(parse(t, small), Options{Sim: true, Out: dir}).Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	err = errors.Join(os.CopyFS(again, os.DirFS(dir)),
		os.RemoveAll(filepath.Join(again, "figures")), os.Remove(filepath.Join(again, result.ReportFile)))
	_, rebuildErr := report.Rebuild(again, report.Options{})
	// What is saved differs if the report has changed the result.
	if err := errors.Join(err, rebuildErr, r.Save(again)); err != nil {
		t.Fatal(err)
	}
	figures, _ := fs.Glob(os.DirFS(dir), "figures/*")
	if len(figures) == 0 {
		t.Fatal("there are no figures")
	}
	for _, name := range append(figures, result.ReportFile, result.ResultFile) {
		first, errFirst := os.ReadFile(filepath.Join(dir, name))
		second, errSecond := os.ReadFile(filepath.Join(again, name))
		if err := errors.Join(errFirst, errSecond); err != nil || !bytes.Equal(first, second) {
			t.Errorf("%s differs (%v)", name, err)
		}
	}
}

func TestTheReportDrawsAModelsErrorAndItsForecast(t *testing.T) {
	for want, c := range map[string]struct {
		more    string
		options Options
	}{
		"A pale band is how far":                {"sweep: {capacity: [10, 20]}", Options{}},
		"predicted hit ratio":                   {"faults: [{at: 2000, do: flush, layer: 1}]", Options{Sim: true}},
		"The hit ratio that the model predicts": {"faults: [{at: 2000, do: flush, layer: 1}]", Options{}},
	} {
		c.options.Out = t.TempDir()
		s := parse(t, "topology: {layers: 1, capacity: 20}\nworkload: {objects: 300, warmup: 500, requests: 4000}\n"+c.more)
		if _, err := New(s, c.options).Run(t.Context()); err != nil {
			t.Fatal(err)
		}
		if page, err := os.ReadFile(filepath.Join(c.options.Out, result.ReportFile)); err != nil || !bytes.Contains(page, []byte(want)) {
			t.Errorf("with %s, the report lacks %q (%v)", c.more, want, err)
		}
	}
}
