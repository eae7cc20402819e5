package trace

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/testing/tracetest"
)

func loadAll(t *testing.T, contents ...string) (*Trace, error) {
	t.Helper()
	var paths []string
	for i, content := range contents {
		paths = append(paths, filepath.Join(t.TempDir(), fmt.Sprintf("part%d", i+1)))
		if err := os.WriteFile(paths[i], []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Load(t.Context(), spec{Paths: paths})
}

func TestFilesOfAnyCompressionAreMergedByTime(t *testing.T) {
	requests := skewed(3*batchSize, 500)
	for i := range requests {
		requests[i].Time = time.Duration(i) * time.Second
	}
	// Two servers share the first requests, and the last are in a newer file.
	var servers [2][]tracetest.Request
	for i, r := range requests[:len(requests)-100] {
		servers[i%7/5] = append(servers[i%7/5], r)
	}
	paths := []string{
		tracetest.Write(t, "combined", requests[len(requests)-100:]), tracetest.Write(t, "common.gz", servers[1]), tracetest.Write(t, "haproxy.zst", servers[0]),
	}
	loaded, err := Load(t.Context(), spec{Paths: append(paths, paths[0]), Site: workload.OneSite})
	if err != nil {
		t.Fatal(err)
	}
	wantObjects, wantSizes := naive(requests)
	if objects, _ := replayed(t, loaded); !slices.Equal(objects, wantObjects) || !slices.Equal(loaded.Sizes, wantSizes) {
		t.Error("the objects or their sizes differ")
	}
	if loaded.Format != "common, haproxy" || loaded.Compression != "gzip, zstd" || !slices.Equal(said(loaded), []string{"the files overlap in time, so their requests are interleaved"}) {
		t.Errorf("read as %s, %s, with %q", loaded.Format, loaded.Compression, said(loaded))
	}
}

func TestStandardInputIsAFileAmongOthers(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func(former *os.File) { os.Stdin = former }(os.Stdin)
	os.Stdin = reader
	if _, err := writer.Write(tracetest.Compress(t, "gz", []byte("5 8 1\n6 7 1\n"))); err != nil || writer.Close() != nil {
		t.Fatal(err)
	}
	files, both := new(Files), spec{Paths: append([]string{workload.StandardInput}, saved(t, []byte("1 7 1\n")).Paths...)}
	if loaded, err := files.Trace(both); err != nil || letters(t, loaded.Player.(*Trace)) != "aba" {
		t.Errorf("got %v, %v", loaded, err)
	}
	both.Columns.Size = "none"
	if _, err := files.Trace(both); err == nil || !strings.Contains(err.Error(), "only once") {
		t.Errorf("reading it in another way gives %v", err)
	}
}

func TestWhatSeveralFilesSay(t *testing.T) {
	const header = "time,id\n"
	for want, contents := range map[string][]string{
		"are read in the order in which they are given":   {"7\n8\n", "7\n"},
		"1 file with no requests (the first is part1)":    {"", header + "1,7\n", header},
		"skipped 1 line (line 3 of part2)":                {header + "1,7\n", header + "2,7\nx\n3,8\n4,8\n5,8\n"},
		"at 1 request (line 3 of part1)":                  {header + "5,7\n4,8\n", header + "1,7\n"},
		"part1 and part2 have as many requests":           {header + "1,7\n2,8\n", header + "1,7\n2,8\n"},
		"make their ids of different columns":             {"time,path\n1,/a\n", "time,domain,path\n2,a.example,/a\n"},
		"part2: of it and part1, only one has a column":   {header + "1,7\n", "7\n"},
		"only one is binary":                              {header + "1,7\n", string(tracetest.Encode(t, "oracleGeneral", skewed(3, 2)))},
		"part2: line 2: the size":                         {"id;size\n7;1\n", "id;size\n7;1,5\n"},
		"none of the 2 files has a request":               {"", "\n"},
		"part1 and 1 more: none of its requests is a GET": {"id,op\n7,set\n", "id,op\n7,set\n"},
	} {
		if loaded, err := loadAll(t, contents...); err != nil {
			wantAmong(t, []string{err.Error()}, want)
		} else {
			wantAmong(t, said(loaded), want)
		}
	}
}
