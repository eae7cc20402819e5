package httpd

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/valyala/fasthttp"
)

func TestRepliesAreCountedByBucketAndByBody(t *testing.T) {
	var r replies
	for _, reply := range []struct {
		method string
		status int
		took   time.Duration
	}{
		{"GET", 200, time.Millisecond}, {"GET", 200, 2 * time.Millisecond}, {"HEAD", 200, 0}, {"GET", 304, 0}, {"GET", 504, time.Minute},
	} {
		ctx := new(fasthttp.RequestCtx)
		ctx.Request.Header.SetMethod(reply.method)
		ctx.SetStatusCode(reply.status)
		ctx.SetBodyString("ten bytes.")
		r.observe(ctx, reply.took)
	}
	page := httptest.NewRecorder()
	Metrics(Samples(r.sample)).ServeHTTP(page, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", nil))
	const histogram = "cachenet_request_duration_seconds_"
	for _, line := range []string{
		"cachenet_served_bytes_total 20\n", histogram + "count 5\n", histogram + "sum 60.003\n",
		histogram + `bucket{le="0.0005"} 2`, histogram + `bucket{le="0.001"} 3`, histogram + `bucket{le="30"} 4`, histogram + `bucket{le="+Inf"} 5`,
		"go_goroutines ", "go_memstats_heap_inuse_bytes ",
	} {
		if !strings.Contains(page.Body.String(), "\n"+line) {
			t.Errorf("the metrics lack %q", line)
		}
	}
}
