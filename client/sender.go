package client

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
)

var errCorrupt = errors.New("the body is wrong")

// sender takes one request to the first edge that answers.
type sender struct {
	links *link.Links
	// doors lists, for each route, where its clients go in order of preference.
	doors atomic.Pointer[[][]door]
}

type door struct {
	route int32
	// origin is the origin's position on the route.
	origin int32
	link.Hop
}

// outcome is the one recorded end of a request: a reply, or an error.
type outcome struct {
	reply     wire.Reply
	abandoned uint32
	err       error
}

func newSender(network *topology.Network, links *link.Links) *sender {
	s := &sender{links: links}
	s.reroute(network)
	return s
}

func (s *sender) reroute(network *topology.Network) {
	doors := make([][]door, len(network.Routes))
	for route := range doors {
		for _, entry := range network.Entries(route) {
			doors[route] = append(doors[route], door{
				route:  int32(entry.Route),
				origin: int32(len(network.Routes[entry.Route].Hops)),
				Hop:    s.links.Hop(network, entry.Route, 0, entry.Position),
			})
		}
	}
	s.doors.Store(&doors)
}

func (s *sender) send(wanted workload.Request, tag wire.Tag) outcome {
	request, response := fasthttp.AcquireRequest(), fasthttp.AcquireResponse()
	defer fasthttp.ReleaseRequest(request)
	defer fasthttp.ReleaseResponse(response)
	var value [96]byte
	request.SetRequestURIBytes(wire.AppendObjectPath(value[:0], wanted.Object))

	var result outcome
	doors := (*s.doors.Load())[wanted.Route]
	for i, door := range doors {
		tag.Route, tag.Position, tag.Entry = door.route, door.Position, door.Position
		request.Header.SetBytesV(wire.TagHeader, tag.Append(value[:0]))
		abandoned, err := door.Fetch(request, response)
		result.abandoned, result.err = result.abandoned+abandoned, err
		if err == nil {
			result.read(wanted, door, response)
			break
		}
		if i == len(doors)-1 || !door.Skip() {
			break
		}
	}
	return result
}

func (o *outcome) read(wanted workload.Request, door door, response *fasthttp.Response) {
	receipt, ok := wire.ParseReceipt(response.Header.Peek(wire.ReceiptHeader))
	switch {
	case response.StatusCode() != fasthttp.StatusOK:
		o.err = fmt.Errorf("status %d: %s", response.StatusCode(), response.Header.Peek(wire.ProxyStatusHeader))
	case !ok || receipt.Source > door.origin || receipt.Path>>receipt.Source > 1:
		o.err = errors.New("the reply does not say who served it")
	case !wire.BodyMatches(response.Body(), wanted.Object, wanted.Size):
		o.err = errCorrupt
	default:
		o.abandoned += receipt.Abandoned
		o.reply = wire.Reply{Path: receipt.Path, Object: wanted.Object, Server: receipt.Server, Route: door.route, Source: receipt.Source}
	}
}
