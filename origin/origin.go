// Package origin is the server that has every object. An object's bytes follow from its id.
package origin

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/cachenet/cachenet/internal/core/cache"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/httpd"
	"github.com/cachenet/cachenet/internal/live/member"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

// Run serves until ctx ends or the controller shuts the lab down.
func Run(ctx context.Context, options member.Options) error {
	m, err := member.Join(ctx, wire.RoleOrigin, options)
	if err != nil {
		return err
	}
	return m.Run(ctx, newOrigin(m))
}

type origin struct {
	member *member.Member

	mu     sync.Mutex
	sizer  *workload.Sizer
	column uint8
	// index is its wire.Receipt.Member.
	index uint32
	rng   *rand.Rand
	// delay and errorShare are the sum of the slow and fail faults.
	delay      time.Duration
	errorShare float64
	ledger     member.Ledger
	clock      member.Clock
	aging      workload.Aging
	purges     map[uint32]uint32
}

func newOrigin(m *member.Member) *origin {
	o := &origin{member: m}
	m.Site.Object = o.serve
	return o
}

func (o *origin) serve(ctx *fasthttp.RequestCtx, object uint32) {
	tagText := ctx.Request.Header.Peek(wire.TagHeader)
	tag, tagged := wire.ParseTag(tagText)
	if !tagged && len(tagText) > 0 {
		o.member.Site.RefuseTag(ctx)
		return
	}

	o.member.Links.Attempts.Hear(&ctx.Request)
	stamp := httpd.StampOf(&ctx.Request.Header)

	o.mu.Lock()
	if o.sizer == nil || !o.ledger.Admit(tag) {
		o.mu.Unlock()
		o.member.Site.RefuseUnready(ctx)
		return
	}
	sizer, delay, freshness := o.sizer, o.delay, o.date(object, stamp)
	receipt := wire.Receipt{
		Server: o.member.Incarnation, Member: o.index, Generation: o.ledger.Generation, Source: tag.Position, Path: 1 << tag.Position,
	}
	fails := o.errorShare > 0 && o.rng.Float64() < o.errorShare
	if fails {
		o.ledger.Fail()
	} else {
		receipt.Count = o.ledger.Serve(tag.Window, wire.Served{Object: object, Column: o.column})
	}
	o.mu.Unlock()

	time.Sleep(delay)
	if fails {
		o.member.Site.Refuse(ctx, fasthttp.StatusServiceUnavailable, httpd.Unavailable, "the origin fails on purpose")
		return
	}
	size := int(sizer.Size(object))
	writeBody(ctx, object, freshness.Version, size)
	httpd.Describe(&ctx.Response.Header, freshness, size, tagged)
	if tagged {
		var value [128]byte
		ctx.Response.Header.SetBytesV(wire.ReceiptHeader, receipt.Append(value[:0]))
	}
}

// date says which version of an object there is now. It is the zero value for one that has never changed, and never ages.
func (o *origin) date(object uint32, stamp wire.Stamp) wire.Freshness {
	o.clock.Hear(&stamp)
	purges := max(stamp.Purges, o.purges[object])
	if purges == 0 && !o.aging.IsSet() {
		return wire.Freshness{}
	}
	return wire.Freshness{Copy: cache.FromOrigin(stamp.Now, o.aging.MaxAge(object), o.aging.Updates(object, stamp.Now), purges), Served: stamp.Now}
}

// writeBody fills the response's own buffer, which fasthttp reuses.
func writeBody(ctx *fasthttp.RequestCtx, object uint32, version int64, size int) {
	body := slices.Grow(ctx.Response.SwapBody(nil)[:0], size)[:size]
	wire.FillVersion(body, object, version)
	ctx.Response.SwapBody(body)
}

func (o *origin) Deploy(deployment *wire.Deployment) error {
	if deployment.Sizer == nil {
		return errors.New("the origin got no object sizes")
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.sizer, o.column = deployment.Sizer, uint8(deployment.Network.Layers)
	o.index, o.ledger.Generation = uint32(len(deployment.Network.Nodes)), deployment.Generation
	o.aging = deployment.Aging
	o.clock.Deploy(deployment)
	o.rng = rand.New(rand.NewPCG(deployment.Seed, 0))
	return nil
}

func (o *origin) Adapt(conditions wire.Conditions) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.ledger.Open(conditions.Window)
	o.clock.Adapt(conditions)
	o.delay, o.errorShare, o.purges = 0, 0, conditions.Purges
	for _, f := range conditions.Faults {
		switch f.Do {
		case fault.Slow:
			o.delay += f.Delay
		case fault.Fail:
			o.errorShare = 1 - (1-o.errorShare)*(1-f.Probability)
		}
	}
	return nil
}

func (o *origin) Describe(beat *wire.Heartbeat) {
	o.mu.Lock()
	defer o.mu.Unlock()
	beat.Vitals, beat.Now = o.ledger.Vitals(), o.clock.Now()
}

func (o *origin) Drain() {}

func (o *origin) Account(report *wire.Report) {
	o.mu.Lock()
	defer o.mu.Unlock()
	report.Served = o.ledger.Cells()
}
