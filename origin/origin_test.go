package origin

import (
	"log/slog"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

const window = 9

var sizes = []int64{5000, 3}

// deployed returns the origin above a line of two caches, with a window open.
func deployed(t *testing.T, seed uint64, faults ...fault.Fault) *origin {
	t.Helper()
	o := newOrigin(member.New(wire.RoleOrigin, member.Options{Name: topology.Origin, Log: slog.New(slog.DiscardHandler)}))
	if err := o.Deploy(&wire.Deployment{Seed: seed, Network: topology.Tree(2, 1), Sizer: &workload.Sizer{Table: sizes}}); err != nil {
		t.Fatal(err)
	}
	adapt(t, o, faults...)
	return o
}

func adapt(t *testing.T, o *origin, faults ...fault.Fault) {
	t.Helper()
	if err := o.Adapt(wire.Conditions{Window: window, Faults: faults}); err != nil {
		t.Fatal(err)
	}
}

// ask returns the status of a measured request for object 1.
func ask(o *origin) int {
	var ctx fasthttp.RequestCtx
	ctx.Request.Header.SetBytesV(wire.TagHeader, wire.Tag{Position: 2, Window: window}.Append(nil))
	o.serve(&ctx, 1)
	return ctx.Response.StatusCode()
}

func counts(o *origin) ([]wire.ServedCell, wire.Vitals) {
	var report wire.Report
	var beat wire.Heartbeat
	o.Account(&report)
	o.Describe(&beat)
	return report.Served, beat.Vitals
}

func TestTheOriginServesAnyoneAndMeasuresOnlyItsWindow(t *testing.T) {
	roletest.Run(t, func(t *testing.T, network *roletest.Network) {
		o := deployed(t, 1)
		o.member.Site.Ready = nil
		network.Serve("origin", o.member.Site.Server())
		signed := wire.Receipt{Server: o.member.Incarnation, Member: 2, Source: 2, Path: 0b100}
		counted := signed
		counted.Count = 1
		for _, test := range []struct {
			request string
			object  uint32
			want    wire.Receipt
		}{
			{roletest.Get(0, wire.Tag{Position: 2, Window: window}), 0, counted},
			{roletest.Get(1, wire.Tag{Position: 2}), 1, signed},
			{roletest.Request("GET /objects/2"), 1, wire.Receipt{}},
		} {
			response := network.Send("origin", test.request)
			roletest.Equal(t, "the body is right", wire.BodyMatches(response.Body(), test.object, sizes[test.object]), true)
			roletest.Equal(t, "receipt", roletest.Receipt(response), test.want)
		}
		roletest.Equal(t, "status for a bad tag", network.Send("origin", roletest.Request("GET /objects/1", wire.TagHeader+": x")).StatusCode(), 400)
		roletest.Equal(t, "status in an unknown window", network.Send("origin", roletest.Get(0, wire.Tag{Window: window + 1})).StatusCode(), 421)
		cells, vitals := counts(o)
		roletest.Equal(t, "cells", cells, []wire.ServedCell{{Served: wire.Served{Object: 0, Column: 2}, Count: 1}})
		roletest.Equal(t, "vitals", vitals, wire.Vitals{Requests: 3, Hits: 3, Served: []int64{0, 0, 3}})
	})
}

func TestSlowFaultsAddUpAndHoldNoOtherRequestBack(t *testing.T) {
	roletest.Run(t, func(t *testing.T, _ *roletest.Network) {
		o := deployed(t, 1, fault.Fault{Do: fault.Slow, Delay: time.Second}, fault.Fault{Do: fault.Slow, Delay: 2 * time.Second},
			fault.Fault{Do: fault.Delay, Delay: time.Minute}) // the sender acts this one out
		start := time.Now()
		var requests sync.WaitGroup
		for range 3 {
			requests.Go(func() { ask(o) })
		}
		requests.Wait()
		roletest.Equal(t, "time for three requests at once", time.Since(start), 3*time.Second)
		adapt(t, o)
		ask(o)
		roletest.Equal(t, "time with one more after the heal", time.Since(start), 3*time.Second)
	})
}

func TestFailFaultsCompoundAndFollowTheSeed(t *testing.T) {
	const requests = 2000
	half := fault.Fault{Do: fault.Fail, Probability: 0.5}
	statuses := func(o *origin) (all []int) {
		for range requests {
			all = append(all, ask(o))
		}
		return all
	}
	o := deployed(t, 1, half, half)
	first := statuses(o)
	if !slices.Equal(first, statuses(deployed(t, 1, half, half))) || slices.Equal(first, statuses(deployed(t, 2, half, half))) {
		t.Error("the failures should be equal for one seed, and differ for another")
	}
	served := int64(len(slices.DeleteFunc(first, func(status int) bool { return status == fasthttp.StatusServiceUnavailable })))
	if share := float64(served) / requests; math.Abs(share-0.25) > 0.03 {
		t.Errorf("%.3f were served, want a quarter", share)
	}
	cells, vitals := counts(o)
	roletest.Equal(t, "counted as served and as failed", []int64{cells[0].Count, vitals.Failed}, []int64{served, requests - served})
	adapt(t, o)
	roletest.Equal(t, "statuses after the heal", slices.Compact(statuses(o)), []int{fasthttp.StatusOK})
}

func TestAnOriginWithoutSizesServesNothing(t *testing.T) {
	o := newOrigin(member.New(wire.RoleOrigin, member.Options{Name: topology.Origin}))
	if o.Deploy(&wire.Deployment{Network: topology.Tree(2, 1)}) == nil {
		t.Error("a deployment without sizes was taken")
	}
	roletest.Equal(t, "status", ask(o), fasthttp.StatusMisdirectedRequest)
}
