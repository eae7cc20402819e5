package trace

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/testing/tracetest"
)

// checkConsistent holds whatever was accepted to its own figures.
func checkConsistent(t *testing.T, content []byte, spec workload.TraceSpec) {
	loaded, err := readBytes(t, content, spec)
	if err != nil {
		return
	}
	objects, senders := replayed(t, loaded)
	counts := make([]int64, len(loaded.Counts))
	for _, object := range objects {
		counts[object]++
	}
	if int64(len(objects)) != loaded.Requests || !slices.Equal(counts, loaded.Counts) {
		t.Fatalf("replayed %v, counted %v", counts, loaded.Counts)
	}
	slices.Reverse(counts)
	if !slices.IsSorted(counts) || counts[0] == 0 {
		t.Fatalf("counts %v", loaded.Counts)
	}
	if loaded.Sizes != nil && (len(loaded.Sizes) != len(counts) || slices.Min(loaded.Sizes) == 0) {
		t.Fatalf("sizes %v", loaded.Sizes)
	}
	if loaded.Edges != nil && int(slices.Max(senders)) != len(loaded.Edges)-1 {
		t.Fatalf("senders %v for edges %q", senders, loaded.Edges)
	}
	if loaded.Span < 0 || loaded.Span > 0 && !slices.IsSorted(times(t, loaded)) {
		t.Fatalf("time runs backwards over a span of %v", loaded.Span)
	}
	if s := loaded.Summary(); s.Alpha != nil && !(*s.Alpha >= 0) {
		t.Fatalf("alpha %v", *s.Alpha)
	}
}

func fuzzFormat(f *testing.F, format string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(tracetest.Encode(f, seed, skewed(4, 3)))
	}
	f.Fuzz(func(t *testing.T, content []byte) { checkConsistent(t, content, workload.TraceSpec{Format: format}) })
}

func FuzzIDs(f *testing.F)         { fuzzFormat(f, "ids", "ids") }
func FuzzWebcachesim(f *testing.F) { fuzzFormat(f, "webcachesim", "webcachesim") }
func FuzzTwitter(f *testing.F)     { fuzzFormat(f, "twitter", "twitter") }
func FuzzOracle(f *testing.F)      { fuzzFormat(f, "oracleGeneral", "oracleGeneral") }
func FuzzCommonLog(f *testing.F)   { fuzzFormat(f, "common", "common", "vhost", "varnishncsa") }
func FuzzSquid(f *testing.F)       { fuzzFormat(f, "squid", "squid") }

// FuzzLogs covers the logs that are a row of the table of formats over a shared parser.
func FuzzLogs(f *testing.F) {
	for i, file := range []string{"s3.log", "alb.log", "envoy.log", "bunny.log", "ibm-cos.txt", "msr.csv", "arc.lis"} {
		content, err := os.ReadFile("testdata/" + file)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(content, uint8(i))
	}
	names := []string{"s3", "alb", "envoy", "bunny", "ibm-cos", "msr", "arc", "cloudfront"}
	f.Fuzz(func(t *testing.T, content []byte, format uint8) {
		checkConsistent(t, content, workload.TraceSpec{Format: names[int(format)%len(names)]})
	})
}

func FuzzLabels(f *testing.F) {
	f.Add([]byte(visits("a.log:7:", "00") + visits("b.log.1:", "01")))
	f.Add([]byte(visits("web-1  | ", "00") + "==> a.log <==\n" + visits("db_1 | ", "01")))
	f.Fuzz(func(t *testing.T, content []byte) {
		checkConsistent(t, content, workload.TraceSpec{Site: workload.SiteByFile})
	})
}

func FuzzDetection(f *testing.F) {
	samples, _ := filepath.Glob("testdata/*.*")
	for _, path := range samples {
		content, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(content)
	}
	fuzzFormat(f, "", tracetest.Formats()...)
}

func FuzzWikimedia(f *testing.F) {
	f.Add([]byte("0\t-7\tpng\t10\t0.1\n1\t8\t10\t0.1\n"))
	fuzzFormat(f, "wikimedia", "wikimedia")
}

func FuzzTable(f *testing.F) {
	f.Add([]byte("Title\nTime (ms);URL;Size;Edge;Method\n0,5;\"/a;\"\"\";1e3;l1-0;GET\n"), ",,,,,")
	f.Add([]byte("2024-03-01T12:00:00Z,7,64 MiB,x\n"), "2,1,3,4,none,")
	f.Add([]byte("was  wann\nx  1\n"), "was,wann,,,,")
	f.Fuzz(func(t *testing.T, content []byte, names string) {
		c := strings.Split(names+",,,,,", ",")
		checkConsistent(t, content, workload.TraceSpec{Format: "csv", Columns: workload.Columns{ID: c[0], Time: c[1], Size: c[2], Client: c[3], Edge: c[4], Method: c[5]}})
	})
}

func FuzzW3C(f *testing.F)     { fuzzFormat(f, "w3c", "iis") }
func FuzzJSON(f *testing.F)    { fuzzFormat(f, "json", "caddy") }
func FuzzHAProxy(f *testing.F) { fuzzFormat(f, "haproxy", "haproxy") }

func FuzzLogFormat(f *testing.F) {
	line := tracetest.Encode(f, "combined", skewed(4, 3))
	f.Add(line, `log_format main '$remote_addr - $remote_user [$time_local] "$request" ' '$status $body_bytes_sent "$http_referer" "$x"';`)
	f.Add(line, `LogFormat "%h %l %u [%{%d/%b/%Y:%T %z}t] \"%m %U%q %H\" %>s %b \"%{Referer}i\" \"%{User-agent}i\"" combined`)
	f.Fuzz(func(t *testing.T, content []byte, logFormat string) {
		checkConsistent(t, content, workload.TraceSpec{LogFormat: logFormat})
	})
}

func FuzzSlices(f *testing.F) {
	f.Add([]byte("url,status,size,range\n/a,206,30,\"bytes=5-14,20-\"\n/a,206,9,bytes 90-98/99\n/b,200,25,\n/b,206,5,bytes=-5\n"))
	f.Fuzz(func(t *testing.T, content []byte) {
		checkConsistent(t, content, workload.TraceSpec{Slice: 1 << 20, OwnSizes: true})
	})
}
