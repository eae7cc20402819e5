package node

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/sys/wait"
)

const (
	// censusErrand marks a request of the census, for which the back door fetches nothing.
	censusErrand = "census"
	// leastSearch is the shortest run of absent objects that ends a census.
	leastSearch = 256
	// censusTime is well within the controller's patience.
	censusTime = time.Minute
)

// knownObject is an object that may be in the server.
type knownObject struct {
	// asked is the serial of its latest errand.
	asked uint64
	size  int64
	// copy is from its latest fetch, which was a 304 if confirmed is set.
	copy      serverCopy
	confirmed bool
}

// takeCensus learns what the server holds, once for each window, by asking for each object with the
// back door shut. It goes from the latest object back, until as many are absent in a row as were found.
func (w *wrapper) takeCensus() {
	w.counting.Lock()
	defer w.counting.Unlock()
	w.mu.Lock()
	objects, needless := maps.Clone(w.objects), w.window == 0 || w.tally.Counted
	w.mu.Unlock()
	if needless {
		return
	}
	disk, deadline := w.server.DiskBytes(), time.Now().Add(censusTime)
	var held []uint32
	var bytes int64
	absent := 0
	for _, object := range slices.SortedFunc(maps.Keys(objects), func(a, b uint32) int { return cmp.Compare(objects[b].asked, objects[a].asked) }) {
		has, err := w.probe(object, deadline)
		if err != nil {
			w.member.Log.Warn("the server's content is not known", "error", err)
			return
		}
		absent++
		if has {
			held, bytes, absent = append(held, object), bytes+objects[object].size, 0
		}
		if absent > max(leastSearch, len(held)) {
			break
		}
	}
	// That has turned an LRU list round. This turns it back, for the next load.
	for _, object := range slices.Backward(held) {
		_, _ = w.probe(object, deadline) // the count stands without it
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.held = held
	w.tally.Counted, w.tally.HeldBytes, w.tally.DiskBytes = true, bytes, max(w.tally.DiskBytes, disk)
}

func (w *wrapper) probe(object uint32, deadline time.Time) (has bool, err error) {
	w.mu.Lock()
	w.probed, w.probedIsStale = int64(object), false
	w.mu.Unlock()
	request, response := fasthttp.AcquireRequest(), fasthttp.AcquireResponse()
	defer fasthttp.ReleaseRequest(request)
	defer fasthttp.ReleaseResponse(response)
	request.Header.SetMethod(fasthttp.MethodHead)
	request.SetRequestURIBytes(wire.AppendObjectPath(nil, object))
	request.Header.Set(errandHeader, censusErrand)
	err = w.server.Do(request, response, time.Until(deadline))
	w.mu.Lock()
	defer w.mu.Unlock()
	w.probed = noProbe
	return response.StatusCode() == fasthttp.StatusOK || w.probedIsStale, err
}

// watchDisk notes the most that the server keeps in files. One that evicts in bursts may have little left at the end.
func (w *wrapper) watchDisk(ctx context.Context) {
	for pause := time.Second; wait.For(ctx, pause) == nil; {
		w.mu.Lock()
		window := w.window
		w.mu.Unlock()
		if window == 0 {
			continue
		}
		began := time.Now()
		bytes := w.server.DiskBytes()
		pause = max(time.Second, 50*time.Since(began))
		w.mu.Lock()
		if w.window == window {
			w.tally.DiskBytes = max(w.tally.DiskBytes, bytes)
		}
		w.mu.Unlock()
	}
}
