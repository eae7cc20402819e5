package account

import (
	"testing"
	"time"

	"github.com/cachenet/cachenet/internal/live/wire"
	"github.com/cachenet/cachenet/internal/scenario/fault"
)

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
