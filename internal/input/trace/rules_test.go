package trace

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/testing/tracetest"
)

func logLine(request, status, size string) string {
	return fmt.Sprintf("192.0.2.77 - - [10/Oct/2023:13:55:36 -0700] %q %s %s\n", request, status, size)
}

func get(target string) string { return logLine("GET "+target+" HTTP/1.1", "200", "10") }

func TestAnIDWithSeveralSizesHasTheLargest(t *testing.T) {
	loaded := mustRead(t, "1 7 10\n2 7 30\n3 7 20\n4 8 5\n5 8 5\n", workload.TraceSpec{})
	if !slices.Equal(loaded.Sizes, []int64{30, 5}) {
		t.Errorf("sizes are %v", loaded.Sizes)
	}
	wantNote(t, loaded, "1 object came with several sizes")
}

func TestARequestWithoutASizeStillCounts(t *testing.T) {
	loaded := mustRead(t, logLine("GET /a HTTP/1.1", "200", "-")+logLine("GET /a HTTP/1.1", "200", "900")+
		logLine("GET /a HTTP/1.1", "304", "950")+logLine("GET /b HTTP/1.1", "200", "0")+
		logLine("GET /c HTTP/1.1", "200", "20")+get("/d"), workload.TraceSpec{})
	if got := letters(t, loaded); got != "aaabcd" || !slices.Equal(loaded.Sizes, []int64{900, 20, 20, 10}) || len(loaded.Notes) != 2 {
		t.Errorf("got %s with sizes %v and notes %q", got, loaded.Sizes, loaded.Notes)
	}
	wantNote(t, loaded, "1 request got no body (304)")
	wantNote(t, loaded, "1 object never had a size above 0, error pages and 304s aside: the median of the others, 20 bytes")
	if sizes := mustRead(t, "1 7 0\n2 7 -\n", workload.TraceSpec{}).Sizes; sizes != nil {
		t.Errorf("a trace with no size has %v", sizes)
	}
}

// The lines come in later batches too, where the catalogue knows their objects by the low bits of a size.
func TestLargeSizesAreExact(t *testing.T) {
	first := strings.Repeat("1 1 1\n1 2 4294967295\n1 3 4294967296\n1 4 100000000001\n1 5 4294967297\n", batchSize)
	const later = "2 1 4294967297\n2 2 8589934591\n2 3 0\n2 4 7\n2 5 1099511627777\n"
	loaded := mustRead(t, first+later, workload.TraceSpec{OwnSizes: true})
	if want := []int64{1<<32 + 1, 1<<33 - 1, 1 << 32, 100e9 + 1, workload.MaxSize}; !slices.Equal(loaded.Sizes, want) {
		t.Errorf("the sizes are %v, want %v", loaded.Sizes, want)
	}
	wantNote(t, loaded, "4 objects came with several sizes")
	wantAmong(t, loaded.Warnings, "above the limit of 1 TiB, on 1 line (line 20485)")
	want := batchSize*(1+3<<32+100e9+1) + 4<<32 + 7 + float64(workload.MaxSize)
	if got := loaded.Summary().Sizes.Requested; got != want {
		t.Errorf("%.0f bytes are replayed, want %.0f", got, want)
	}
}

func TestTimeThatRunsBackwardsWaits(t *testing.T) {
	loaded := mustRead(t, "10.5 7 1\n12.5 8 1\n\n11 9 1\n9.5 7 1\n13 7 1\n", workload.TraceSpec{})
	want := []time.Duration{0, 2 * time.Second, 2 * time.Second, 2 * time.Second, 2500 * time.Millisecond}
	if got := times(t, loaded); !slices.Equal(got, want) || letters(t, loaded) != "abcaa" {
		t.Errorf("got %s at %v", letters(t, loaded), got)
	}
	wantNote(t, loaded, "by up to 3s, at 2 requests (the first is line 4)")
}

