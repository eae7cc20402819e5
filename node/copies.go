package node

import (
	"bytes"
	"fmt"
	"strconv"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/live/httpd"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// serverCopy says which fetch brought a body into the server. It is the value of copyHeader.
type serverCopy struct {
	serial uint64
	// arrived is content.born.
	arrived time.Duration
	cache.Copy
}

func (c serverCopy) append(dst []byte) []byte {
	dst = fmt.Appendf(dst, "%016x %016x ", c.serial, uint64(c.arrived))
	if c.IsDated() {
		return wire.Freshness{Copy: c.Copy}.Append(dst)
	}
	return append(dst, '-')
}

func parseServerCopy(value []byte) (c serverCopy, ok bool) {
	fields := bytes.Fields(value)
	if len(fields) != 3 {
		return c, false
	}
	serial, serialErr := strconv.ParseUint(string(fields[0]), 16, 64)
	arrived, arrivedErr := strconv.ParseUint(string(fields[1]), 16, 64)
	return serverCopy{serial, time.Duration(arrived), wire.ParseFreshness(fields[2]).Copy}, serialErr == nil && arrivedErr == nil
}

// copyOf says what the server has answered with. Unless certain, it is taken to be the latest. It needs the lock.
func (w *wrapper) copyOf(object uint32, response *fasthttp.Response) (_ serverCopy, certain bool) {
	latest := w.objects[object]
	c, named := parseServerCopy(response.Header.Peek(copyHeader))
	// After a 304, nginx still replays the headers of the first fetch.
	if !named || latest.confirmed && latest.copy.Version == c.Version && latest.copy.serial != c.serial {
		return latest.copy, false
	}
	return c, true
}

// describe tells the server what an origin would: the version, its max-age and its age.
func (w *wrapper) describe(header *fasthttp.ResponseHeader, f *backFetch) {
	var value scratch
	header.SetBytesV(copyHeader, f.copy.append(value[:0]))
	if !w.store.mayKeep(f.receipt.Generation) {
		return
	}
	httpd.Redescribe(header, &f.response, false)
	if c := f.copy; c.IsDated() && c.MaxAge != cache.Forever {
		now, _ := w.store.time()
		age := max(0, now-c.Born)
		header.SetCanonical(ageHeader, value.age(age))
		w.server.Setup.SetLifetime(header, c.MaxAge-age)
	}
}
