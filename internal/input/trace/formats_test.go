package trace

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/testing/testenv"
	"github.com/cachenet/cachenet/internal/testing/tracetest"
)

// naive ranks the objects with a map and a stable sort.
func naive(requests []tracetest.Request) (objects []uint32, sizes []int64) {
	counts, sizeOf := map[uint64]int{}, map[uint64]int64{}
	var ids []uint64
	for _, r := range requests {
		counts[r.ID]++
		if counts[r.ID] == 1 {
			ids, sizeOf[r.ID] = append(ids, r.ID), r.Size
		}
	}
	slices.SortStableFunc(ids, func(a, b uint64) int { return cmp.Compare(counts[b], counts[a]) })
	rankOf := map[uint64]uint32{}
	for rank, id := range ids {
		rankOf[id], sizes = uint32(rank), append(sizes, sizeOf[id])
	}
	for _, r := range requests {
		objects = append(objects, rankOf[r.ID])
	}
	return objects, sizes
}

func TestEveryFormatGivesTheSameRequests(t *testing.T) {
	requests := skewed(1500, 400)
	wantObjects, wantSizes := naive(requests)
	detected := map[string]string{"wikimedia": "tsv", "combined": "common", "vhost": "common", "varnishncsa": "common", "syslog": "common", "caddy": "json", "iis": "w3c"}
	for _, format := range tracetest.Formats() {
		for _, compression := range []string{"", ".gz", ".zst", ".xz"} {
			t.Run(format+compression, func(t *testing.T) {
				spec := workload.TraceSpec{Paths: []string{tracetest.Write(t, format+compression, requests)}}
				if compression == ".gz" && format != "vhost" && format != "syslog" {
					spec.Format = strings.ToUpper(format)
				}
				loaded, err := Load(t.Context(), spec)
				if err != nil {
					t.Fatal(err)
				}
				if want := cmp.Or(detected[format], format); loaded.Format != want || len(said(loaded)) > 0 {
					t.Errorf("read as %s with notes %q, want %s", loaded.Format, said(loaded), want)
				}
				if objects, _ := replayed(t, loaded); !slices.Equal(objects, wantObjects) {
					t.Error("the objects differ")
				}
				if format == "ids" {
					return
				}
				if !slices.Equal(loaded.Sizes, wantSizes) {
					t.Error("the sizes differ")
				}
				for i, at := range times(t, loaded) {
					if at != requests[i].Time {
						t.Fatalf("request %d is at %v, want %v", i, at, requests[i].Time)
					}
				}
			})
		}
	}
}

func TestATraceTooLargeForMemoryReplaysTheSame(t *testing.T) {
	requests := skewed(600_000, 30_000)
	for i := range requests {
		requests[i].Time = time.Duration(i) * time.Second
		if i%7 < 3 { // counts past the counting sort's
			requests[i].ID, requests[i].Size = uint64(1+i%7), 9
		}
	}
	loaded, err := readBytes(t, tracetest.Encode(t, "oracleGeneral", requests), workload.TraceSpec{})
	if err != nil {
		t.Fatal(err)
	}
	wantObjects, wantSizes := naive(requests)
	if objects, _ := replayed(t, loaded); !slices.Equal(objects, wantObjects) || !slices.Equal(loaded.Sizes, wantSizes) {
		t.Error("the objects or their sizes differ")
	}
	if got, want := times(t, loaded)[len(requests)-1], requests[len(requests)-1].Time; got != want {
		t.Errorf("the last request is at %v, want %v", got, want)
	}
}

func TestTextGivesTheSameHoweverItWasSaved(t *testing.T) {
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) func(string) string {
		return func(text string) string {
			wide, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
			return wide
		}
	}
	replace := func(old, with string) func(string) string {
		return func(text string) string { return strings.ReplaceAll(text, old, with) }
	}
	savers := map[string]func(string) string{
		"byte-order mark": func(text string) string { return "\ufeff" + text },
		"UTF-16":          utf16(unicode.LittleEndian, unicode.UseBOM),
		"unmarked UTF-16": utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"CRLF":            replace("\n", "\r\n"),
		"CR":              replace("\n", "\r"),
		"blank rows":      replace("\n", "\n\n;;\n"),
		"title":           func(text string) string { return "Requests, March 2024\n\n" + text },
		"one-word title":  func(text string) string { return "Requests\n" + text },
		"comment":         func(text string) string { return "# exported by hand\n" + text },
		"upper case":      strings.ToUpper,
	}
	requests := skewed(60, 10)
	wantObjects, wantSizes := naive(requests)
	for _, format := range tracetest.Formats() {
		for name, save := range savers {
			if format == "oracleGeneral" {
				continue
			}
			t.Run(format+"/"+name, func(t *testing.T) {
				loaded := mustRead(t, save(string(tracetest.Encode(t, format, requests))), workload.TraceSpec{})
				if objects, _ := replayed(t, loaded); !slices.Equal(objects, wantObjects) {
					t.Errorf("read as %s, the objects are %v, want %v", loaded.Format, objects, wantObjects)
				}
				if format != "ids" && !slices.Equal(loaded.Sizes, wantSizes) {
					t.Errorf("the sizes are %v, want %v", loaded.Sizes, wantSizes)
				}
			})
		}
	}
}

