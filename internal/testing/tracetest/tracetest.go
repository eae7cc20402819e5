// Package tracetest writes a list of requests in each format that the trace package reads.
package tracetest

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/cachenet/cachenet/internal/input/textio"
)

// Request is one line of a trace. Formats that have no place for a field leave it out.
type Request struct {
	ID uint64
	// Size is in bytes; Twitter's format needs at least 2.
	Size int64
	// Time counts from the trace's start. Most formats keep whole seconds only.
	Time   time.Duration
	Client string
}

// Formats lists what Encode can write.
func Formats() []string {
	return []string{
		"ids", "webcachesim", "csv", "tsv", "twitter", "wikimedia", "oracleGeneral",
		"common", "combined", "vhost", "varnishncsa", "squid", "syslog", "iis", "caddy", "haproxy", "envoy", "alb", "s3",
	}
}

// FromIDs makes ten requests a second for objects of 100 bytes, from clients that take turns.
func FromIDs(ids []uint64) []Request {
	requests := make([]Request, len(ids))
	for i, id := range ids {
		requests[i] = Request{id, 100, time.Duration(i) * time.Second / 10, fmt.Sprintf("192.0.2.%d", i%251)}
	}
	return requests
}

// ReadIDs reads a file of numbers, which may be compressed, as FromIDs would make them.
func ReadIDs(t testing.TB, path string) []Request {
	t.Helper()
	text, err := textio.ReadFile(path, 1<<30)
	if err != nil {
		t.Fatal(err)
	}
	var ids []uint64
	for word := range strings.FieldsSeq(string(text)) {
		id, err := strconv.ParseUint(word, 10, 64)
		if err != nil {
			t.Fatal(err)
		}
		ids = append(ids, id)
	}
	return FromIDs(ids)
}

