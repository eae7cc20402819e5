package client

import (
	"slices"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/link"
	"github.com/cachenet/cachenet/internal/live/wire"
)

// alarms rings the nodes' timers between the requests of a lockstep, in the simulator's order. That matters
// where an object that expires is pushed, and starts a timer in the next cache. Replies say which are due.
type alarms struct {
	peers []*link.Peer
	// due has the earliest of each node, in order of time and then of arrival.
	due []wire.Alarm
}

// newAlarms rings every node at the start, to hear of the timers that a warm cache has.
func newAlarms(network *topology.Network, links *link.Links, start time.Duration) *alarms {
	a := new(alarms)
	for i, node := range network.Nodes {
		a.peers, a.due = append(a.peers, links.Peer(node.Name)), append(a.due, wire.Alarm{Node: i, At: start})
	}
	return a
}

func (a *alarms) hear(response *fasthttp.Response) {
	for _, alarm := range wire.ParseAlarms(response.Header.Peek(wire.AlarmsHeader)) {
		a.set(alarm)
	}
}

func (a *alarms) set(alarm wire.Alarm) {
	if i := slices.IndexFunc(a.due, func(set wire.Alarm) bool { return set.Node == alarm.Node }); i >= 0 {
		if a.due[i].At <= alarm.At {
			return
		}
		a.due = slices.Delete(a.due, i, i+1)
	}
	later := slices.IndexFunc(a.due, func(set wire.Alarm) bool { return set.At > alarm.At })
	if later < 0 {
		later = len(a.due)
	}
	a.due = slices.Insert(a.due, later, alarm)
}

// ringUntil takes the stamp of the next request. A node that is out of reach is tried again after that request.
func (a *alarms) ringUntil(stamp wire.Stamp) {
	request, response := fasthttp.AcquireRequest(), fasthttp.AcquireResponse()
	defer fasthttp.ReleaseRequest(request)
	defer fasthttp.ReleaseResponse(response)
	request.Header.SetMethod(fasthttp.MethodPost)
	request.SetRequestURI(wire.AlarmPath)
	for until := stamp.Now; len(a.due) > 0 && a.due[0].At <= until; {
		alarm := a.due[0]
		a.due, stamp.Now = a.due[1:], alarm.At
		request.Header.SetBytesV(wire.StampHeader, stamp.Append(nil))
		err := a.peers[alarm.Node].Call(request, response)
		if err == nil && response.StatusCode() == fasthttp.StatusNoContent {
			a.hear(response)
		} else {
			a.set(wire.Alarm{Node: alarm.Node, At: until + 1})
		}
	}
}

// ring gets the lab ready for the request at an index of the stream.
func (j *job) ring(index int64, at time.Duration) {
	if j.sender.alarms == nil {
		return
	}
	stamp := wire.Stamp{Epoch: j.sender.calendar.current().epoch, Now: at, Rings: true}
	if index > j.Warmup {
		stamp.Window = j.Window
	}
	j.sender.alarms.ringUntil(stamp)
}

// holdAt first rings the timers up to the next request, since a fault strikes at that request's time.
func (j *job) holdAt(count int64) {
	if j.sender.alarms != nil && len(j.batch) == 0 && j.err == nil && !j.pace.isStopped() {
		j.refill()
	}
	if len(j.batch) > 0 {
		j.ring(j.taken, j.Start+j.batch[0].Time)
	}
	j.pace.holdAt(count)
}
