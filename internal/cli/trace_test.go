package cli

import (
	"encoding/json"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/cachenet/cachenet/internal/input/trace"
	"github.com/cachenet/cachenet/internal/testing/tracetest"
)

func describeTrace(t *testing.T, args ...string) (string, error) {
	var out strings.Builder
	command := newTraceCommand()
	command.SetOut(&out)
	command.SetErr(io.Discard)
	command.SetArgs(args)
	err := command.ExecuteContext(t.Context())
	return out.String(), err
}

func TestTraceDescribesALog(t *testing.T) {
	// Counts of 6, 3 and 2 are Zipf's law with α = 1.
	requests := tracetest.FromIDs([]uint64{1, 2, 3, 1, 2, 3, 1, 2, 1, 1, 1, 4})
	requests[0].Size, requests[11].Size = 4096, 0
	path := tracetest.Write(t, "combined.gz", requests)
	const want = `format           common, gzip
columns          id: request, time: time_local, size: body_bytes_sent, client:
                 remote_addr, status: status
  line  time (UTC)           size  client     id
  1     2024-03-01 12:00:00  4096  192.x.x.x  /objects/1
  2     2024-03-01 12:00:00  100   192.x.x.x  /objects/2
  3     2024-03-01 12:00:00  100   192.x.x.x  /objects/3
requests         12
objects          4
one-hit wonders  1 (25.0% of the objects)
best hit ratio   0.6667 (one cache without limit, from cold)
duration         1s (12 requests a second)
sizes            min 100 B, median 100 B, mean 1.073 KiB, max 4 KiB
bytes            4.293 KiB in all objects, 24.59 KiB replayed, 4.977 KiB logged
statuses         200: 12
Zipf alpha       1.000 (fitted to the top 3 objects, R² 1.000)
note             1 object came with several sizes: the largest is used
note             1 object never had a size above 0, error pages and 304s aside:
                 the median of the others, 100 bytes, is used
`
	if got, err := describeTrace(t, path); err != nil || got != want {
		t.Errorf("got %v and\n%s", err, got)
	}
	text, err := describeTrace(t, path, "--json", "--size", "none")
	var summary trace.Summary
	if err != nil || json.Unmarshal([]byte(text), &summary) != nil || summary.Requests != 12 || summary.OneHitWonders != 1 || summary.Sizes != nil {
		t.Errorf("got %v and\n%s", err, text)
	}
	if _, err := describeTrace(t, path, "--format", "ids"); exitStatus(t.Context(), err) != exitBadInput {
		t.Errorf("a log read as ids gives %v", err)
	}
}

func TestTraceNeverGivesASlowLogAPaceOfZero(t *testing.T) {
	for perSecond, want := range map[float64]string{
		0.5: "30 requests a minute", 1e-3: "3.6 requests an hour", 1e-4: "8.64 requests a day", 1e-9: "less than one request a day",
	} {
		if got := describePace(perSecond); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTraceWarnsAtTheTopAndTakesEveryOption(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{
		"b.txt": "3000:a:1:in:206:2:0-2047:1\n4000:a:1:out:200:2::1\n5000:a:1:in:404:2::1\n",
		"a.txt": "1000:a:1:in:206:1:1024-2047:2\n",
	} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	text, err := describeTrace(t, strings.Fields("*.txt --site folder --delimiter : --time 1 --time-unit ms --id 2,3 --method 4 --reads in "+
		"--status-column 5 --status 2xx --size 6 --size-unit KiB --range 7 --slice 1KiB --count 8 --size-rule insertion --json")...)
	var s trace.Summary
	if err != nil || json.Unmarshal([]byte(text), &s) != nil || s.Requests != 4 || s.Objects != 2 || s.Seconds != 2 || s.Sizes.Requested != 4096 {
		t.Errorf("got %v and\n%s", err, text)
	}
	if text, err := describeTrace(t, "b.txt", "--delimiter", ":", "--id", "2", "--status-column", "none"); err != nil || !strings.HasPrefix(text, "warning          all requests are for one object") {
		t.Errorf("got %v and\n%s", err, text)
	}
}
