package server

import (
	"fmt"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
)

// SetLifetime tells a server with a generated config for how much longer a reply is fresh. The standard
// headers would give a copy up to a second too long at each layer, and nginx does not read Age at all.
func (s *Setup) SetLifetime(header *fasthttp.ResponseHeader, left time.Duration) {
	switch {
	case s.IsOwn():
	case s.Name == cache.Varnish:
		header.Del(fasthttp.HeaderAge)
		header.Set("Cachenet-Ttl", fmt.Sprintf("%.3fs", max(left, time.Millisecond).Seconds()))
	default: // nginx keeps a copy through the whole of the second that it is told
		header.Set("X-Accel-Expires", fmt.Sprint("@", time.Now().Add(left).Round(time.Second).Unix()-1))
	}
}
