package account

import (
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/core/topology"
	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

func TestReconcileExplainsOnlyWhatFaultsCan(t *testing.T) {
	const node = 7
	network := &topology.Network{Layers: 1, Routes: []topology.Route{{Hops: []topology.Hop{{Layer: 1}}}}}
	client := func(hits, abandoned int64) wire.Report {
		return wire.Report{
			Links: []wire.LinkCounts{{Abandoned: abandoned}},
			Load:  &wire.LoadReport{Replies: []wire.ReplyCell{{Reply: wire.Reply{Path: 1, Object: 3, Server: node}, Count: hits}}},
		}
	}
	server := func(object uint32, hits int64) wire.Report {
		return wire.Report{Address: wire.Address{Incarnation: node}, Served: []wire.ServedCell{{Served: wire.Served{Object: object}, Count: hits}}}
	}
	type verdict struct {
		exact, reconciled       bool
		died, lost, unexplained int64
	}
	for name, test := range map[string]struct {
		reports []wire.Report
		want    verdict
	}{
		"equal counts":                  {[]wire.Report{client(5, 0), server(3, 5)}, verdict{exact: true, reconciled: true}},
		"a doubled count":               {[]wire.Report{client(5, 0), server(3, 6)}, verdict{unexplained: 1}},
		"a lost count":                  {[]wire.Report{client(5, 9), server(3, 4)}, verdict{unexplained: 1}},
		"equal sums, of other objects":  {[]wire.Report{client(5, 0), server(4, 5)}, verdict{unexplained: 10}},
		"a node that died":              {[]wire.Report{client(5, 0)}, verdict{reconciled: true, died: 5}},
		"a reply that was given up on":  {[]wire.Report{client(5, 2), server(3, 6)}, verdict{reconciled: true, lost: 1}},
		"more lost than were abandoned": {[]wire.Report{client(5, 2), server(3, 8)}, verdict{lost: 2, unexplained: 1}},
	} {
		r := reconcile(network, test.reports, nil)
		if got := (verdict{r.Exact, r.Reconciled, r.DiedWithNode, r.LostReplies, r.Unexplained}); got != test.want {
			t.Errorf("%s: %+v, want %+v", name, got, test.want)
		}
	}
}

func TestEventsAreHeldAgainstTheFaults(t *testing.T) {
	at := func(seconds int64) time.Time { return time.Unix(seconds, 0) }
	kill := Fault{Fault: fault.Fault{Do: fault.Kill, Targets: []string{"a"}}, Start: at(10), End: at(20)}
	events := []wire.Event{
		{Kind: wire.Declared, Observer: "b", Subject: "a", At: at(13)},
		{Kind: wire.Declared, Observer: "c", Subject: "a", At: at(12)},
		{Kind: wire.Rerouted, Observer: "b", Subject: "a", At: at(11)},
	}
	if report := kill.Report(at(4), events); report.Start != 6 || *report.End != 16 || *report.Detect != 2 || *report.Reroute != 1 {
		t.Errorf("%+v", report)
	}
	if alarms := falseAlarms([]Fault{kill}, events); alarms != 0 {
		t.Errorf("%d false alarms, where the fault explains all", alarms)
	}
	events = append(events,
		wire.Event{Kind: wire.Declared, Observer: "b", Subject: "a", At: at(5)},
		wire.Event{Kind: wire.Declared, Observer: "b", Subject: "c", At: at(15)})
	if alarms := falseAlarms([]Fault{kill}, events); alarms != 2 {
		t.Errorf("%d false alarms, want the one before the fault and the one on another node", alarms)
	}
}