func TestLayoutsAsTheyCome(t *testing.T) {
	const stamp = "[10/Oct/2023:13:55:36 -0700]"
	for name, c := range map[string]struct {
		content string
		columns workload.Columns
		want    string
		sizes   []int64
	}{
		"ids under a header":   {content: "Object ID\nx\ny\nx\n", want: "aba"},
		"an id called page":    {content: "x\npage\nx\n", want: "aba"},
		"an id called t":       {content: "t\ny\nt\n", want: "aba"},
		"quoted ids":           {content: "\"7\"\n8\n7\n", want: "aba"},
		"URLs with commas":     {content: "/a,b\n/a\n/a,b\n", want: "aba"},
		"ids and empty cells":  {content: "7,,\n8,,\n7,,\n", want: "aba"},
		"LRB's extra columns":  {content: "1 7 10 0 3\n2 8 20 1 3\n3 7 10 0 3\n", want: "aba", sizes: []int64{10, 20}},
		"padded columns":       {content: "  1\t 7   10\n  2\t 8   20 \n", want: "ab", sizes: []int64{10, 20}},
		"three bare columns":   {content: "1,7,10\n2,8,20\n3,7,10\n", want: "aba", sizes: []int64{10, 20}},
		"semicolons":           {content: "sep=;\nTime;ID;Size\n0,5;7;10\n1,25;8;20\n", want: "ab", sizes: []int64{10, 20}},
		"pipes":                {content: "key|bytes\nx|10\ny|20\n", want: "ab", sizes: []int64{10, 20}},
		"spaces and a header":  {content: "size  id\n10  7\n20  7\n", want: "aa", sizes: []int64{20}},
		"header in a comment":  {content: "# time, object, size, next\n1, 7, 10, -1\n2, 8, 20, -1\n", want: "ab", sizes: []int64{10, 20}},
		"quotes":               {content: "url,size\n\"/a,\"\"b\"\"\",10\n\"/a,b\",20\n\"/a,\"\"b\"\"\",10\n", want: "aba", sizes: []int64{10, 20}},
		"title as wide":        {content: "File,export\ntime,id\n1,7\n2,7\n", want: "aa"},
		"padded title":         {content: "Trace of March,,\n,,\ntime,id,size\n1,7,10\n", want: "a", sizes: []int64{10}},
		"two files joined":     {content: "id,note\n7,x\n\ufeffid,note\n7,y\n", want: "aa"},
		"sizes with units":     {content: "id,size\na,1e6\nb,1_000\nc,10k\nd,64MB\ne,64 MiB\nf,512.0\n", want: "abcdef", sizes: []int64{1e6, 1e3, 1e4, 64e6, 64 << 20, 512}},
		"columns by header":    {content: "Wann,Was,Wieviel\n1,x,10\n2,y,20\n", columns: workload.Columns{ID: "was", Size: "WIEVIEL"}, want: "ab", sizes: []int64{10, 20}},
		"columns by number":    {content: "10,x,7\n20,y,7\n", columns: workload.Columns{ID: "2", Size: "1"}, want: "ab", sizes: []int64{10, 20}},
		"numbers and a header": {content: "was,size\nx,10\nx,10\n", columns: workload.Columns{ID: "1"}, want: "aa", sizes: []int64{10}},
		"a column left out":    {content: "1 7 10\n2 7 20\n", columns: workload.Columns{Size: "none"}, want: "aa"},
		"a log of one's own":   {content: "/a 10 \"curl 8\"\n/b 20 two words\n", columns: workload.Columns{ID: "1", Size: "2"}, want: "ab", sizes: []int64{10, 20}},
		"Wikimedia, no header": {content: "0\t-71\tjpeg\t10\t0.1\n0\t72\tsvg+xml\t20\t0.1\n", want: "ab", sizes: []int64{10, 20}},
		"Wikimedia's text":     {content: "relative_unix\thashed_host_path_query\tresponse_size\ttime_firstbyte\n0\t-71\t10\t0.1\n", want: "a", sizes: []int64{10}},
		"Twitter's keys":       {content: "0,a,b,3,0,1,get,0\n0,a,b,3,7,1,set,60\n1,a,b,3,7,1,gets,0\n1,a,c,3,17,2,get,0\n", want: "aab", sizes: []int64{10, 20}},
		"Twitter's, with tabs": {content: "0\tk\t3\t7\t1\tget\t0\n", want: "a", sizes: []int64{10}},
		"Twitter's, quoted":    {content: `"0";"k";"3";"7";"1";"get";"0";` + "\n", want: "a", sizes: []int64{10}},
		"virtual hosts": {want: "aba", sizes: []int64{10, 20}, content: "" +
			`a.example:80 192.0.2.1 - - ` + stamp + ` "GET / HTTP/1.1" 200 10` + "\n" +
			`b.example:80 192.0.2.1 - - ` + stamp + ` "GET / HTTP/1.1" 200 20` + "\n" +
			`a.example:80 2001:db8::1 - ann lee ` + stamp + ` "GET / HTTP/2.0" 200 10` + "\n"},
		"what is no virtual host": {want: "aaaaa", sizes: []int64{10}, content: "" +
			`192.0.2.1 - ann lee ` + stamp + ` "GET / HTTP/1.1" 200 10` + "\n" +
			`192.0.2.2, 192.0.2.9 - - ` + stamp + ` "GET / HTTP/1.1" 200 10` + "\n" +
			`192.0.2.3 192.0.2.9 - - ` + stamp + ` "GET / HTTP/1.1" 200 10` + "\n" +
			`Oct 10 13:55:36 web nginx: 192.0.2.4 - - ` + stamp + ` "GET / HTTP/1.1" 200 10` + "\n" +
			`crawler.example - - ` + stamp + ` "GET /" 200 10` + "\n"},
		"odd targets": {want: "ab", sizes: []int64{10, 20}, content: "" +
			`::1 - - ` + stamp + ` "GET /a\" 200 5 \"b HTTP/1.1" 200 10 "-" "x] \"y"` + "\n" +
			`::1 - - ` + stamp + ` "GET /a b HTTP/1.1" 200 20` + "\n"},
	} {
		t.Run(name, func(t *testing.T) {
			loaded := mustRead(t, c.content, workload.TraceSpec{Columns: c.columns})
			if got := letters(t, loaded); got != c.want || !slices.Equal(loaded.Sizes, c.sizes) {
				t.Errorf("read as %s: %s with sizes %v, want %s with %v; %q", loaded.Format, got, loaded.Sizes, c.want, c.sizes, loaded.Notes)
			}
		})
	}
}