func TestOnlyGETIsReplayed(t *testing.T) {
	content := get("/a") + logLine("POST /a HTTP/1.1", "200", "99") + logLine("HEAD /b HTTP/1.1", "200", "0") +
		logLine("-", "408", "-") + logLine("\x16\x03\x01", "400", "157") + get("/a")
	loaded := mustRead(t, content, workload.TraceSpec{})
	if got := letters(t, loaded); got != "aa" || loaded.Sizes[0] != 10 {
		t.Errorf("got %s with sizes %v", got, loaded.Sizes)
	}
	wantNote(t, loaded, "skipped 4 lines (the first is line 2): a method other than GET")
	if got := mustRead(t, content, workload.TraceSpec{Columns: workload.Columns{Method: "none"}}).Requests; got != 4 {
		t.Errorf("with any method there are %d requests, want the 4 that have a target", got)
	}
}

func TestACutOffEndIsNeverReadInSilence(t *testing.T) {
	requests := skewed(4, 3)
	for _, format := range tracetest.Formats() {
		whole, most := tracetest.Encode(t, format, requests), tracetest.Encode(t, format, requests[:3])
		for end := len(most) + 1; end < len(whole); end += 1 + (len(whole)-len(most))/30 {
			loaded, err := readBytes(t, whole[:end], workload.TraceSpec{})
			if err != nil {
				t.Fatalf("%s cut at %d: %v", format, end, err)
			}
			if loaded.Requests == 3 {
				wantNote(t, loaded, "cut off by the end of the file")
			} else {
				wantNote(t, loaded, "has no line end and may be cut off")
			}
		}
	}
}

func TestDamagedCompressionIsRefused(t *testing.T) {
	for _, format := range []string{"ids.gz", "ids.zst", "oracleGeneral.gz", "oracleGeneral.zst"} {
		whole, path := tracetest.Encode(t, format, skewed(20_000, 5000)), filepath.Join(t.TempDir(), "trace.txt")
		for _, end := range []int{12, len(whole) / 2, len(whole) - 1} {
			if err := os.WriteFile(path, whole[:end], 0o600); err != nil {
				t.Fatal(err)
			}
			if _, err := Load(t.Context(), workload.TraceSpec{Paths: []string{path}}); err == nil || !strings.Contains(err.Error(), "cut off") {
				t.Errorf("%s cut at %d: %v", format, end, err)
			}
		}
	}
}

func TestKeysAreComparedByteForByte(t *testing.T) {
	var log string
	for _, target := range []string{"/a/b", "/a//b", "/a%2Fb", "/a%2fb", "/a/b?x=1", "/a/b?x=2", "/a/./b", "/A/b", "/a/b/", "/a/b"} {
		log += get(target)
	}
	if got := letters(t, mustRead(t, log, workload.TraceSpec{})); got != "abcdefghia" {
		t.Errorf("got %s", got)
	}
	ids := "7\n07\n0\n00\n-7\n18446744073709551623\n9223372036854775808\n9223372036854775809\n7\n"
	if got := letters(t, mustRead(t, ids, workload.TraceSpec{})); got != "abcdefgha" {
		t.Errorf("got %s", got)
	}
}

func TestATraceThatCannotHitSaysSo(t *testing.T) {
	wantAmong(t, mustRead(t, "1:7:10\n2:7:10\n3:7:10\n", workload.TraceSpec{}).Warnings, "every request misses")
}

func TestWhatIsAssumedIsNoted(t *testing.T) {
	for content, note := range map[string]string{
		"1 7 10 4\n2 7 10 4\n":             "the first three are read as time, id and size",
		"1,7,10\n2,7,10\n":                 "are read as time, id and size",
		"time,id,Groesse\n1,7,10\n":        `only these columns are read`,
		"time,id\n1700000000000,7\n":       "read as milliseconds",
		"time,id\n45352.25,7\n45352.5,7\n": "a spreadsheet's dates",
		"id,size\n7,\n":                    "no request has a size",
	} {
		wantNote(t, mustRead(t, content, workload.TraceSpec{}), note)
	}
}

