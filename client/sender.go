package client

import (
	"bytes"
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
	reply wire.Reply
	// vouched is the receipt's Count.
	vouched int64
	err     error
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
	var value [128]byte
	request.SetRequestURIBytes(wire.AppendObjectPath(value[:0], wanted.Object))

	var err error
	doors := (*s.doors.Load())[wanted.Route]
	for i, door := range doors {
		tag.Route, tag.Position, tag.Entry = door.route, door.Position, door.Position
		request.Header.SetBytesV(wire.TagHeader, tag.Append(value[:0]))
		if err = door.Fetch(request, response); err == nil {
			return read(wanted, tag.Generation, door, response)
		}
		if i == len(doors)-1 || !door.Skip(err) {
			break
		}
	}
	if shortage, short := s.links.Shortage(); short {
		err = errors.New(shortage)
	}
	return outcome{err: err}
}

func read(wanted workload.Request, generation uint64, door door, response *fasthttp.Response) outcome {
	receipt, ok := wire.ParseReceipt(response.Header.Peek(wire.ReceiptHeader))
	if receipt.Generation > generation {
		wanted.Size = int64(len(response.Body())) // an `apply` during the load may have changed it
	}
	switch {
	case response.StatusCode() != fasthttp.StatusOK:
		return outcome{err: fmt.Errorf("status %d: %s", response.StatusCode(), reasonOf(response))}
	case !ok || receipt.Source > door.origin || receipt.Path>>receipt.Source > 1:
		return outcome{err: errors.New("the reply does not say who served it")}
	case !wire.BodyMatches(response.Body(), wanted.Object, wanted.Size):
		return outcome{err: errCorrupt}
	}
	return outcome{vouched: receipt.Count, reply: wire.Reply{
		Path: receipt.Path, Object: wanted.Object, Server: receipt.Server, Member: receipt.Member, Route: door.route, Source: receipt.Source,
	}}
}

// reasonOf returns a node's account of its error, or else the origin's, which is the body.
func reasonOf(response *fasthttp.Response) []byte {
	if status := response.Header.Peek(wire.ProxyStatusHeader); bytes.Contains(status, []byte("error=")) {
		return status
	}
	return bytes.TrimSpace(response.Body())
}
