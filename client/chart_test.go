package client

import (
	"errors"
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/core/workload"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/testing/roletest"
)

func TestASteeredRequestWaitsForNewsOfItsBrokenPath(t *testing.T) {
	whole := wire.Routing{Ways: []topology.Way{{Path: 0}, {Path: 1}}}
	dark := wire.Routing{Ways: []topology.Way{{Path: 0, Dark: true}, {Path: 1}}}
	for _, c := range []struct {
		news  wire.Routing
		waits time.Duration
	}{{dark, time.Second + retryPause}, {whole, convergence + 2*retryPause}} {
		roletest.Run(t, func(t *testing.T, network *roletest.Network) {
			l := newLab(t, network)
			// The edge has no address, as if it had died.
			l.member.Links.Update(wire.Conditions{Addresses: roletest.Addresses(l.e.Network)[1:], Failover: true, Routing: whole})
			s := newSender(newChart(l.e.Network, whole, l.member.Links), l.member.Links)
			time.AfterFunc(time.Second+ms, func() { s.chart.Store(newChart(l.e.Network, c.news, l.member.Links)) })
			start := time.Now()
			o := s.send(workload.Request{Object: 3, Size: roletest.Size}, wire.Tag{})
			roletest.Equal(t, "the wait", time.Since(start), c.waits)
			if o.err == nil || errors.Is(o.err, errDark) != c.news.Ways[0].Dark || len(l.seen()) > 0 {
				t.Errorf("the error is %v, and others were asked: %v", o.err, l.seen())
			}
		})
	}
}