func TestSkippedLinesAreCountedByReason(t *testing.T) {
	loaded := mustRead(t, "Export\ntime,id,size\n1,7,10\n\n2,7\n# pause\n3,7,big\n4,7,10\n5,,10\n6,7,10\n7,7\n8,7,10\n9,7,10\n", workload.TraceSpec{})
	want := []Skip{
		{reasonTitle, Tally{Count: 1, First: 1}}, {"fewer than the 3 fields of the table", Tally{Count: 2, First: 5}},
		{reasonComment, Tally{Count: 1, First: 6}}, {reasonSize, Tally{Count: 1, First: 7}}, {reasonNoID, Tally{Count: 1, First: 9}},
	}
	if !slices.Equal(loaded.Skipped, want) || loaded.Requests != 5 {
		t.Errorf("%d requests, and skipped %v", loaded.Requests, loaded.Skipped)
	}
}

func TestNoClientAddressIsKept(t *testing.T) {
	loaded := mustRead(t, get("/a")+"192.0.2.77 sent nonsense\n"+logLine("PUT /a HTTP/1.1", "200", "1")+get("/a"), workload.TraceSpec{})
	summary, err := json.Marshal(loaded.Summary())
	if err != nil {
		t.Fatal(err)
	}
	if all := fmt.Sprintf("%s %+v", summary, loaded); len(loaded.Skipped) != 2 || strings.Contains(all, "192.0.2") {
		t.Error(all)
	}
}

