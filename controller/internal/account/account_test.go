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
	if died, healthy := unexcused([]Fault{kill}, events, nil); died != nil || healthy != nil {
		t.Errorf("%q and %q are unexcused, where the fault explains all", died, healthy)
	}
	events = append(events,
		wire.Event{Kind: wire.Declared, Observer: "b", Subject: "a", At: at(5)},
		wire.Event{Kind: wire.Declared, Observer: "b", Subject: "c", At: at(15)})
	if died, healthy := unexcused([]Fault{kill}, events, []wire.Report{{Address: wire.Address{Name: "c"}}}); died != nil || len(healthy) != 2 {
		t.Errorf("the false alarms are %q, want the one before the fault and the one on another node", healthy)
	}
	if died, healthy := unexcused([]Fault{kill}, events, nil); len(died) != 1 || died[0] != "c" || len(healthy) != 1 {
		t.Errorf("%q died and %q are false alarms, where c has no report", died, healthy)
	}
	later := func(target string) Fault {
		return Fault{Fault: fault.Fault{Do: fault.Kill, Targets: []string{target}}, Start: at(30)}
	}
	if !lostWitnesses([]Fault{kill, later("b")}) || lostWitnesses([]Fault{kill, later("a"), later(fault.Bus)}) {
		t.Error("only the later kill of another node loses what was noticed")
	}
}
