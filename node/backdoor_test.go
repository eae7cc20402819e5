package node

import (
	"testing"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// A server that drops the request's headers does not say whose a fetch is, and may answer in any order.
func TestEachUnnamedFetchCountsForOneRequestInWhicheverOrderTheyEnd(t *testing.T) {
	for name, misses := range map[string]int{"the first request is a hit": 1, "the second's fetch ends first": 2} {
		w := &wrapper{waiting: map[uint32][]*errand{}, objects: map[uint32]knownObject{}}
		v := visit{crossing: &crossing{upstream: []link.Hop{{}}}, tag: wire.Tag{Window: 1}}
		errands := []*errand{w.begin(new(fasthttp.RequestHeader), v), w.begin(new(fasthttp.RequestHeader), v)}
		fetches := make([]*backFetch, 2)
		for i := range misses {
			fetches[1-i] = w.claim(0, "", false)
		}
		for i, e := range errands {
			if fetches[i] != nil {
				fetches[i].ended = true
			}
			if found := w.finish(e, new(fasthttp.Response)); found.source != fetches[i] || found.merged || len(found.abandoned) > 0 {
				t.Errorf("%s: request %d has the verdict %+v", name, i+1, found)
			}
		}
	}
}
