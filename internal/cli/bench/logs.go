package bench

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/cachenet/cachenet/internal/input/trace"
)

const logLines = 1_000_000

// accessLog is a server's way to log a request.
type accessLog struct {
	name string
	// line takes the client, the time, the URL, the size, the referer and the agent.
	line  string
	stamp func(time.Time) string
	// separator and field are how mawk finds the URL.
	separator string
	field     int
	target    float64
}

var accessLogs = []accessLog{
	{
		name: "Combined log", separator: " ", field: 7, target: 1.8,
		stamp: func(at time.Time) string { return at.Format("02/Jan/2006:15:04:05 -0700") },
		line:  `%s - - [%s] "GET %s HTTP/1.1" 200 %d "%s" "%s"`,
	},
	{
		name: "nginx's JSON", separator: `"`, field: 20, target: 1,
		stamp: func(at time.Time) string { return at.Format("2006-01-02T15:04:05-07:00") },
		line: `{"remote_addr":"%s","time_iso8601":"%s","host":"www.example.com","request_method":"GET","request_uri":"%s","status":200,` +
			`"body_bytes_sent":%d,"request_time":0.004,"upstream_cache_status":"HIT","http_referer":"%s","http_user_agent":"%s"}`,
	},
	{
		name: "Caddy's JSON", separator: `"`, field: 44, target: 1,
		stamp: func(at time.Time) string { return fmt.Sprintf("%d.%06d", at.Unix(), at.Nanosecond()/1000) },
		line: `{"level":"info","ts":%[2]s,"logger":"http.log.access","msg":"handled request","request":{"remote_ip":"%[1]s","remote_port":"41342",` +
			`"client_ip":"%[1]s","proto":"HTTP/2.0","method":"GET","host":"www.example.com","uri":"%[3]s","headers":{"User-Agent":["%[6]s"],` +
			`"Referer":["%[5]s"],"Accept":["*/*"],"Accept-Encoding":["gzip, deflate, br"],"Sec-Ch-Ua-Platform":["\"Linux\""]},` +
			`"tls":{"resumed":false,"version":772,"cipher_suite":4865,"proto":"h2","server_name":"www.example.com"}},"bytes_read":0,"user_id":"",` +
			`"duration":0.000929675,"size":%[4]d,"status":200,"resp_headers":{"Server":["Caddy"],"Content-Type":["image/jpeg"],"Vary":["Accept-Encoding"]}}`,
	},
}

// logs holds all that `cachenet trace` does against mawk, which only counts the requests for each URL.
func (b *bench) logs(ctx context.Context) error {
	mawk, err := findTool("mawk")
	if err != nil {
		return err
	}
	path := filepath.Join(b.folder, "access.log")
	defer os.Remove(path)
	for _, log := range accessLogs {
		if err := log.write(path); err != nil {
			return err
		}
		var ours, theirs cost
		figure := Figure{What: "trace, " + log.name, Unit: "lines/CPU s", Against: "mawk"}
		err := b.inTurns(&figure, func() (_ float64, err error) {
			ours, err = b.execute(ctx, nil, b.self, "trace", path, "--json")
			return logLines / ours.cpu, err
		}, func() (_ float64, err error) {
			theirs, err = b.execute(ctx, nil, mawk, "-F", log.separator, fmt.Sprintf("!seen[$%d]++ { urls++ } END { print urls }", log.field), path)
			return logLines / theirs.cpu, err
		})
		var found trace.Summary
		if err == nil {
			err = json.Unmarshal([]byte(ours.output), &found)
		}
		if err != nil {
			return err
		}
		if urls := strings.TrimSpace(theirs.output); found.Requests != logLines || strconv.Itoa(found.Objects) != urls {
			return fmt.Errorf("%s: %d requests for %d objects here, and %d for %s in mawk", log.name, found.Requests, found.Objects, logLines, urls)
		}
		b.Report(figure.atLeast(log.target))
	}
	return nil
}

// write logs a site with some 200 requests a second, from many clients. Its objects are as many and as popular
// as those of the binary trace.
func (l accessLog) write(path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	agents := []string{
		"Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/122.0.0.0 Safari/537.36",
		"Mozilla/5.0 (iPhone; CPU iPhone OS 17_3 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.3 Mobile/15E148 Safari/604.1",
		"Mozilla/5.0 (X11; Linux x86_64; rv:123.0) Gecko/20100101 Firefox/123.0",
		"curl/8.5.0",
	}
	random, out, at := rand.New(rand.NewPCG(1, 1)), bufio.NewWriterSize(file, mebibyte), time.Date(2024, 3, 1, 12, 0, 0, 0, time.UTC)
	const rise = 1 - 0.8 // the requests for the top n objects grow as n to this power
	for range logLines {
		object, client := int(math.Pow(1+random.Float64()*(math.Pow(traceObjects, rise)-1), 1/rise)), random.IntN(1<<17)
		at = at.Add(time.Duration(random.Int64N(int64(10 * time.Millisecond))))
		fmt.Fprintf(out, l.line+"\n", fmt.Sprintf("198.%d.%d.%d", 18+client>>16, client>>8&255, client&255), l.stamp(at),
			fmt.Sprintf("/media/products/%d/photo-%d.jpg", object%977, object), 500+object*7919%90_000,
			fmt.Sprintf("https://www.example.com/shop/%d", object%977), agents[client%len(agents)])
	}
	return errors.Join(out.Flush(), file.Close())
}
