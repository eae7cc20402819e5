package link

import (
	"errors"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/live/wire"
)

// Tries is one request's attempts at the hops that it may take, the best first.
type Tries struct {
	Request  *fasthttp.Request
	Response *fasthttp.Response
	// Tag is the request's, but for its place.
	Tag wire.Tag
	// Hop is the last that was tried, and Err what came of that.
	Hop Hop
	Err error
}

var tagHeader = []byte(wire.TagHeader)

// Try sends the request to a hop, unless it may not go round the one before. It reports whether the tries are over.
func (t *Tries) Try(hop Hop) (over bool) {
	if t.Err != nil && !t.Hop.yields(t.Err, hop) {
		return true
	}
	var value [128]byte
	t.Tag.Route, t.Tag.Position = hop.Route, hop.Position
	t.Request.Header.SetCanonical(tagHeader, t.Tag.Append(value[:0]))
	t.Hop, t.Err = hop, hop.Fetch(t.Request, t.Response)
	return t.Err == nil
}

// yields reports whether a request may go to the next hop after an error, and records that one did.
// Where the controller steers, that is only to another shard of the same site.
func (h Hop) yields(err error, next Hop) bool {
	p := h.Peer
	if !p.links.failover.Load() || errors.Is(err, ErrOutOfFiles) {
		return false
	}
	if p.links.steered.Load() && (next.Position != h.Position || errors.Is(err, errMisdirected)) {
		return false
	}
	if !p.rerouted.Swap(true) {
		p.links.events.Add(wire.Rerouted, p.name)
	}
	return true
}

// IsUp reports whether nothing says that the peer is out of reach.
func (p *Peer) IsUp() bool { return !p.down.Load() && !p.faults.Load().Separated }

// Answers probes a peer that is in doubt, and takes it for down if it does not.
func (p *Peer) Answers() bool { return p.probe(probeTimeout) || !p.markDown(errSilent) }