func TestTimesInEveryNotation(t *testing.T) {
	for name, content := range map[string]string{
		"seconds":         "time,id\n1700000000.25,x\n1700000001.75,x\n",
		"milliseconds":    "time,id\n1700000000250,x\n1700000001750,x\n",
		"microseconds":    "time,id\n1700000000250000,x\n1700000001750000,x\n",
		"nanoseconds":     "time,id\n1700000000250000000,x\n1700000001750000000,x\n",
		"unit in header":  "Time (ms),id\n0,x\n1500,x\n",
		"exponent":        "time,id\n0,x\n15e-1,x\n",
		"decimal comma":   "time;id\n0,25;x\n1,75;x\n",
		"ISO 8601":        "time,id\n2024-03-01T12:00:00Z,x\n2024-03-01T14:00:01.5+02:00,x\n",
		"ISO with spaces": "time,id\n2024-02-29 23:59:59.5,x\n2024-03-01 00:00:01,x\n",
	} {
		if got := mustRead(t, content, workload.TraceSpec{}).Span; got != 1500*time.Millisecond {
			t.Errorf("%s: the span is %v, want 1.5s", name, got)
		}
	}
}

func TestWeb07(t *testing.T) {
	loaded, err := Load(t.Context(), workload.TraceSpec{Paths: []string{testenv.Data(t, "traces/web07.txt.gz")}})
	if err != nil {
		t.Fatal(err)
	}
	// From sort | uniq -c.
	s := loaded.Summary()
	if s.Requests != 76118 || s.Objects != 20484 || s.OneHitWonders != 11066 || len(s.Notes) > 0 {
		t.Errorf("got %+v", s)
	}
	// As docs/traces.md shows it.
	if fit := fmt.Sprintf("α %.3f, top %d, R² %.3f", *s.Alpha, s.Fit.Ranks, s.Fit.RSquared); fit != "α 0.729, top 358, R² 0.961" {
		t.Errorf("the fit is %s", fit)
	}
}
