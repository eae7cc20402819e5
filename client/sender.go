package client

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
)

var (
	errCorrupt = errors.New("the body is wrong")
	errDark    = errors.New("its edge is dark: no path is left from there")
)

// A request that finds its path broken, where the controller believes it whole, is sent again after
// each retryPause. The controller has convergence to learn better, which covers a node that falls silent.
const (
	retryPause  = 10 * time.Millisecond
	convergence = 6 * wire.HeartbeatPeriod
)

var freshnessHeader = []byte(wire.FreshnessHeader)

// sender takes one request to the first edge that answers.
type sender struct {
	links    *link.Links
	chart    atomic.Pointer[chart]
	calendar *calendar
	// alarms is nil unless the job rings them.
	alarms *alarms
}

// outcome is the one recorded end of a request: a reply, or an error.
type outcome struct {
	reply wire.Reply
	// vouched is the receipt's Count.
	vouched int64
	// generation is the receipt's.
	generation uint64
	freshness  wire.Freshness
	outdated   bool
	err        error
	// blocked is set where the error is that some hop was out of reach.
	blocked bool
	// routing is that under which the request was last sent, if it goes round any fault. resent is when
	// that was, unless it was the first time.
	routing *wire.Routing
	resent  time.Time
	// detoured is set where that routing had its edge on a detour.
	detoured bool
}

func newSender(chart *chart, links *link.Links) *sender {
	s := &sender{links: links, calendar: new(calendar)}
	s.chart.Store(chart)
	return s
}

func (s *sender) send(wanted workload.Request, tag wire.Tag) outcome {
	// The one request gathers the record of all the attempts that are given up.
	request, response := fasthttp.AcquireRequest(), fasthttp.AcquireResponse()
	defer fasthttp.ReleaseRequest(request)
	defer fasthttp.ReleaseResponse(response)
	var value [128]byte
	request.SetRequestURIBytes(wire.AppendObjectPath(value[:0], wanted.Object))
	dates := s.calendar.current()
	stamp, stamped := s.calendar.stamp(dates, wanted)
	if stamped {
		stamp.Rings = s.alarms != nil
		request.Header.SetBytesV(wire.StampHeader, stamp.Append(value[:0]))
	}

	var resent, deadline time.Time
	for {
		chart := s.chart.Load()
		o := s.knock(chart, wanted, tag, request, response)
		if stamped {
			o = dates.judge(o, stamp, tag.Generation)
		}
		if stamp.Rings {
			s.alarms.hear(response)
		}
		if len(chart.Faults) > 0 {
			o.routing, o.resent = &chart.Routing, resent
			o.detoured = chart.Ways[wanted.Route].Path != int(wanted.Route)
		}
		if !o.blocked || !chart.leadsOut(wanted.Route) || resent.After(deadline) {
			return o
		}
		time.Sleep(retryPause)
		resent = time.Now()
		if deadline.IsZero() {
			deadline = resent.Add(convergence)
		}
	}
}

// knock tries an edge's doors in order, and at each the servers in the object's.
func (s *sender) knock(chart *chart, wanted workload.Request, tag wire.Tag, request *fasthttp.Request, response *fasthttp.Response) outcome {
	tries := link.Tries{Request: request, Response: response, Tag: tag}
	try := func(at topology.Entry) bool {
		tries.Tag.Entry = int32(at.Position)
		return tries.Try(chart.hops[at.Route][at.Position])
	}
	over := slices.ContainsFunc(chart.doors[wanted.Route], func(door topology.Entry) bool { return chart.atlas.Enter(door, wanted.Object, try) })
	if over && tries.Err == nil {
		return read(wanted, tries.Tag, chart.atlas.Network, response)
	}
	err := cmp.Or(tries.Err, errDark)
	if shortage, short := s.links.Shortage(); short {
		return outcome{err: errors.New(shortage)}
	}
	return outcome{err: err, blocked: !errors.Is(err, link.ErrTimeout)}
}

func read(wanted workload.Request, tag wire.Tag, network *topology.Network, response *fasthttp.Response) outcome {
	receipt, ok := wire.ParseReceipt(response.Header.Peek(wire.ReceiptHeader))
	freshness := wire.ParseFreshness(response.Header.PeekBytes(freshnessHeader))
	if receipt.Generation > tag.Generation {
		wanted.Size = int64(len(response.Body())) // an `apply` during the load may have changed it
	}
	path := cmp.Or(receipt.Taken, tag.Route)
	switch {
	case response.StatusCode() != fasthttp.StatusOK:
		return outcome{
			err: fmt.Errorf("status %d: %s", response.StatusCode(), reasonOf(response)), blocked: response.StatusCode() == fasthttp.StatusBadGateway,
		}
	case !ok || !network.Has(int(path), int(receipt.Source)) || receipt.Path>>receipt.Source > 1:
		return outcome{err: errors.New("the reply does not say who served it")}
	case !wire.VersionMatches(response.Body(), wanted.Object, freshness.Version, wanted.Size):
		return outcome{err: errCorrupt}
	}
	return outcome{vouched: receipt.Count, generation: receipt.Generation, freshness: freshness, reply: wire.Reply{
		Path: receipt.Path, Object: wanted.Object, Server: receipt.Server, Member: receipt.Member, Route: path, Source: receipt.Source,
	}}
}

// reasonOf returns a node's account of its error, or else the origin's, which is the body.
func reasonOf(response *fasthttp.Response) []byte {
	if status := response.Header.Peek(wire.ProxyStatusHeader); bytes.Contains(status, []byte("error=")) {
		return status
	}
	return bytes.TrimSpace(response.Body())
}