func TestRefusals(t *testing.T) {
	oracle := string(tracetest.Encode(t, "oracleGeneral", skewed(100, 5)))
	var blocks, clients strings.Builder
	clients.WriteString("id,edge\n")
	for i := range maxEdges + 1 {
		fmt.Fprintf(&blocks, "%d 8 9 %d\n", i*i*7919%10007, i)
		fmt.Fprintf(&clients, "7,%d\n", i)
	}
	for name, c := range map[string]struct {
		content string
		spec    workload.TraceSpec
		want    string
	}{
		"empty":                {"\n\n", workload.TraceSpec{}, "no requests"},
		"only a header":        {"time,id,size\n", workload.TraceSpec{}, "no requests"},
		"triples as ids":       {"1 7 10\n2 7 10\n", workload.TraceSpec{Format: "ids"}, "given as ids, but it is webcachesim"},
		"a log as ids":         {get("/a") + get("/a"), workload.TraceSpec{Format: "ids"}, "given as ids, but it is common"},
		"a table as ids":       {"7,x\n8,y\n", workload.TraceSpec{Format: "ids"}, "several fields where there should be one id"},
		"URLs and sizes":       {"/a,10\n/b,20\n/a,10\n", workload.TraceSpec{}, "whole URLs, or rows"},
		"two bare columns":     {"0,8\n0,9\n", workload.TraceSpec{}, "table of 2 columns with no header"},
		"a change of format":   {strings.Repeat("7\n", 300) + strings.Repeat("1 7 10\n", 400), workload.TraceSpec{}, "400 of its 700 lines cannot be read as ids; line 301"},
		"no times first":       {blocks.String(), workload.TraceSpec{}, "does not rise"},
		"unknown format":       {"7\n", workload.TraceSpec{Format: "parquet"}, `"parquet" is not one of alb`},
		"JSON":                 {"[\n{\n  \"id\": 7\n}\n]\n", workload.TraceSpec{}, "JSON, but not one object a line"},
		"binary":               {strings.Repeat("\x01\x02\x03\xff\n", 100), workload.TraceSpec{}, "binary data"},
		"zeros":                {strings.Repeat("\x00", 4800), workload.TraceSpec{}, "binary data"},
		"binary as text":       {oracle, workload.TraceSpec{Format: "ids"}, "binary oracleGeneral"},
		"text as binary":       {strings.Repeat("1 7 10\n", 20), workload.TraceSpec{Format: "oracleGeneral"}, "record 1 is not"},
		"a byte lost":          {oracle[:2000] + oracle[2003:], workload.TraceSpec{}, "record 84 is not"},
		"title or header":      {"My test file\n1 7 10\n2 8 10\n", workload.TraceSpec{}, "line 1 could be a title or a header"},
		"no id header":         {"time,thing\n1,7\n", workload.TraceSpec{}, `none of the headers ["time" "thing"]`},
		"two id headers":       {"id,url\n1,/a\n", workload.TraceSpec{}, `both "id" and "url"`},
		"misspelt column":      {"id,size\n7,1\n", workload.TraceSpec{Columns: workload.Columns{Size: "sise"}}, `"sise" is not among`},
		"column past the end":  {"7,1\n", workload.TraceSpec{Columns: workload.Columns{ID: "3"}}, "from 1 to 2"},
		"column 0":             {"7,1\n", workload.TraceSpec{Columns: workload.Columns{ID: "0"}}, "from 1 to 2"},
		"columns of a log":     {get("/a"), workload.TraceSpec{Format: "common", Columns: workload.Columns{ID: "7"}}, "fixed columns"},
		"a thousand or one":    {"id;size\n7;999\n8;1.024\n", workload.TraceSpec{}, `line 3: the size "1.024" is ambiguous`},
		"a comma in a size":    {"id;size\n7;0,8\n", workload.TraceSpec{}, `the size "0,8" is ambiguous`},
		"a comma in a time":    {"time;id\n1,500;7\n", workload.TraceSpec{}, `the time "1,500" is ambiguous`},
		"an unquoted comma":    {"time,id\n0,5,7\n0,8,7\n", workload.TraceSpec{}, "a decimal comma"},
		"day or month first":   {"time,id\n01/02/2024 10:00,7\n", workload.TraceSpec{}, "line 2: the time is not"},
		"ids from Excel":       {"id,size\n1.23457E+18,10\n", workload.TraceSpec{}, "has been rounded"},
		"no GET":               {"id,op\n7,28\n", workload.TraceSpec{}, "none of its requests is a GET"},
		"clients as edges":     {clients.String(), workload.TraceSpec{}, "limit of 65536 values"},
		"a long line":          {"7\n" + strings.Repeat("x", maxLine+1) + "\n", workload.TraceSpec{}, "line 2 is longer than the limit of 64 KiB"},
		"a long line, further": {strings.Repeat("7\n", maxLine) + strings.Repeat("x", 3*maxLine), workload.TraceSpec{}, "line 65537 is longer"},
	} {
		if loaded, err := readBytes(t, []byte(c.content), c.spec); err == nil {
			t.Errorf("%s: read as %s", name, loaded.Format)
		} else if !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %q, want %q in it", name, err, c.want)
		}
	}
}

// endless repeats its text for ever.
type endless struct {
	text string
	read func()
}

func (e endless) Read(p []byte) (int, error) {
	e.read()
	return copy(p, bytes.Repeat([]byte(e.text), len(p)/len(e.text)+1)), nil
}

func TestAnEndlessLineIsRefusedAtOnce(t *testing.T) {
	input := &io.LimitedReader{R: endless{"x", func() {}}, N: 1 << 30}
	if _, err := read(t.Context(), streamed(input), workload.TraceSpec{}, nil); err == nil || 1<<30-input.N > 4*maxLine {
		t.Errorf("after %d bytes: %v", 1<<30-input.N, err)
	}
}

func TestReadingStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	reads := 0
	input := endless{"7\n", func() {
		reads++
		if reads == 5 {
			cancel()
		}
	}}
	if _, err := read(ctx, streamed(input), workload.TraceSpec{}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestABinaryTraceMayStartLikeAByteOrderMark(t *testing.T) {
	content := tracetest.Encode(t, "oracleGeneral", skewed(10, 3))
	copy(content, "\xff\xfe")
	if loaded, err := readBytes(t, content, workload.TraceSpec{}); err != nil || loaded.Requests != 10 {
		t.Errorf("got %v, %v", loaded, err)
	}
}
