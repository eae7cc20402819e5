package httpd

import (
	"net/http"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

const prefix = "cachenet_"

// Metrics serves a role's metrics, and those of its process and of Go, in Prometheus's format.
// A process that nobody scrapes spends no memory on them.
func Metrics(role ...prometheus.Collector) http.Handler {
	handler := sync.OnceValue(func() http.Handler {
		registry := prometheus.NewRegistry()
		registry.MustRegister(role...)
		registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), collectors.NewGoCollector())
		// A compressor takes about 1 MB, to save a few kB.
		return promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true})
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { handler().ServeHTTP(w, r) })
}

// Samples is a collector that reads its values at each scrape, so that serving costs nothing extra.
type Samples func(Sampler)

// Describe sends nothing, which tells the registry that the labels are not known in advance.
func (Samples) Describe(chan<- *prometheus.Desc) {}

// Collect implements prometheus.Collector.
func (s Samples) Collect(out chan<- prometheus.Metric) { s(out) }

// Sampler takes the values of one scrape.
type Sampler chan<- prometheus.Metric

// Counter reports a value that only grows.
func (s Sampler) Counter(name, help string, value float64, labels prometheus.Labels) {
	s.send(prometheus.CounterValue, name, help, value, labels)
}

// Gauge reports a value that goes both ways.
func (s Sampler) Gauge(name, help string, value float64, labels prometheus.Labels) {
	s.send(prometheus.GaugeValue, name, help, value, labels)
}

func (s Sampler) send(kind prometheus.ValueType, name, help string, value float64, labels prometheus.Labels) {
	description := prometheus.NewDesc(prefix+name, help, nil, labels)
	metric, err := prometheus.NewConstMetric(description, kind, value)
	if err != nil {
		metric = prometheus.NewInvalidMetric(description, err)
	}
	s <- metric
}
