package sim

import (
	"errors"
	"reflect"
	"testing"

	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/result"
)

func TestLanesAndLazyTimersGiveWhatJourneysGive(t *testing.T) {
	const text = `
topology: {layers: 3, capacity: 20, delay: [1ms, 4ms, 20ms]}
workload: {objects: 200, warmup: 300, requests: 5000}
faults:
  - {do: kill, node: l2-0, at: 300ms, for: 800ms}
  - {do: pause, node: l1-3, at: 700, for: 800}
  - {do: slow, delay: 100ms, at: 1600ms, for: 800ms}
  - {do: kill, node: origin, at: 2200ms, for: 100ms}
  - {do: pause, node: origin, at: 2600ms, for: 100ms}
  - {do: delay, link: [l1-1, l2-0], delay: 5ms, at: 3s, for: 500ms}
  - {do: delay, link: [l1-1, l2-0], delay: 5ms, jitter: 2ms, at: 3600ms, for: 200ms}
  - {do: fail, errors: 30%, at: 4s, for: 200ms}
`
	for _, sets := range [][]string{
		{"placement=lcd"}, {"placement=big"}, {"placement=prob-cache", "failover=none"},
		{"eviction=ttl", "ttl=50ms"}, {"eviction=ttl", "ttl=50ms", "placement=pull-push"},
	} {
		e := experimentOf(t, text, sets...)
		measure := func(shortcuts bool) *result.Measurement {
			c, err := newCaches(e, newContent(e))
			if err != nil {
				t.Fatal(err)
			}
			f, err := openFeed(t.Context(), e.Workload, nil, workload.StreamOptions{Length: e.Warmup + e.Requests, Timed: true})
			if err != nil {
				t.Fatal(err)
			}
			d := newClocked(e, c, f, false)
			if !shortcuts {
				d.byEdge, d.lazy = nil, false
			}
			m, counts := new(result.Measurement), newTally(c.network, e.Requests, newCells(e))
			if err := errors.Join(d.drive(e.Warmup, nil), d.drive(e.Requests, counts)); err != nil {
				t.Fatal(err)
			}
			if rode := cap(d.uncounted) > 0; rode != shortcuts {
				t.Fatalf("%v: lanes were taken: %v", sets, rode)
			}
			counts.report(m, c.atlas, c.pushed)
			c.content.report(m, c.nodes)
			d.report(m, true)
			return m
		}
		if !reflect.DeepEqual(measure(true), measure(false)) {
			t.Errorf("%v: the results differ", sets)
		}
	}
}
