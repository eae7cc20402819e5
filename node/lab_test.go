package node

import (
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/experiment"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

const (
	testWindow        = 9
	originIncarnation = 7
	testSecret        = roletest.Secret
	ms                = time.Millisecond
)

// lab is a scenario's nodes below a stub of the origin, with failover on and a window open.
type lab struct {
	*roletest.Network
	t          *testing.T
	nodes      map[string]*node
	conditions wire.Conditions
	// fetches counts the requests that reached the origin, which takes originDelay over each.
	fetches     atomic.Int32
	originDelay time.Duration
}

// runLab runs a test on a lab of its own.
func runLab(t *testing.T, scenario string, test func(*testing.T, *lab)) {
	t.Helper()
	e := roletest.Experiment(t, scenario)
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		l := &lab{Network: network, t: t, nodes: map[string]*node{}}
		l.Stub(topology.Origin, func(ctx *fasthttp.RequestCtx) {
			if _, _, isObject := roletest.Asked(ctx); isObject {
				l.fetches.Add(1)
				time.Sleep(l.originDelay)
				roletest.Answer(ctx, originIncarnation)
			}
		})
		for _, spec := range e.Network.Nodes {
			n := unjoinedNode(spec.Name)
			n.member.Links.Dial, n.member.Site.Ready = l.Dial, nil
			l.nodes[spec.Name] = n
			l.Serve(spec.Name, n.member.Site.Server())
			t.Cleanup(n.stop)
		}
		l.deploy(scenario, func(*wire.Deployment) {})
		l.conditions = wire.Conditions{Addresses: roletest.Addresses(e.Network), Failover: true, Window: testWindow}
		l.adapt()
		test(t, l)
	})
}

func unjoinedNode(name string) *node {
	return newNode(member.New(wire.RoleNode, member.Options{Name: name, Secret: testSecret, Log: slog.New(slog.DiscardHandler)}))
}

func deploymentsOf(tb testing.TB, e *experiment.Experiment) (deployments []*wire.Deployment) {
	tb.Helper()
	configs, err := cache.Plan(e.Network, e.Policies, e.Workload, e.Seed)
	if err != nil {
		tb.Fatal(err)
	}
	for i := range configs {
		deployments = append(deployments, &wire.Deployment{
			Network: e.Network, Objects: e.Workload.Objects(), Clock: cache.Needs(e.Policies).Clock, Cache: &configs[i],
		})
	}
	return deployments
}

// deploy gives each node its part of a scenario, after an edit.
func (l *lab) deploy(scenario string, edit func(*wire.Deployment)) {
	l.t.Helper()
	for _, deployment := range deploymentsOf(l.t, roletest.Experiment(l.t, scenario)) {
		n := l.nodes[deployment.Cache.Name]
		edit(deployment)
		if err := n.Deploy(deployment); err != nil {
			l.t.Fatal(err)
		}
	}
}

// adapt gives every node the lab's conditions.
func (l *lab) adapt() {
	l.t.Helper()
	for _, n := range l.nodes {
		n.member.Links.Update(l.conditions)
		if err := n.Adapt(l.conditions); err != nil {
			l.t.Fatal(err)
		}
	}
}

// get sends a measured request to l1-0.
func (l *lab) get(object uint32) *fasthttp.Response { return l.getAt("l1-0", object, wire.Tag{}) }

// getAt sends a measured request, and checks the body unless the reply is an error.
func (l *lab) getAt(name string, object uint32, tag wire.Tag) *fasthttp.Response {
	tag.Window = l.conditions.Window
	response := l.Send(name, roletest.Get(object, tag))
	if response != nil && response.StatusCode() == fasthttp.StatusOK && !wire.BodyMatches(response.Body(), object, roletest.Size) {
		l.t.Errorf("%s sent a wrong body for object %d", name, object)
	}
	return response
}

// overlap starts each request once the one before is stuck, and returns all the replies.
func overlap(requests ...func() *fasthttp.Response) []*fasthttp.Response {
	responses := make([]*fasthttp.Response, len(requests))
	var waiting sync.WaitGroup
	for i, request := range requests {
		waiting.Go(func() { responses[i] = request() })
		synctest.Wait()
	}
	waiting.Wait()
	return responses
}

// crowd is overlap for so many requests to l1-0 for object 0.
func (l *lab) crowd(count int) []*fasthttp.Response {
	return overlap(slices.Repeat([]func() *fasthttp.Response{func() *fasthttp.Response { return l.get(0) }}, count)...)
}

func (l *lab) report(name string) (report wire.Report) {
	l.nodes[name].Account(&report)
	return report
}

func (l *lab) held(name string) []uint32 { return slices.Sorted(slices.Values(l.report(name).Held)) }

func (l *lab) vitals(name string) wire.Vitals {
	var beat wire.Heartbeat
	l.nodes[name].Describe(&beat)
	return beat.Vitals
}

func (l *lab) incarnation(name string) uint32 { return l.nodes[name].member.Incarnation }

func header(response *fasthttp.Response, name string) string {
	return string(response.Header.Peek(name))
}

// receiptOf keeps who served a request, and by what way.
func receiptOf(response *fasthttp.Response) wire.Receipt {
	receipt := roletest.Receipt(response)
	return wire.Receipt{Server: receipt.Server, Source: receipt.Source, Path: receipt.Path}
}
