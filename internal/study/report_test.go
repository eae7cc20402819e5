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
		os.RemoveAll(filepath.Join(again, "figures")), os.Remove(filepath.Join(again, result.ReportFile)),
		report.Rebuild(again, report.Options{}),
		r.Save(again)) // differs if the report has changed the result
	if err != nil {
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
