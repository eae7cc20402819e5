package httpd

import (
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/valyala/fasthttp"
)

// replyBounds are the buckets of the histogram. They reach from a hit to a timeout above.
var replyBounds = [...]time.Duration{
	5 * time.Microsecond, 25 * time.Microsecond, 100 * time.Microsecond, 250 * time.Microsecond, 500 * time.Microsecond,
	time.Millisecond, 2500 * time.Microsecond, 5 * time.Millisecond, 10 * time.Millisecond, 25 * time.Millisecond,
	50 * time.Millisecond, 100 * time.Millisecond, 250 * time.Millisecond, 500 * time.Millisecond,
	time.Second, 2500 * time.Millisecond, 10 * time.Second, 30 * time.Second,
}

// replies measures the answers to requests for objects.
type replies struct {
	// counts is by bucket, with one more for those past the last bound.
	counts             [len(replyBounds) + 1]atomic.Uint64
	nanoseconds, bytes atomic.Int64
}

// epoch lets a request read only the monotonic clock, where time.Now reads two.
var epoch = time.Now()

func (r *replies) observe(ctx *fasthttp.RequestCtx, took time.Duration) {
	bucket := 0
	for bucket < len(replyBounds) && took > replyBounds[bucket] {
		bucket++
	}
	r.counts[bucket].Add(1)
	r.nanoseconds.Add(int64(took))
	if ctx.Response.StatusCode() == fasthttp.StatusOK && ctx.IsGet() {
		r.bytes.Add(int64(len(ctx.Response.Body())))
	}
}

func (r *replies) sample(s Sampler) {
	s.Counter("served_bytes_total", "Bytes of the objects sent in replies, hits and misses alike.", float64(r.bytes.Load()), nil)
	buckets := make(map[float64]uint64, len(replyBounds))
	var count uint64
	for i, bound := range replyBounds {
		count += r.counts[i].Load()
		buckets[bound.Seconds()] = count
	}
	count += r.counts[len(replyBounds)].Load()
	description := prometheus.NewDesc(prefix+"request_duration_seconds", "The time from having read a request for an object to having its reply ready.", nil, nil)
	s <- prometheus.MustNewConstHistogram(description, count, time.Duration(r.nanoseconds.Load()).Seconds(), buckets)
}