// Write saves the requests in a temporary file, whose name tells nothing, and returns its path.
// The format may end in .gz, .zst or .xz.
func Write(t testing.TB, format string, requests []Request) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "requests")
	if err := os.WriteFile(path, Encode(t, format, requests), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// Encode is Write without the file.
func Encode(t testing.TB, format string, requests []Request) []byte {
	t.Helper()
	format, compression, _ := strings.Cut(format, ".")
	var data []byte
	if format == "oracleGeneral" {
		data = oracleGeneral(requests)
	} else if layout, ok := layouts[format]; ok {
		data = lines(layout.header, layout.line, requests)
	} else {
		t.Fatalf("no trace format is named %q", format)
	}
	return Compress(t, compression, data)
}

// Compress packs data as "gz", "zst" or "xz". An empty kind leaves it as it is.
func Compress(t testing.TB, kind string, data []byte) []byte {
	t.Helper()
	var packed bytes.Buffer
	var packer io.WriteCloser
	var err error
	switch kind {
	case "":
		return data
	case "gz":
		packer = gzip.NewWriter(&packed)
	case "zst":
		packer, err = zstd.NewWriter(&packed, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	case "xz":
		packer, err = xz.WriterConfig{DictCap: 1 << 12}.NewWriter(&packed)
	default:
		t.Fatalf("no compression is named %q", kind)
	}
	if err == nil {
		_, err = packer.Write(data)
	}
	if err != nil || packer.Close() != nil {
		t.Fatalf("compressing: %v", err)
	}
	return packed.Bytes()
}

var start = time.Date(2024, time.March, 1, 12, 0, 0, 0, time.UTC)

const (
	logPrefix = `%[4]s - - [%[5]s] "GET `
	logSuffix = `/objects/%[1]d HTTP/1.1" 200 %[2]d`
	combined  = ` "-" "Mozilla/5.0 (X11; Linux x86_64)"`
)

// A line's arguments are the id, size, Unix time, client, log date, milliseconds, size less 1,
// date and time of day.
var layouts = map[string]struct{ header, line string }{
	"ids":         {"", "%[1]d"},
	"webcachesim": {"", "%[3]d %[1]d %[2]d"},
	"csv":         {"timestamp,client,url,size\n", "%[3]d.%03[6]d,%[4]s,/objects/%[1]d,%[2]d"},
	"tsv":         {"size\tobject_id\ttime\n", "%[2]d\t%[1]d\t%[3]d.%03[6]d"},
	"twitter":     {"", "%[3]d,ns:%[1]d,1,%[7]d,%[4]s,get,0"},
	"wikimedia":   {"relative_unix\thashed_path_query\timage_type\tresponse_size\ttime_firstbyte\n", "%[3]d\t-%[1]d\tjpeg\t%[2]d\t0.000312"},
	"common":      {"", logPrefix + logSuffix},
	"combined":    {"", logPrefix + logSuffix + combined},
	"vhost":       {"", "www.example.com:443 " + logPrefix + logSuffix + combined},
	"varnishncsa": {"", logPrefix + "http://www.example.com" + logSuffix + combined},
	"squid":       {"", "%[3]d.%03[6]d     12 %[4]s TCP_MISS/200 %[2]d GET http://www.example.com/objects/%[1]d - HIER_DIRECT/198.51.100.7 text/html"},
	"syslog":      {"", `Mar  1 12:00:00 web.example nginx: HIT "%[4]s, 198.51.100.1" 198.51.100.2 - - [%[5]s] "GET ` + logSuffix},
	"iis":         {"#Version: 1.0\n#Fields: date time cs-method cs-uri-stem cs-uri-query c-ip sc-status sc-bytes\n", "%[8]s %[9]s GET /objects id=%[1]d %[4]s 200 %[2]d"},
	"caddy":       {"", `{"ts":%[3]d.%03[6]d,"request":{"client_ip":"%[4]s","method":"GET","host":"www.example.com","uri":"/objects/%[1]d"},"size":%[2]d,"status":200}`},
	"haproxy":     {"", `lb haproxy[7]: %[4]s:5000 [%[8]sT%[9]s] web app/s1 0/0/1/2/3 200 %[2]d - - ---- 1/1/0/0/0 0/0 "GET /objects/%[1]d HTTP/1.1"`},
	"envoy":       {"", `[%[8]sT%[9]sZ] "GET /objects/%[1]d HTTP/2" 200 - 0 %[2]d 5 4 "%[4]s" "agent/1.0" "r" "www.example.com" "198.51.100.7:80"`},
	"alb":         {"", `h2 %[8]sT%[9]sZ app/lb/1 %[4]s:5000 198.51.100.7:80 0.001 0.002 0.000 200 200 120 %[2]d "GET https://www.example.com:443/objects/%[1]d HTTP/2.0" "agent/1.0" - -`},
	"s3":          {"", `0a1b bucket [%[5]s] %[4]s - R REST.GET.OBJECT %[1]d "GET /%[1]d?sig=%[6]d HTTP/1.1" 200 - %[2]d %[2]d 9 8 "-" "agent/1.0" -`},
}

func lines(header, line string, requests []Request) []byte {
	data := []byte(header)
	for _, r := range requests {
		at := start.Add(r.Time)
		data = fmt.Appendf(data, line+"\n", r.ID, r.Size, at.Unix(), cmp.Or(r.Client, "192.0.2.1"),
			at.Format("02/Jan/2006:15:04:05 -0700"), at.Nanosecond()/1e6, max(r.Size, 1)-1, at.Format(time.DateOnly), at.Format("15:04:05.000"))
	}
	return data
}

func oracleGeneral(requests []Request) []byte {
	const record = 24
	data, next := make([]byte, record*len(requests)), map[uint64]int64{}
	for i := len(requests) - 1; i >= 0; i-- {
		r, into := requests[i], data[record*i:]
		binary.LittleEndian.PutUint32(into, uint32(start.Add(r.Time).Unix()))
		binary.LittleEndian.PutUint64(into[4:], r.ID)
		binary.LittleEndian.PutUint32(into[12:], uint32(r.Size))
		binary.LittleEndian.PutUint64(into[16:], uint64(cmp.Or(next[r.ID], -1)))
		next[r.ID] = int64(i) + 1
	}
	return data
}
